"""The type-n-only baselines."""

from dataclasses import replace

import brute_force
from hypothesis import given
from instances import flat_instances, without_first_rate

from jasa import solve


@given(flat_instances())
def test_a_baseline_is_the_optimum_of_a_system_with_only_its_type(instance):
    snr, subchannels, system = instance
    for n, (rate, size) in enumerate(zip(system.rates, system.cluster_sizes, strict=True)):
        alone = replace(system, rates=[rate], cluster_sizes=[size], error_probabilities=None)
        allocation = solve(*instance, method=f"type-{n + 1}")
        allocation.verify()
        assert allocation.throughput == brute_force.fading(snr, subchannels, alone)
        assert all(cluster.rate_index == n for cluster in allocation.clusters)
        assert not allocation.optimal


def test_the_baseline_of_a_rate_that_was_left_out_labels_nothing():
    assert solve([7] * 9, 9, without_first_rate(), "type-1").throughput == 0
