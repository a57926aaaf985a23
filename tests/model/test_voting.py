"""Majority votes, independent and correlated, against SciPy's distributions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from jasa.model import voting

errors = st.floats(0.001, 0.49)
odd = st.integers(0, 100).map(lambda half: 2 * half + 1)
targets = st.floats(1e-6, 0.4)


@given(errors, odd)
def test_independent_votes_are_binomial_and_stirlings_form_bounds_them(error, votes):
    exact = voting.majority_error(error, votes)
    assert exact == pytest.approx(stats.binom.sf(votes // 2, votes, error), rel=1e-9, abs=0)
    assert exact <= voting.stirling_error(error, votes)


@given(errors, odd, st.floats(0.001, 0.999))
def test_correlated_votes_are_beta_binomial(error, votes, correlation):
    total = 1 / correlation - 1
    wrong = stats.betabinom(votes, error * total, (1 - error) * total)
    expected = wrong.pmf(np.arange(votes // 2 + 1, votes + 1)).sum()
    assert voting.majority_error(error, votes, correlation) == pytest.approx(
        expected, rel=1e-9, abs=0
    )


def test_the_correlation_is_that_of_two_errors_on_one_object():
    # Of three votes, P(most are wrong) = 3·P(a given two are) − 2·P(all are).
    error, correlation = 0.2, 0.3
    both = error**2 + correlation * error * (1 - error)
    total = 1 / correlation - 1
    all_three = stats.beta(error * total, (1 - error) * total).moment(3)
    assert voting.majority_error(error, 3, correlation) == pytest.approx(3 * both - 2 * all_three)


def test_the_extremes_of_correlation_are_approached_smoothly():
    assert voting.majority_error(0.2, 9, 1e-15) == pytest.approx(voting.majority_error(0.2, 9))
    assert voting.majority_error(0.2, 9, 1 - 1e-12) == pytest.approx(0.2)
    assert voting.majority_error(0.2, 9, 1) == 0.2


@pytest.mark.parametrize("correlation", [0, 0.05, 0.3, 1])
def test_more_votes_approach_the_floor_from_above(correlation):
    curve = [voting.majority_error(0.2, votes, correlation) for votes in (1, 9, 101, 100_001)]
    assert curve == sorted(curve, reverse=True)
    assert curve[-1] == pytest.approx(voting.error_floor(0.2, correlation), rel=0.01)


@given(st.floats(0.001, 0.4), targets, st.sampled_from([0, 0.01, 0.1]))
def test_the_cluster_size_is_the_smallest_odd_one_that_meets_the_target(error, target, correlation):
    size = voting.exact_cluster_size(error, target, correlation)
    if size is None:
        assert voting.majority_error(error, voting.MAX_CLUSTER_SIZE, correlation) > target
    else:
        assert size % 2 == 1
        assert voting.majority_error(error, size, correlation) <= target * (1 + 1e-9)
        assert size == 1 or voting.majority_error(error, size - 2, correlation) > target


def test_an_error_exactly_on_the_target_needs_no_more_votes():
    assert voting.exact_cluster_size(0.15, 0.06075) == 3
    assert voting.stirling_cluster_size(0.1, 0.36) == 2


@given(errors, targets)
def test_eq_9_is_the_smallest_size_that_meets_the_target_by_eq_6(error, target):
    size = voting.stirling_cluster_size(error, target)
    assert voting.stirling_error(error, size) <= target * (1 + 1e-6)
    assert voting.stirling_error(error, size - 1) > target
