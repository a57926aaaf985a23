"""The paper's criteria and closed forms, against the optimum. These are checks, not proofs."""

from itertools import product

import brute_force
import numpy as np
import pytest

from jasa import solve, throughput
from jasa.model.system import PAPER
from jasa.solvers.paper import special_cases as cases


def test_the_criteria_change_where_the_lemmas_say():
    # At an SNR of 1 the types take 1, 3, 5 annotators and 3, 2, 1 sub-channels.
    assert [cases.spectrum_constrained(np.ones(k), 4) for k in (19, 20)] == [False, True]
    assert [cases.annotator_constrained(np.ones(4), budget) for budget in (11, 12)] == [False, True]


@pytest.mark.parametrize("snr", [0.3, 1, 2.5, 7])
def test_lemmas_4_and_5_give_the_optimum_at_equal_snrs(snr):
    regimes = set()
    for annotators, subchannels in product(range(1, 31), repeat=2):
        equal = np.full(annotators, snr)
        optimum = solve(equal, subchannels).throughput
        if cases.spectrum_constrained(equal, subchannels):
            regimes.add("spectrum")
            assert cases.spectrum_constrained_bounds(equal, subchannels) == (optimum, optimum)
        if cases.annotator_constrained(equal, subchannels):
            regimes.add("annotators")
            assert cases.annotator_constrained_throughput(annotators) == optimum
    assert regimes == {"spectrum", "annotators"}


def test_the_bounds_of_proposition_2_hold_under_fading():
    snr = np.random.default_rng(0).uniform(0.3, 4, (500, 50))
    lower, upper = cases.spectrum_constrained_bounds(snr, 10)
    optimum = throughput(snr, 10)
    assert cases.spectrum_constrained(snr, 10).all()
    assert ((lower <= optimum) & (optimum <= upper)).all()


def test_the_design_of_proposition_2_is_not_optimal_under_fading():
    snr = [7, 7, 1, 1, 1, 0.5, 0.5, 0.5, 0.5, 0.5]
    assert cases.spectrum_constrained(snr, 2)
    assert solve(snr, 2, method="type-3").throughput == 1
    assert solve(snr, 2).throughput == brute_force.fading(snr, 2, PAPER) == 2


def test_proposition_3_holds_under_fading():
    snr = np.random.default_rng(0).exponential(1, (500, 5))
    applies = cases.annotator_constrained(snr, 60)
    assert 0 < applies.sum() < len(snr)
    assert (throughput(snr[applies], 60) == cases.annotator_constrained_throughput(5)).all()


def test_a_dead_link_is_never_annotator_constrained():
    assert not cases.annotator_constrained([7, 0], 10**6)


def test_remark_4_changes_method_where_the_two_costs_cross():
    # With N = 3 and M = 2 the tree costs (2e)² = 29.6, and the tables 3·K·L.
    assert cases.cheaper_method(3, 9, 1, objects=2) == "knapsack"
    assert cases.cheaper_method(3, 10, 1, objects=2) == "merged_tree"
    assert cases.cheaper_method(3, 0, 0, objects=0) == "knapsack"
