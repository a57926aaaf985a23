"""Clusters stored as arrays behave as the list they stand for."""

import pytest

from jasa import Cluster, solve
from jasa.model.clusters import Clusters

LISTED = [Cluster([4], 0, [2, 0]), Cluster([0, 3, 1], 1, [1]), Cluster([2], 0, [5, 3, 4])]


def test_indexing_slicing_and_printing_are_a_lists():
    clusters = Clusters.of(LISTED)
    assert clusters == LISTED
    assert clusters != LISTED[:2]
    assert clusters[-1] == LISTED[-1]
    assert clusters[::-2] == LISTED[::-2]
    assert repr(clusters) == repr(LISTED)
    with pytest.raises(IndexError):
        clusters[3]


def test_many_clusters_print_as_a_count():
    assert repr(solve([7] * 1000, 1000).clusters) == "<1,000 clusters>"


@pytest.mark.parametrize(
    ("clusters", "message"),
    [
        (3, "expected a list of jasa.Cluster"),
        ([([0], 0)], "expected a list of jasa.Cluster"),
        ([([0], 0, 2)], "expected a list of jasa.Cluster"),
        ([([0.5], 0, [0])], r"annotators must be integer indices, got \[0.5\]"),
        ([([0], None, [0])], "rate_index must be integer indices"),
        ([([0], 0, [True])], "subchannels must be integer indices"),
    ],
)
def test_malformed_clusters_are_refused(clusters, message):
    with pytest.raises(ValueError, match=message):
        Clusters.of(clusters)
