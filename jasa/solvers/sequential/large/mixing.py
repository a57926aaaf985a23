"""Plans between one that is under the budget and one that is over it.

These only propose plans, each checked against the budget; the proof is in search.py.
"""

import math
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from jasa.model.checks import Floats, Ints
from jasa.solvers.sequential.large.blocks import Blocks, Counts, Tally, longest

_CUTS = 2000  # about how many places a splice tries, which changes only the speed


class Mixture(NamedTuple):
    plan: Tally  # the best that was found within the budget
    throughputs: Ints  # those of the mixtures that lose no profit, within the budget or not


def mix(blocks: Blocks, under: Tally, over: Tally, goal: int) -> Mixture:
    """Try to reach ``goal`` objects by mixing two plans that are about equally profitable."""
    best, throughputs = _trade(blocks, under, over, goal)
    for head, tail in (over, under), (under, over):
        if best.objects < goal:
            best = longest(best, _splice(blocks, head, tail, goal))
    return Mixture(best, np.concatenate([throughputs, [over.objects]]))


def _trade(blocks: Blocks, under: Tally, over: Tally, goal: int) -> Mixture:
    """Make the trades that come nearest to the goal from below, which is a subset sum."""
    bundles = list(_bundles(blocks.sizes, under.counts, over.counts))
    # Bit s of reachable[i] says whether some of the first i bundles gain s objects in all.
    reachable = [1]
    for bundle in bundles:
        reachable.append(reachable[-1] | reachable[-1] << sum(bundle.values()))
    digits = f"{reachable.pop():b}"[::-1]
    (gains,) = (np.frombuffer(digits.encode(), np.uint8) == ord("1")).nonzero()

    counts, gain = under.counts, digits.rindex("1", 0, goal - under.objects + 1)
    for bundle, without in zip(reversed(bundles), reversed(reachable), strict=True):
        if not without >> gain & 1:
            counts = _added(counts, bundle)
            gain -= sum(bundle.values())
    return Mixture(blocks.affordable(counts), under.objects + gains)


def _bundles(sizes: list[int], under: Counts, over: Counts) -> Iterator[Counts]:
    """Within blocks, trade large clusters for the small ones of ``over``, on equal annotators.

    A bundle is a change to the counts. Bundles of 1, 2, 4, ... trades make up any number of them.
    """
    for block in sorted({block for (block, _), _ in under.items() - over.items()}):
        surplus = [under.get((block, n), 0) - over.get((block, n), 0) for n in range(len(sizes))]
        large, small = surplus.index(max(surplus)), surplus.index(min(surplus))
        annotators = math.lcm(sizes[large], sizes[small])  # those who change in one trade
        lost, gained = annotators // sizes[large], annotators // sizes[small]
        trades, left = 1, min(surplus[large] // lost, -surplus[small] // gained)
        while left > 0 and gained > lost:
            yield {(block, large): -trades * lost, (block, small): trades * gained}
            left -= trades
            trades = min(2 * trades, left)


def _added(counts: Counts, more: Counts) -> Counts:
    return counts | {run: counts.get(run, 0) + clusters for run, clusters in more.items()}


def _splice(blocks: Blocks, head: Tally, tail: Tally, goal: int) -> Tally:
    """Take the clusters of ``head`` that end by some rank, and those of ``tail`` that follow it."""
    first, second = _Layout(blocks, head), _Layout(blocks, tail)

    def outcomes(cuts: Ints) -> tuple[Floats, Floats]:
        kept, dropped = np.floor(first.objects_by(cuts)), np.ceil(second.objects_by(cuts))
        spent = first.spent_on(kept) + tail.subchannels - second.spent_on(dropped)
        return kept + tail.objects - dropped, spent

    # Cuts are tried evenly along the ranking, and at every rank near where the budget runs out.
    end = blocks.ends.item(-1)
    cuts = np.linspace(0, end, min(_CUTS, end + 1)).astype(int)
    objects, spent = outcomes(cuts)
    if end >= _CUTS:
        nearest, reach = cuts[abs(spent - blocks.subchannels).argmin()], _CUTS + cuts[1]
        cuts = np.append(cuts, np.arange(max(0, nearest - reach), min(end, nearest + reach)))
        objects, spent = outcomes(cuts)
    # The longest that fits, and the cheapest that may still reach the goal when it is cut short.
    fitting = cuts[np.where(spent <= blocks.subchannels, objects, -1).argmax()]
    cheapest = cuts[np.where(objects >= goal, spent, np.inf).argmin()]
    chosen = dict.fromkeys([int(fitting), int(cheapest)])  # they are often the same
    plans = (_added(first.between(0, cut), second.between(cut, end)) for cut in chosen)
    return longest(*map(blocks.affordable, plans))


class _Layout:
    """A plan along the ranking, as runs of equal clusters."""

    def __init__(self, blocks: Blocks, plan: Tally) -> None:
        self.runs = [(run, blocks.sizes[run[1]], n) for run, n in sorted(plan.counts.items()) if n]
        # Running totals, from the start of the first run to the end of the last.
        self.ranks = [0, *accumulate(n * size for _, size, n in self.runs)]
        self.objects = [0, *accumulate(n for _, _, n in self.runs)]
        self.spent = [0.0, *accumulate(n * float(blocks.costs[run]) for run, _, n in self.runs)]

    def objects_by(self, ranks: Ints) -> Floats:
        """The clusters up to each rank, with a fraction for the one that it falls in."""
        return np.interp(ranks, self.ranks, self.objects).round(6)

    def spent_on(self, objects: Floats) -> Floats:
        return np.interp(objects, self.objects, self.spent).round()

    def between(self, first: int, last: int) -> Counts:
        """The clusters that lie wholly between two ranks, of which one is an end of the plan."""
        return {
            run: (min(stop, last) - max(start, first)) // size
            for (run, size, _), (start, stop) in zip(self.runs, pairwise(self.ranks), strict=True)
            if start < last and first < stop
        }
