"""`solve`, by each of its methods, against a brute force and the reference cases."""

import brute_force
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from instances import flat_instances, reference_cases, used_by, without_first_rate

from jasa import System, solve

EXACT = ["auto", "tree", "exhaustive"]


@settings(max_examples=300)
@given(flat_instances())
def test_exact_methods_agree_with_the_brute_force(instance):
    optimum = brute_force.fading(*instance)
    for method in EXACT:
        allocation = solve(*instance, method)
        allocation.verify()
        assert (allocation.throughput, allocation.optimal) == (optimum, True)


@reference_cases("fading")
def test_reference_cases(case):
    for method in EXACT if case["throughput"] <= 8 else ["auto"]:
        allocation = solve(case["snr"], case["subchannels"], case["system"], method)
        allocation.verify()
        assert allocation.throughput == case["throughput"]


@given(flat_instances(), st.integers(0, 4), st.sampled_from([*EXACT, "type-1"]))
def test_max_objects_caps_the_throughput(instance, cap, method):
    capped = solve(*instance, method, max_objects=cap)
    capped.verify()
    assert capped.throughput == min(cap, solve(*instance, method).throughput)


def test_indices_refer_to_the_callers_order():
    clusters = solve([1, 0, 7, 1, 0.01, 1], 3).clusters
    assert list(clusters) == [([2], 0, [0]), ([0, 3, 5], 1, [1, 2])]


def test_the_callers_array_is_neither_changed_nor_shared():
    snr = np.array([1.0, 7.0])
    allocation = solve(snr, 4)
    assert snr.tolist() == [1, 7]
    assert not np.shares_memory(snr, allocation.gains)


@pytest.mark.parametrize("method", EXACT)
def test_extreme_values(method):
    allocation = solve([1.7e308, 5e-324, -0.0, 1e-300], 10**15, method=method)
    allocation.verify()
    assert allocation.throughput == 1


@pytest.mark.parametrize("method", EXACT)
def test_a_rate_that_was_left_out_is_not_used(method):
    allocation = solve([3, 3], 4, without_first_rate(), method)
    assert [cluster.rate_index for cluster in allocation.clusters] == [1, 1]


@pytest.mark.parametrize("method", ["tree", "exhaustive"])
def test_the_searches_stop_at_their_node_limit(method):
    visited = solve([7] * 10, 5, method=method).visited
    assert solve([7] * 10, 5, method=method, node_limit=visited).throughput == 5
    with pytest.raises(ValueError, match=r"node limit.*method='auto'"):
        solve([7] * 10, 5, method=method, node_limit=visited - 1)


def test_too_many_annotators_are_refused():
    with pytest.raises(ValueError, match="10,000,001 annotators and the limit is 10,000,000"):
        solve(np.broadcast_to(1.0, 10**7 + 1), 3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"snr": [1, np.nan, 2]}, r"snr\[1\] is NaN"),
        ({"snr": [1, 2, -3]}, r"snr\[2\] is negative \(-3.0\).*not dB"),
        ({"snr": [np.inf, 1]}, r"snr\[0\] is infinite"),
        ({"snr": [1 + 1j]}, "snr is complex"),
        ({"snr": [[1, 2]]}, r"snr must have shape \(annotators\), got shape \(1, 2\)"),
        ({"snr": 3}, "snr must have shape"),
        ({"subchannels": 2.5}, "subchannels must be a whole number, got 2.5"),
        ({"subchannels": -1}, "subchannels must be from 0"),
        ({"max_objects": 1.5}, "max_objects must be a whole number, got 1.5"),
        ({"method": "tre"}, "did you mean 'tree'"),
        ({"method": "type-4"}, "unknown method 'type-4'"),
        ({"method": "tree", "node_limit": -1}, "node_limit must be"),
        ({"system": System}, "system must be a jasa.System"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        solve(**{"snr": [1, 2], "subchannels": 3, **arguments})


@given(flat_instances(), st.sampled_from([None, 1, 2, 3]))
def test_ties_go_to_the_fewest_subchannels_and_then_the_fewest_annotators(instance, max_objects):
    outcomes = brute_force.fading_outcomes(*instance)
    best = brute_force.preferred(x for x in outcomes if x.objects <= (max_objects or x.objects))
    assert used_by(solve(*instance, max_objects=max_objects)) == best[:3]
