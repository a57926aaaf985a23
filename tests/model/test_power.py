"""Eq. (24): whom truncated channel inversion serves."""

import brute_force
import numpy as np

from jasa.model.power import served


def test_serving_the_best_first_serves_the_most():
    gains = np.random.default_rng(0).exponential(1, (100, 8)).round(1)
    expected = [brute_force.served(row, 1.5, 6) for row in gains]
    assert served(np.sort(gains)[:, ::-1], 1.5, 6).tolist() == expected


def test_a_budget_that_is_met_exactly_is_enough():
    gains = np.full(3, 10.0)  # in floating point, 0.1 + 0.1 + 0.1 > 0.3
    assert served(gains, 1, 0.3) == 3
    assert served(gains, 1, 0.3 * (1 - 1e-7)) == 2


def test_a_dead_link_is_never_served():
    assert served(np.array([1, 0, -0.0]), 1, 1e300) == 1
    assert served(np.array([1, 0.0]), 1e-300, 1e300) == 1
