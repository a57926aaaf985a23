"""Section VI's sketch: cluster by mean gain, then match by deferred acceptance."""

import numpy as np

from jasa.model.checks import Floats
from jasa.model.clusters import Cluster
from jasa.model.system import System
from jasa.model.tolerance import SLACK
from jasa.solvers.fading import solve


def matching(snr: Floats, system: System) -> list[Cluster]:
    """Plan as if the channel were flat, and drop the weakest unserved cluster until none is."""
    subchannels = snr.shape[1]
    planned = list(solve((snr / subchannels).sum(axis=1), subchannels, system).clusters)
    needs = {kind.rate_index: kind.load / SLACK for kind in system.types}
    shares = [np.log1p(snr[who]) / needs[n] for who, n, _ in planned]
    while True:
        held, unserved = deferred_acceptance(shares)
        if not unserved:
            return [
                cluster._replace(subchannels=sorted(mine))
                for cluster, mine in zip(planned, held, strict=True)
            ]
        del planned[max(unserved)], shares[max(unserved)]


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
