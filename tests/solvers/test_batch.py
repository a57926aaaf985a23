"""`throughput`: many trials and budgets at once must give what one `solve` at a time does."""

import brute_force
import numpy as np
import pytest
from hypothesis import given
from instances import flat_instances, reference_cases, used_by

from jasa import System, solve, throughput
from jasa.model.system import PAPER
from jasa.solvers.sequential.batched import best_counts, best_usage
from jasa.solvers.sequential.costs import ranked_costs

UNORDERED = System(rates=[0.05, 2.0, 0.4, 0.5], cluster_sizes=[7, 2, 3, 3])


def one_at_a_time(snr, budgets, system=PAPER, method="auto"):
    return [[solve(row, budget, system, method).throughput for budget in budgets] for row in snr]


@given(flat_instances())
def test_agrees_with_the_brute_force_alone_and_in_a_large_batch(instance):
    snr, subchannels, system = instance
    optimum = brute_force.fading(*instance)
    shuffled = np.random.default_rng(0).permuted(np.tile(snr, (1000, 1)), axis=1)
    assert throughput([snr], subchannels, system).tolist() == [optimum]
    assert throughput(shuffled, subchannels, system).tolist() == [optimum] * 1000


@reference_cases("fading")
def test_reference_cases(case):
    found = throughput([case["snr"]], case["subchannels"], case["system"])
    assert found.tolist() == [case["throughput"]]


@pytest.mark.parametrize("annotators", range(1, 43))
def test_large_batches_are_ranked_correctly_at_every_length(annotators):
    # Large batches of few annotators go through a sorting network, which differs by length.
    snr = np.random.default_rng(annotators).exponential(1, (1200, annotators))
    budgets = [4, 15, 60, 150]
    in_small_batches = np.concatenate([throughput(part, budgets) for part in np.split(snr, 4)])
    assert np.array_equal(throughput(snr, budgets), in_small_batches)
    assert in_small_batches[:10].tolist() == one_at_a_time(snr[:10], budgets)


@pytest.mark.parametrize("system", [PAPER, UNORDERED], ids=["paper", "unordered"])
@pytest.mark.parametrize("largest", [1, 5, 6, 67, 68, 126, 127, 254, 255, 256, 65_535, 10**15])
def test_budgets_around_the_limits_of_small_integers(largest, system):
    rng = np.random.default_rng(0)
    snr = rng.exponential(1, (1000, 12)) * 10 ** rng.uniform(-5, 1, (1000, 1))
    snr[rng.random(snr.shape) < 0.1] = 0
    budgets = [largest, 0, largest // 2, largest]
    assert throughput(snr, budgets, system)[:60].tolist() == one_at_a_time(
        snr[:60], budgets, system
    )


@pytest.mark.parametrize("budget", [10, 3000])
def test_looked_up_costs_are_exact_at_every_threshold_and_extreme(budget):
    thresholds = np.concatenate([kind.threshold(np.arange(1, 3002)) for kind in PAPER.types])
    near = np.outer(thresholds, [1 - 1e-3, 1 - 1e-7, 1, 1 + 1e-7]).ravel()
    snr = np.append(near, [0, -0.0, 5e-324, 1e-5, 1e3, 1.7e308])
    expected = np.minimum(PAPER.subchannels_needed(snr), budget + 1)
    assert np.array_equal(ranked_costs(snr[:, None], 1, budget, PAPER.types)[:, 0], expected)


@pytest.mark.parametrize("system", [PAPER, UNORDERED], ids=["paper", "unordered"])
@pytest.mark.parametrize(("trials", "annotators"), [(5, 0), (40, 4), (30_000, 20), (3, 600)])
def test_the_usage_of_a_batch_is_that_of_solve(trials, annotators, system):
    snr = np.random.default_rng(0).exponential(1, (trials, annotators)).round(1)
    budgets = [10, 0, 3, 400]
    usage = best_usage(np.sort(snr)[:, ::-1], budgets, system.types)
    for trial in range(0, trials, 1 + trials // 150):
        for b, budget in enumerate(budgets):
            found, at = solve(snr[trial], budget, system), (trial, b)
            mix = np.bincount(found.clusters.rate_indices, minlength=len(system.rates))
            assert usage.clusters[at].tolist() == mix.tolist()
            used = usage.throughput[at], usage.subchannels[at], usage.annotators[at]
            assert used == used_by(found)


def test_more_objects_than_fit_in_a_byte():
    assert throughput(np.full((2, 300), 7.0), [255, 256, 400]).tolist() == [[255, 256, 300]] * 2


def test_trials_keep_their_order_across_blocks():
    snr = np.random.default_rng(0).exponential(1, (200_001, 10))
    assert throughput(snr, [10])[::2500].tolist() == one_at_a_time(snr[::2500], [10])


def test_networks_too_large_for_the_table_are_solved_one_by_one():
    snr = np.random.default_rng(0).exponential(1, (2, 10_000))
    assert throughput(snr, [50, 5000]).tolist() == one_at_a_time(snr, [50, 5000])


def test_a_subset_of_the_types_gives_the_baseline_and_none_gives_nothing():
    snr = np.random.default_rng(0).exponential(1, (50, 15))
    for n, kind in enumerate(PAPER.types):
        expected = one_at_a_time(snr, [3, 20], method=f"type-{n + 1}")
        assert best_counts(snr, [3, 20], [kind]).tolist() == expected
    assert best_counts(snr, [3, 20], []).tolist() == [[0, 0]] * 50


@pytest.mark.parametrize(
    ("shape", "subchannels", "expected"),
    [
        ((4, 3), 2.0, (4,)),
        ((4, 3), np.array([2]), (4, 1)),
        ((4, 3), range(5), (4, 5)),
        ((4, 3), [], (4, 0)),
        ((0, 3), [1, 2], (0, 2)),
        ((4, 0), 2, (4,)),
    ],
)
def test_a_sequence_of_budgets_adds_a_last_axis(shape, subchannels, expected):
    counts = throughput(np.ones(shape), subchannels)
    assert counts.shape == expected
    assert counts.dtype.kind == "i"


@pytest.mark.parametrize("subchannels", [0, 5])
@pytest.mark.parametrize(
    ("value", "cause"), [(np.nan, "NaN"), (-1, "negative"), (np.inf, "infinite")]
)
def test_a_bad_snr_deep_in_the_batch_is_located(value, cause, subchannels):
    snr = np.ones((30_000, 10))
    snr[29_000, 7] = value
    with pytest.raises(ValueError, match=rf"snr\[29000, 7\] is {cause}"):
        throughput(snr, subchannels)


@pytest.mark.parametrize(
    ("snr", "subchannels", "message"),
    [
        ([1, 2], 3, r"snr must have shape \(trials, annotators\)"),
        ([[1j]], 3, "snr is complex"),
        ([[1]], [2, 2.5], "subchannels must be a whole number, got 2.5"),
        ([[1]], "12", "subchannels must be a finite number, got '12'"),
    ],
)
def test_bad_arguments_are_named(snr, subchannels, message):
    with pytest.raises(ValueError, match=message):
        throughput(snr, subchannels)
