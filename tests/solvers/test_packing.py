"""`solve_packing` on a user's candidates, by the quick search and by HiGHS."""

from dataclasses import replace
from itertools import combinations, count

import numpy as np
import pytest
from every_packing import most_clusters

import jasa
from jasa.extensions.packing import search
from jasa.model.clusters import Clusters

# Taking the narrowest first gives one cluster, and the optimum is two.
TRAP = [([1, 2], 0, 1), ([0, 1], 0, 2), ([2, 3], 0, 2)]


def random_candidates(rng, annotators):
    return [
        (rng.permutation(annotators)[: rng.integers(1, 5)], 0, rng.integers(1, 6))
        for _ in range(rng.integers(0, 40))
    ]


@pytest.mark.parametrize("steps", [search.SEARCH_STEPS, 5, 0])
def test_it_matches_the_brute_force_however_soon_highs_takes_over(monkeypatch, steps):
    monkeypatch.setattr(search, "SEARCH_STEPS", steps)
    rng = np.random.default_rng(steps)
    for _ in range(300 if steps > 5 else 40):
        annotators, subchannels = rng.integers(1, 13), rng.integers(0, 16)
        candidates = random_candidates(rng, annotators)
        found = jasa.solve_packing(np.ones(annotators), subchannels, candidates)
        found.verify()
        best = most_clusters(annotators, subchannels, [(who, w) for who, _, w in candidates])
        assert (found.throughput, found.bound, found.optimal) == (best, best, True)


@pytest.mark.parametrize("first", [0, 60, 61, 996])
def test_any_annotator_may_be_in_a_candidate(first):
    shifted = [([first + k for k in who], n, width) for who, n, width in TRAP]
    found = jasa.solve_packing(np.ones(1000), 4, shifted)
    assert found.clusters.members.tolist() == [first, first + 1, first + 2, first + 3]
    assert found.optimal


def test_the_papers_clusters_give_the_papers_optimum():
    rng = np.random.default_rng(0)
    for _ in range(20):
        snr, subchannels = rng.exponential(1, 10), rng.integers(1, 25)
        candidates = (
            (who, n) for n, size in enumerate([1, 3, 5]) for who in combinations(range(10), size)
        )
        found = jasa.solve_packing(snr, subchannels, candidates)
        jasa.Allocation.verify(found)
        assert found.throughput == jasa.solve(snr, subchannels).throughput


def test_a_dead_link_is_in_no_cluster():
    found = jasa.solve_packing([0, 1, 1], 10, [([0, 1], 0), ([2], 0)])
    assert (found.clusters, found.binding) == ([([2], 0, [0, 1, 2])], "annotators")
    assert jasa.solve_packing([0, 1, 1], 2, [([2], 0)]).binding == "sub-channels"


def test_out_of_time_it_returns_a_valid_allocation_and_claims_no_proof(monkeypatch):
    monkeypatch.setattr(search, "SEARCH_STEPS", 0)
    found = jasa.solve_packing(np.ones(4), 4, TRAP, time_limit=1e-9)
    found.verify()
    assert found.throughput >= 1
    assert found.bound >= 2
    assert found.optimal == (found.throughput == 2 == found.bound)


@pytest.mark.parametrize(
    ("clusters", "message"),
    [
        ([([0, 3], 0, [0, 1])], "not one of the candidates"),
        ([([0, 1], 0, [0])], "not one of the candidates"),
        ([([0, 1], 1, [0, 1])], "not one of the candidates"),
        ([([0, 1], 0, [0, 1]), ([1, 2], 0, [2])], "annotator 1 is used more than once"),
        ([([0, 1], 0, [0, 1]), ([2, 3], 0, [1, 2])], "sub-channel 1 is used more than once"),
    ],
)
def test_verify_catches_tampering(clusters, message):
    found = jasa.solve_packing(np.ones(4), 4, TRAP)
    with pytest.raises(ValueError, match=message):
        replace(found, clusters=Clusters.of(clusters)).verify()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"snr": [1, np.nan]}, r"snr\[1\] is NaN"),
        ({"snr": np.ones(1001)}, "limits are 1,000 and 100,000"),
        ({"subchannels": 100_001}, "limits are 1,000 and 100,000"),
        ({"subchannels": 2.5}, "whole number"),
        ({"time_limit": 0}, "time_limit must be positive"),
        ({"system": {}}, "must be a jasa.System"),
        ({"candidates": None}, "must be a list of clusters"),
        ({"candidates": count()}, "more than 100,000 candidates"),
        ({"candidates": [[0, 1]]}, r"candidates\[0\] must be \(annotators, rate_index\)"),
        ({"candidates": [([0.5], 0)]}, "integer indices"),
        ({"candidates": [([0], 0, 1, 1)]}, "must be"),
        ({"candidates": [([0], 3)]}, "the system has 3 rates"),
        ({"candidates": [([], 0)]}, "1 to 15 different annotators"),
        ({"candidates": [([0, 0], 0)]}, "1 to 15 different annotators"),
        ({"candidates": [([0], 0), ([2], 0)]}, r"candidates\[1\].*there are 2 annotators"),
        ({"candidates": [([-1], 0)]}, "there are 2 annotators"),
        ({"candidates": [([0], 0, 0)]}, "the width of candidates"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        jasa.solve_packing(**{"snr": [1, 1], "subchannels": 3, "candidates": []} | change)
