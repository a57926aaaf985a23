"""A long ranking as blocks of annotators who all cost the same."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from jasa.model.checks import Floats, Ints
from jasa.model.system import Types
from jasa.solvers.plan import Plan

MAX_COSTS = 10**7  # blocks × types


class Tally(NamedTuple):
    """A plan, as the number of clusters of each type that end in each block."""

    counts: Ints  # shape (blocks, types)
    objects: int
    subchannels: int

    def profit(self, price: Fraction) -> Fraction:
        """What is left if each object earns ``price`` sub-channels."""
        return price * self.objects - self.subchannels


class Runs(NamedTuple):
    """A plan in order, as runs of clusters that have one type and end in one block."""

    blocks: Ints
    types: Ints
    clusters: Ints


def longest(*plans: Tally) -> Tally:
    return max(plans, key=lambda plan: plan.objects)


class Blocks(NamedTuple):
    """The ranking, cut wherever Eq. (11) changes for any type."""

    sizes: Ints  # K_n
    ends: Ints  # the number of annotators up to the end of each block
    costs: Floats  # shape (blocks, types); L + 1 stands for anything dearer
    subchannels: int

    @property
    def lengths(self) -> Ints:
        return np.diff(self.ends, prepend=0)

    def tally(self, counts: Ints) -> Tally:
        used = counts.nonzero()
        # Python's integers keep the sum exact, however far a plan is over the budget.
        spent = counts[used].astype(object) @ self.costs[used].astype(int).astype(object)
        return Tally(counts, int(counts.sum()), int(spent))

    def runs(self, counts: Ints) -> Runs:
        """Lay a plan out with no gaps, so that some clusters may move up into a cheaper block."""
        block, kind = counts.nonzero()
        objects = np.append(0, counts[block, kind].cumsum())
        annotators = np.append(0, (counts[block, kind] * self.sizes[kind]).cumsum())
        ended = np.interp(self.ends + 0.5, annotators, objects).astype(int)  # by each block's end
        # A run stops wherever the type or the block changes.
        stops = np.union1d(objects, ended)
        return Runs(
            blocks=ended.searchsorted(stops[1:]),
            types=kind[objects[1:].searchsorted(stops[1:])],
            clusters=np.diff(stops),
        )

    def affordable(self, counts: Ints) -> Tally:
        """As much of a plan as the budget pays for, from the best annotators down."""
        runs = self.runs(counts)
        costs = self.costs[runs.blocks, runs.types]
        left = self.subchannels - np.append(0, (runs.clusters * costs).cumsum())[:-1]
        kept = np.clip(left // costs, 0, runs.clusters).astype(int)
        counts = np.zeros_like(counts)
        np.add.at(counts, (runs.blocks, runs.types), kept)
        return self.tally(counts)

    def plan(self, counts: Ints, visited: int) -> Plan:
        runs = self.runs(counts)
        widths = self.costs[runs.blocks, runs.types].astype(int)
        return Plan(runs.types.repeat(runs.clusters), widths.repeat(runs.clusters), visited)


def blocks_of(ranked: Floats, subchannels: int, types: Types) -> Blocks:
    """Costs only rise along the ranking, so bisection finds the cuts and skips most ranks."""

    def costs(ranks: Ints) -> Floats:
        snr = ranked[ranks]
        return np.minimum(np.stack([kind.cost(snr) for kind in types], axis=1), subchannels + 1)

    low, high = np.array([0]), np.array([len(ranked) - 1])
    cuts = [high + 1]
    while len(low):
        differ = (costs(low) != costs(high)).any(axis=1)
        low, high = low[differ], high[differ]
        if (sum(map(len, cuts)) + len(low)) * len(types) > MAX_COSTS:
            raise ValueError(
                f"these SNRs are so low that the clusters have more than {MAX_COSTS:,} different "
                "costs, which is the limit; use a larger subchannel_bandwidth, or round the SNRs"
            )
        wide = high - low > 1
        cuts.append(high[~wide])
        middle = (low + high)[wide] // 2
        low, high = np.append(low[wide], middle), np.append(middle, high[wide])
    ends = np.sort(np.concatenate(cuts))
    return Blocks(np.array([kind.size for kind in types]), ends, costs(ends - 1), subchannels)
