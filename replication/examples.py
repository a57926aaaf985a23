"""The small instances behind Figs. 1 to 4, solved by the real algorithms."""

from typing import NamedTuple

from jasa.model.allocation import Allocation
from jasa.model.system import System
from jasa.solvers.fading import solve
from jasa.solvers.paper.knapsack import Tables, back_track, fill_tables
from jasa.solvers.paper.merged_tree import grow_merged_tree
from jasa.solvers.paper.tree import Tree, grow_tree
from replication.params import Equalised, Params


class Knapsack(NamedTuple):
    tables: Tables
    path: list[tuple[int, int, int]]
    sizes: list[int]
    costs: list[float]


def one_allocation(params: Params) -> Allocation:
    """Fig. 1: the optimum on one draw of the default channel."""
    point, own = params.default_point(), params.fig1
    snr = point.channel.draw(own.seed, range(1), own.annotators, own.subchannels)["snr"][0]
    return solve(snr, own.subchannels, point.system)


def search_tree(params: Params) -> Tree:
    """Fig. 2: Algorithm 1 on Example 1."""
    own = params.example1
    budgets = own.annotators, own.subchannels, len(own.costs)
    return grow_tree(own.cluster_sizes, lambda m, n, _: own.costs[m - 1][n], *budgets)


def knapsack_tables(params: Params) -> Knapsack:
    """Fig. 3: Algorithm 2."""
    sizes, costs = _sizes_and_costs(params.fig3, params.default_point().system)
    tables = fill_tables(sizes, costs, params.fig3.annotators, params.fig3.subchannels)
    return Knapsack(tables, back_track(tables, sizes, costs), sizes, costs)


def merged_tree(params: Params) -> Tree:
    """Fig. 4: Algorithm 3."""
    sizes, costs = _sizes_and_costs(params.fig4, params.default_point().system)
    return grow_merged_tree(sizes, costs, params.fig4.annotators, params.fig4.subchannels)


def _sizes_and_costs(own: Equalised, system: System) -> tuple[list[int], list[float]]:
    types = system.types
    return [kind.size for kind in types], [float(kind.cost(own.target_snr)) for kind in types]
