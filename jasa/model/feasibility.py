"""The constraints of (P1), checked from Eqs. (2), (3) and (5) with no help from a solver."""

from functools import partial

import numpy as np

from jasa.model import checks, voting
from jasa.model.checks import Floats, Ints
from jasa.model.clusters import Clusters
from jasa.model.system import System
from jasa.model.tolerance import SLACK, exceeds


def check_clusters(clusters: Clusters, snr: Floats, subchannels: int, system: System) -> None:
    """Raise a ValueError at the first broken constraint. ``snr`` is K, or K × L."""
    check_disjoint(clusters, len(snr), subchannels)
    check_votes(clusters, system)
    check_reception(clusters, snr, system)


def check_disjoint(clusters: Clusters, annotators: int, subchannels: int) -> None:
    """Every cluster has annotators and sub-channels of its own, and all of them exist."""
    _check_distinct("annotator", clusters.members, annotators)
    if clusters.channels is not None:
        _check_distinct("sub-channel", clusters.channels, subchannels)
    if (used := clusters.widths.sum()) > subchannels:
        raise ValueError(f"{used} sub-channels are used, of {subchannels}")
    if (bare := clusters.widths < 1).any():
        raise ValueError(f"cluster {bare.argmax()} has no sub-channel")


def check_reception(clusters: Clusters, snr: Floats, system: System) -> None:
    """Every annotator can receive its cluster's object. ``snr`` is K, or K × L."""
    if not clusters:
        return
    if (empty := clusters.sizes < 1).any():
        raise ValueError(f"cluster {empty.argmax()} has no annotator")
    if (unknown := ~np.isin(clusters.rate_indices, range(len(system.rates)))).any():
        n = clusters.rate_indices[unknown][0]
        raise ValueError(f"rate_index {n} is not a usable rate of this system")
    carried = partial(system.link.nats, slack=SLACK**2)  # twice the slack, as in `exceeds`
    if snr.ndim == 1:
        worst = np.minimum.reduceat(snr[clusters.members], clusters.member_starts)
        nats = clusters.widths * carried(worst)
    else:
        nats = np.array([carried(snr[np.ix_(k, s)]).sum(axis=1).min() for k, _, s in clusters])
    received = nats / np.log(2) * system.subchannel_bandwidth * system.duration  # Eq. (2)
    sent = np.array(system.rates)[clusters.rate_indices] * system.symbols
    if (short := exceeds(sent, received)).any():  # Eq. (3)
        m = short.argmax()
        raise ValueError(
            f"cluster {m} is sent {sent[m]:.6g} bits, but its worst annotator can receive "
            f"only {received[m]:.6g} on its sub-channels"
        )


def check_powers(powers: Floats, annotators: int) -> None:
    """Raise a ValueError unless there is one valid power for each annotator."""
    if len(checks.linear_array("powers", powers, "annotators")) != annotators:
        raise ValueError(f"there are {len(powers)} powers for {annotators} annotators")


def _check_distinct(what: str, indices: Ints, available: int) -> None:
    if (outside := (indices < 0) | (indices >= available)).any():
        raise ValueError(f"{what} {indices[outside][0]} does not exist; there are {available}")
    ordered = np.sort(indices)
    if (repeats := ordered[1:][ordered[1:] == ordered[:-1]]).size:
        raise ValueError(f"{what} {repeats[0]} is used more than once")


def check_votes(clusters: Clusters, system: System) -> None:
    """Every cluster is large enough for a vote of equal annotators to meet the target error."""
    for n in np.unique(clusters.rate_indices).tolist():
        if not 0 <= n < len(system.rates) or (needed := system.cluster_sizes[n]) is None:
            raise ValueError(f"rate_index {n} is not a usable rate of this system")
        # A larger cluster can ignore its spare votes, so only the required size is judged.
        if (smallest := clusters.sizes[clusters.rate_indices == n].min()) < needed:
            raise ValueError(
                f"a cluster at rate_index {n} has {smallest} annotators; it needs {needed}"
            )
        if system.error_probabilities and system.keywords["cluster_sizes"] is None:
            error = system.error_probabilities[n]
            wrong = (
                voting.stirling_error(error, needed)
                if system.vote_model == "stirling"
                else voting.majority_error(error, needed, system.vote_correlation)
            )
            if exceeds(wrong, system.target_error):
                raise ValueError(f"at rate_index {n} the vote errs {wrong:.4g}, over the target")
