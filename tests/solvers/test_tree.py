"""The searches' traces and node counts, against the paper's example and lemma."""

from itertools import combinations_with_replacement

import pytest

from jasa.solvers.paper.exhaustive import exhaustive
from jasa.solvers.paper.merged_tree import grow_merged_tree
from jasa.solvers.paper.special_cases import nodes_saved_by_merging
from jasa.solvers.paper.tree import grow_tree


def unit_cost(m, n, j):
    return 1


def test_example_1():
    costs = {1: (1, 3), 2: (1, 4), 3: (1, 5)}
    tree = grow_tree([3, 1], lambda m, n, j: costs[m][n], 6, 3, max_objects=3)
    assert [[node[:2] for node in level] for level in tree.levels[1:]] == [
        [(3, 1), (1, 3)],
        [(6, 2), (4, 5), (4, 4), (2, 7)],
        [(9, 3), (7, 7)],
    ]
    assert [node[:2] for node in tree.best_path()] == [(0, 0), (3, 1), (6, 2)]
    assert tree.plan() == ([0, 0], [1, 1], 8)


@pytest.mark.parametrize("types", [1, 2, 3, 4])
def test_merging_saves_the_nodes_of_lemma_3(types):
    sizes = range(1, types + 1)
    full = grow_tree(sizes, unit_cost, 100, 100, max_objects=5)
    merged = grow_merged_tree(sizes, [1] * types, 100, 100, max_objects=5)
    saved = [len(a) - len(b) for a, b in zip(full.levels, merged.levels, strict=True)]
    assert saved == [nodes_saved_by_merging(types, level) for level in range(6)]


def test_a_merged_level_holds_each_multiset_of_types_once():
    sizes = [1, 10, 100]  # so that a node's annotators spell out its types
    level = grow_merged_tree(sizes, [1] * 3, 1000, 1000, max_objects=3).levels[3]
    expected = list(map(sum, combinations_with_replacement(sizes, 3)))
    assert [node.annotators for node in level] == expected


def test_exhaustive_search_tries_every_ordered_sequence():
    assert exhaustive([1, 2, 3], unit_cost, 100, 100, max_objects=4).visited == 3 + 9 + 27 + 81
