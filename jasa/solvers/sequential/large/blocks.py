"""A long ranking as blocks of annotators who all cost the same."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from jasa.model.checks import Floats, Ints
from jasa.model.system import Types
from jasa.solvers.plan import Plan

MAX_COSTS = 10**7  # blocks × types
_FIRST_RANKS = 1024  # about how many ranks bisection starts from, which changes only the speed

# For each (block, type), the clusters that end in that block. Few of them are ever above 0.
Counts = dict[tuple[int, int], int]


class Tally(NamedTuple):
    """A plan, with what it labels and what it uses."""

    counts: Counts
    objects: int
    subchannels: int

    def profit(self, price: Fraction) -> Fraction:
        """What is left if each object earns ``price`` sub-channels."""
        return price * self.objects - self.subchannels


def longest(*plans: Tally) -> Tally:
    return max(plans, key=lambda plan: plan.objects)


class Blocks(NamedTuple):
    """The ranking, cut wherever Eq. (11) changes for any type."""

    sizes: list[int]  # K_n
    ends: Ints  # the number of annotators up to the end of each block
    lengths: Ints  # the number in each block
    costs: Ints  # shape (blocks, types); L + 1 stands for anything dearer
    cheapest: Ints  # the least cost in each block, which rises along the ranking
    subchannels: int

    def tally(self, counts: Counts) -> Tally:
        spent = sum(clusters * self.costs.item(run) for run, clusters in counts.items())
        return Tally(counts, sum(counts.values()), spent)

    def runs(self, counts: Counts) -> Iterator[tuple[int, int, int]]:
        """Lay a plan out with no gaps, so that some clusters may move up into a cheaper block.

        This gives (block, type, clusters) for each run of one type that ends in one block.
        """
        block, room = 0, self.lengths.item(0)  # room is the annotators up to the block's end
        for (_, n), left in sorted(counts.items()):
            size = self.sizes[n]
            while left:
                while room < size:
                    block += 1
                    room += self.lengths.item(block)
                clusters = min(left, room // size)
                yield block, n, clusters
                left, room = left - clusters, room - clusters * size

    def affordable(self, counts: Counts) -> Tally:
        """As much of a plan as the budget pays for, from the best annotators down."""
        kept: Counts = {}
        left = self.subchannels
        for block, n, clusters in self.runs(counts):
            cost = self.costs.item(block, n)
            paid = min(clusters, left // cost)
            kept[block, n] = kept.get((block, n), 0) + paid
            left -= paid * cost
            if paid < clusters:
                break
        return Tally(kept, sum(kept.values()), self.subchannels - left)

    def plan(self, counts: Counts, visited: int) -> Plan:
        blocks, types, clusters = np.array(list(self.runs(counts)), int).reshape(-1, 3).T
        return Plan(types.repeat(clusters), self.costs[blocks, types].repeat(clusters), visited)


def blocks_of(ranked: Floats, subchannels: int, types: Types) -> Blocks:
    """Costs only rise along the ranking, so bisection finds the cuts and skips most ranks."""
    last = len(ranked) - 1
    ranks = np.concatenate([np.arange(0, last, 1 + last // _FIRST_RANKS), [last]])
    while True:
        snr = ranked[ranks]
        costs = np.minimum([kind.cost(snr) for kind in types], subchannels + 1)
        (changes,) = (costs[:, 1:] != costs[:, :-1]).any(axis=0).nonzero()
        if (len(changes) + 1) * len(types) > MAX_COSTS:
            raise ValueError(
                f"these SNRs are so low that the clusters have more than {MAX_COSTS:,} different "
                "costs, which is the limit; use a larger subchannel_bandwidth, or round the SNRs"
            )
        low, high = ranks[changes], ranks[changes + 1]
        if (high - low == 1).all():
            break
        ranks = np.column_stack([low, (low + high) // 2, high]).ravel()
    starts, ends = np.concatenate([[0], high]), np.concatenate([high, [last + 1]])
    costs = costs.T[np.concatenate([changes, [-1]])].astype(int)
    sizes = [min(kind.size, last + 2) for kind in types]  # any larger would fit no better
    return Blocks(sizes, ends, ends - starts, costs, costs.min(axis=1), subchannels)
