"""Section VI's sketch: cluster by mean gain, then match by deferred acceptance."""

from itertools import product

import numpy as np

from jasa.model.checks import Floats
from jasa.model.clusters import Cluster
from jasa.model.system import System
from jasa.model.tolerance import SLACK
from jasa.solvers.fading import solve

MAX_NODES = 50_000  # of the tree; each takes a run of deferred acceptance


def matching(snr: Floats, system: System) -> list[Cluster]:
    """Plan as if the channel were flat, and drop the weakest unserved cluster until none is."""
    planned = list(solve(_mean_snr(snr), snr.shape[1], system).clusters)
    nats = system.link.nats(snr)
    while True:
        matched, unserved = _match(planned, nats, system)
        if not unserved:
            return matched
        del planned[max(unserved)]


def tree_matching(snr: Floats, system: System) -> list[Cluster]:
    """Algorithm 1's tree of types, in which a node survives if the matching serves it whole."""
    ranking = np.argsort(-_mean_snr(snr), kind="stable").tolist()
    nats, visited = system.link.nats(snr), 0
    survivors: list[list[Cluster]] = [[]]
    while (visited := visited + len(survivors) * len(system.types)) <= MAX_NODES:
        level = []
        for parent, kind in product(survivors, system.types):
            used = sum(len(cluster.annotators) for cluster in parent)
            if len(who := ranking[used : used + kind.size]) == kind.size:
                node, unserved = _match([*parent, Cluster(who, kind.rate_index, [])], nats, system)
                if not unserved:
                    level.append(node)
        if not level:
            return survivors[0]
        survivors = level
    raise ValueError(
        f"snr is too large for method='tree_matching': its tree has more than {MAX_NODES:,} "
        "nodes; method='auto' and method='matching' work at this size"
    )


def _mean_snr(snr: Floats) -> Floats:
    """Each annotator's mean over the sub-channels. Dividing first keeps the sum finite."""
    return (snr / snr.shape[1]).sum(axis=1)


def _match(planned: list[Cluster], nats: Floats, system: System) -> tuple[list[Cluster], list[int]]:
    """The clusters with the sub-channels that they win, and the positions of those left short."""
    needs = {kind.rate_index: kind.load / SLACK for kind in system.types}
    held, unserved = deferred_acceptance([nats[who] / needs[n] for who, n, _ in planned])
    pairs = zip(planned, held, strict=True)
    return [Cluster(who, n, sorted(mine)) for (who, n, _), mine in pairs], unserved


def deferred_acceptance(shares: list[Floats]) -> tuple[list[list[int]], list[int]]:
    """Each cluster's sub-channels, and the clusters that every sub-channel has left short.

    ``shares[m][i, l]`` is the part of cluster m's object that sub-channel l carries to its i-th
    member. Both sides rank each other by the worst member's share. A cluster proposes down its
    list for as long as it is short, and a sub-channel keeps the best proposal so far.
    """
    merit = [share.min(axis=0) for share in shares]
    wishes = [iter(np.argsort(-row, kind="stable").tolist()) for row in merit]
    held: list[list[int]] = [[] for _ in shares]
    holder: dict[int, int] = {}
    short, unserved = list(reversed(range(len(shares)))), []
    while short:
        m = short.pop()
        while shares[m][:, held[m]].sum(axis=1).min() < 1:
            willing = (s for s in wishes[m] if s not in holder or merit[m][s] > merit[holder[s]][s])
            if (subchannel := next(willing, None)) is None:
                unserved.append(m)
                break
            if subchannel in holder:
                held[holder[subchannel]].remove(subchannel)
                short.append(holder[subchannel])
            holder[subchannel] = m
            held[m].append(subchannel)
    return held, unserved
