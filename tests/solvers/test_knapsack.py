"""Algorithm 2's tables, cell by cell. Its answers are tested with `solve_inversion`."""

import math
from itertools import product

import numpy as np
import pytest

from jasa import solve_inversion
from jasa.solvers.paper.knapsack import fill_tables, knapsack


def test_each_cell_is_the_best_of_all_counts_of_the_types_so_far():
    sizes, costs = np.array([1, 3, 5]), np.array([3, 2, 1])
    counts = np.array(list(product(range(12), repeat=3)))
    tables = np.array(fill_tables(sizes, costs, 11, 7))
    assert tables.shape == (3, 12, 8)
    for (n, k, budget), cell in np.ndenumerate(tables):
        fits = (counts @ sizes <= k) & (counts @ costs <= budget) & ~counts[:, n + 1 :].any(axis=1)
        assert cell == counts[fits].sum(axis=1).max()


def test_a_type_of_infinite_cost_is_passed_over():
    assert knapsack([1, 2], [math.inf, 3], 5, 7) == ([1, 1], [3, 3], 2 * 6 * 8)


def test_tables_too_large_are_refused_with_an_alternative():
    with pytest.raises(ValueError, match=r"cells and the limit.*method='auto'"):
        solve_inversion(np.ones(5000), 5000, method="knapsack")
