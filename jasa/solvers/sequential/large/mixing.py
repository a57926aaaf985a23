"""Plans between one that is under the budget and one that is over it.

These only propose plans, each checked against the budget; the proof is in search.py.
"""

from typing import NamedTuple

import numpy as np

from jasa.model.checks import Floats, Ints
from jasa.solvers.sequential.large.blocks import Blocks, Tally, longest

_CUTS = 2000  # about how many places a splice tries, which changes only the speed


class Mixture(NamedTuple):
    plan: Tally  # the best that was found within the budget
    throughputs: Ints  # those of the mixtures that lose no profit, within the budget or not


class _Bundle(NamedTuple):
    """Some trades in one block, to be made all together or not at all."""

    block: int
    trades: int
    gain: int  # in objects


def mix(blocks: Blocks, under: Tally, over: Tally, goal: int) -> Mixture:
    """Try to reach ``goal`` objects by mixing two plans that are about equally profitable."""
    best, throughputs = _trade(blocks, under, over, goal)
    for head, tail in (over, under), (under, over):
        if best.objects < goal:
            best = longest(best, _splice(blocks, head, tail, goal))
    return Mixture(best, np.append(throughputs, over.objects))


def _trade(blocks: Blocks, under: Tally, over: Tally, goal: int) -> Mixture:
    """Within blocks, trade large clusters for the small ones of ``over``, on equal annotators."""
    surplus, rows = under.counts - over.counts, np.arange(len(blocks.ends))
    large, small = surplus.argmax(axis=1), surplus.argmin(axis=1)  # a type for each block
    annotators = np.lcm(blocks.sizes[large], blocks.sizes[small])  # those who change in one trade
    lost, gained = annotators // blocks.sizes[large], annotators // blocks.sizes[small]
    possible = np.minimum(surplus[rows, large] // lost, -surplus[rows, small] // gained)
    made, gains = _subset_sum(gained - lost, possible * (gained > lost), goal - under.objects)
    counts = under.counts.copy()
    counts[rows, large] -= made * lost
    counts[rows, small] += made * gained
    return Mixture(blocks.affordable(counts), under.objects + gains)


def _subset_sum(gains: Ints, possible: Ints, target: int) -> tuple[Ints, Ints]:
    """How many trades in each block come nearest to the target from below; and every total."""
    bundles = []  # bundles of 1, 2, 4, ... trades make up any number of them
    for block in np.flatnonzero(possible).tolist():
        trades, left = 1, int(possible[block])
        while left:
            bundles.append(_Bundle(block, trades, trades * int(gains[block])))
            left -= trades
            trades = min(2 * trades, left)
    # Bit s of reachable[i] says whether some of the first i bundles gain s objects in all.
    reachable = [1]
    for bundle in bundles:
        reachable.append(reachable[-1] | reachable[-1] << bundle.gain)
    digits = f"{reachable.pop():b}"[::-1]
    totals = np.flatnonzero(np.frombuffer(digits.encode(), np.uint8) == ord("1"))

    made, total = np.zeros_like(possible), int(totals[totals <= target][-1])
    for bundle, without in zip(reversed(bundles), reversed(reachable), strict=True):
        if not without >> total & 1:
            made[bundle.block] += bundle.trades
            total -= bundle.gain
    return made, totals


def _splice(blocks: Blocks, head: Tally, tail: Tally, goal: int) -> Tally:
    """Take the clusters of ``head`` that end by some rank, and those of ``tail`` that follow it."""
    first, second = _Layout(blocks, head), _Layout(blocks, tail)

    def outcomes(cuts: Ints) -> tuple[Floats, Floats]:
        kept, dropped = np.floor(first.objects_by(cuts)), np.ceil(second.objects_by(cuts))
        spent = first.spent_on(kept) + tail.subchannels - second.spent_on(dropped)
        return kept + tail.objects - dropped, spent

    # Cuts are tried evenly along the ranking, and at every rank near where the budget runs out.
    cuts = np.linspace(0, blocks.ends[-1], _CUTS).astype(int)
    _, spent = outcomes(cuts)
    nearest, reach = cuts[abs(spent - blocks.subchannels).argmin()], _CUTS + cuts[1]
    cuts = np.append(cuts, np.arange(nearest - reach, nearest + reach))
    objects, spent = outcomes(cuts)
    # The longest that fits, and the cheapest that may still reach the goal when it is cut short.
    fitting = cuts[np.where(spent <= blocks.subchannels, objects, -1).argmax()]
    cheapest = cuts[np.where(objects >= goal, spent, np.inf).argmin()]
    plans = (first.ending_by(cut) + second.starting_from(cut) for cut in (fitting, cheapest))
    return longest(*map(blocks.affordable, plans))


class _Layout:
    """A plan along the ranking, as runs of equal clusters."""

    def __init__(self, blocks: Blocks, plan: Tally) -> None:
        self.counts, self.sizes = plan.counts, blocks.sizes
        annotators = plan.counts * blocks.sizes
        self.ends = annotators.cumsum().reshape(annotators.shape)
        self.starts = self.ends - annotators
        # Running totals at the end of each run.
        runs = plan.counts.nonzero()
        self.ranks = np.append(0, self.ends[runs])
        self.objects = np.append(0, plan.counts[runs].cumsum())
        self.spent = np.append(0, (plan.counts[runs] * blocks.costs[runs]).cumsum())

    def objects_by(self, ranks: Ints) -> Floats:
        """The clusters up to each rank, with a fraction for the one that it falls in."""
        return np.interp(ranks, self.ranks, self.objects).round(6)

    def spent_on(self, objects: Floats) -> Floats:
        return np.interp(objects, self.objects, self.spent).round()

    def ending_by(self, rank: int) -> Ints:
        return np.clip((rank - self.starts) // self.sizes, 0, self.counts)

    def starting_from(self, rank: int) -> Ints:
        return np.clip((self.ends - rank) // self.sizes, 0, self.counts)
