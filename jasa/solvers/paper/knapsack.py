"""Algorithm 2: the two-dimensional knapsack (P4), for equal SNRs."""

from collections.abc import Sequence
from itertools import pairwise

from jasa.solvers.plan import Plan

MAX_CELLS = 2 * 10**7

Tables = list[list[list[int]]]


def fill_tables(
    sizes: Sequence[int], costs: Sequence[float], annotators: int, subchannels: int
) -> Tables:
    """f[n][k][l]: the most objects from types 0 to n, k annotators and l sub-channels.

    Line 4 of Algorithm 2 takes a maximum over the number of type-n clusters. Adding one cluster to
    a cell of the same table gives the same values, and is what attains the stated O(NKL).
    The loops are plain Python, like the tree searches that Fig. 7 times them against.
    """
    if (cells := len(sizes) * (annotators + 1) * (subchannels + 1)) > MAX_CELLS:
        raise ValueError(
            f"the knapsack tables would have {cells:,} cells and the limit is {MAX_CELLS:,}; "
            "method='auto' is exact at any size"
        )
    tables: Tables = []
    table = [[0] * (subchannels + 1) for _ in range(annotators + 1)]
    for size, cost in zip(sizes, costs, strict=True):  # line 1
        table = [row.copy() for row in table]
        width = int(min(cost, subchannels + 1))
        for k in range(size, annotators + 1):  # line 2
            row, before = table[k], table[k - size]
            for budget in range(width, subchannels + 1):  # line 3
                row[budget] = max(row[budget], before[budget - width] + 1)  # line 4
        tables.append(table)
    return tables


def back_track(
    tables: Tables, sizes: Sequence[int], costs: Sequence[float]
) -> list[tuple[int, int, int]]:
    """The cells (n, k, l) that explain the last one. A step within a table is one cluster."""
    n, k, budget = len(tables) - 1, len(tables[0]) - 1, len(tables[0][0]) - 1
    path = [(n, k, budget)]
    while tables[n][k][budget]:
        if n and tables[n][k][budget] == tables[n - 1][k][budget]:
            n -= 1
        else:
            k, budget = k - sizes[n], budget - int(costs[n])
        path.append((n, k, budget))
    return path


def knapsack(
    sizes: Sequence[int], costs: Sequence[float], annotators: int, subchannels: int
) -> Plan:
    """Run Algorithm 2 and recover the clusters."""
    path = back_track(fill_tables(sizes, costs, annotators, subchannels), sizes, costs)
    choices = sorted(n for (n, _, _), (next_n, _, _) in pairwise(path) if n == next_n)
    cells = len(sizes) * (annotators + 1) * (subchannels + 1)
    return Plan(choices, [int(costs[n]) for n in choices], cells)
