"""The small cases that the notebooks of Figs. 1 to 4 and of the regimes work through in words."""

import ast
import re

from prose import WORDS, printed, says

import jasa
from jasa.solvers.paper.merged_tree import grow_merged_tree
from jasa.solvers.paper.special_cases import spectrum_constrained
from jasa.solvers.paper.tree import grow_tree

FIG1, FIG2, FIG3, FIG4 = "fig1_system", "fig2_search_tree", "fig3_knapsack", "fig4_merged_tree"
PAPER = jasa.System()


def value(notebook, pattern):
    """The Python literal that the pattern's group finds in what the notebook prints."""
    return ast.literal_eval(re.search(pattern, printed(notebook))[1])


def test_fig_1():
    spare = value(FIG1, r"and (\d+) of the sub-channels")
    width, alone = re.search(r"(\d+) +(\S+)\nLeft over", printed(FIG1)).groups()
    assert float(alone) - int(width) == spare
    shared = value(FIG1, r"0.500 +(\d+(?:, \d+)+)")
    says(
        f"notebooks/{FIG1}.ipynb",
        f"the next {WORDS[len(shared)]} share a lower rate",
        f"on the {WORDS[spare]} sub-channel that is left",
        "the sizes {}, {} and {}".format(*value(FIG1, r"Eq. \(5\): (.*)")),
    )


def test_the_sizes_of_eq_9():
    sizes = jasa.System(vote_model="stirling").cluster_sizes
    says("notebooks/scaling.ipynb", "clusters of {}, {} and {}".format(*sizes))


def test_fig_2():
    def throughput(annotators, subchannels):
        costs = [[1, 3], [1, 4], [1, 5]]
        tree = grow_tree([3, 1], lambda m, n, _: costs[m - 1][n], annotators, subchannels, 3)
        return len(tree.plan().choices)

    second, third = (value(FIG2, rf"level {level}: (.*)") for level in (2, 3))
    pruned = sum(subchannels > 3 for _, subchannels in second)
    assert [annotators > 6 for annotators, _ in third] == [True, True]
    says(
        f"notebooks/{FIG2}.ipynb",
        f"prunes {WORDS[pruned]} of the {WORDS[len(second)]} nodes at level 2, and both nodes",
        f"The throughput is {len(value(FIG2, 'best types: (.*),'))},",
        f"The node {third[0]} now survives, and all {WORDS[throughput(9, 3)]} objects",
        f"the throughput stays at {throughput(6, 5)}",
    )


def test_fig_3():
    tracked = jasa.solve_inversion([1] * 9, 6, method="knapsack").clusters
    (kind,) = set(tracked.rate_indices)
    assert (1, 1, 1) in value(FIG3, "with the counts (.*)")
    says(
        f"notebooks/{FIG3}.ipynb",
        f"takes {WORDS[len(tracked)]} clusters of type {kind + 1}. One cluster of each type",
        f"Type 1 now needs only {WORDS[int(PAPER.types[0].cost(1.5))]} sub-channels",
    )


def test_fig_4():
    sizes, costs = PAPER.cluster_sizes, value(FIG4, "sub-channels for each type: (.*)")
    levels = grow_merged_tree(sizes, costs, 9, 6).levels
    second, third = ([(x.annotators, x.subchannels) for x in levels[m]] for m in (2, 3))
    twice = max(second, key=second.count)
    alive = sum(annotators <= 9 and subchannels <= 6 for annotators, subchannels in third)
    says(
        f"notebooks/{FIG4}.ipynb",
        '{} nodes at level 2 both read "{}, {}"'.format(WORDS[second.count(twice)], *twice),
        f"{WORDS[alive].capitalize()} nodes survive at level 3",
    )


def test_the_counterexample_of_the_regimes():
    snr = [7, 7, 1, 1, 1, 0.5, 0.5, 0.5, 0.5, 0.5]
    assert spectrum_constrained(snr, 2)
    says(
        "notebooks/regimes.ipynb",
        f"Each of the {WORDS[jasa.solve(snr, 2).throughput]} strong annotators",
        f"SNR {snr[-1]}, where it needs {WORDS[int(PAPER.types[-1].cost(snr[-1]))]} sub-channels",
    )
