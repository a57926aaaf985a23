"""The fading problem with its budget replaced by a price, which one pass over the ranks solves.

If an object earns ``price`` sub-channels, the best profit from exactly the best j annotators is

    V[j] = max over n of V[j - K_n] + price - L_n(γ_j).

The arithmetic is in integers, so the bounds that counting.py draws from V are proofs.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from jasa.model.checks import Ints
from jasa.solvers.sequential.large.blocks import Blocks

MAX_STATES = 15 * 10**6  # entries of V in one pass, which is about 1 GB


class Priced(NamedTuple):
    """A most profitable plan."""

    choices: Ints
    profit: Fraction
    states: int


class _Table:
    """V, in units of the price's denominator, for each remainder of the throughput."""

    def __init__(self, sizes: list[int], period: int) -> None:
        self.sizes, self.period = sizes, period
        # V[j] at remainder r is values[origin + j·period + r]; the padding stands for j < 0.
        self.origin = max(sizes) * period
        self.values: list[float] = [-math.inf] * self.origin + [0] + [-math.inf] * (period - 1)
        self.picks = [0] * len(self.values)
        self.backs = [
            [(r - 1) % period - r - size * period for size in sizes] for r in range(period)
        ]

    def extend(self, ranks: int, gains: dict[int, int]) -> None:
        """Add ranks at which type n gains gains[n]. Of equally good types the first is picked."""
        values, picks, first = self.values, self.picks, next(iter(gains))
        if len(values) + ranks * self.period > MAX_STATES:
            raise ValueError(
                f"proving this optimum takes more than {MAX_STATES:,} states, which is the limit; "
                "use fewer annotators, or rates with smaller clusters"
            )
        rows = [[(n, back[n], gain) for n, gain in gains.items()] for back in self.backs]
        for options in rows * ranks:
            best, pick = -math.inf, first
            for n, back, gain in options:
                if (value := values[back] + gain) > best:
                    best, pick = value, n
            values.append(best)
            picks.append(pick)

    def extend_long(self, ranks: int, gains: dict[int, int]) -> tuple[int, int]:
        """`extend`, leaving out the bulk of a long block; returns the bulk's type and count.

        Once one type is picked for as many ranks as the largest cluster has, V repeats itself one
        such cluster later, and so on to the end of the block.
        """
        n = max(gains, key=lambda n: Fraction(gains[n], self.sizes[n]))
        gains, step, count = {n: gains[n], **gains}, max(self.sizes), 0
        while ranks >= step and not count:
            self.extend(step, gains)
            ranks -= step
            if self.picks[-self.origin :].count(n) == self.origin:
                # A period of clusters stays, so that a plan can end here with any remainder.
                count = max(0, ranks // self.sizes[n] - self.period)
        self.extend(ranks - count * self.sizes[n], gains)
        return n, count

    def best(self, remainder: int) -> tuple[Ints, int]:
        """The types of the best plan with this remainder, and its value."""
        ends = range(self.origin + remainder, len(self.values), self.period)
        state = last = max(ends, key=self.values.__getitem__)
        path = []
        while state > self.origin:
            path.append(self.picks[state])
            state += self.backs[state % self.period][path[-1]]
        return np.array(path[::-1], int), int(self.values[last])


def most_profitable(blocks: Blocks, price: Fraction, objects: int, period: int) -> Priced:
    """The best of the plans whose throughput is ``objects`` modulo ``period``."""
    table, largest = _Table(blocks.sizes.tolist(), period), int(blocks.sizes.max())
    earns, scale = price.as_integer_ratio()
    # Past the blocks that pay, clusters can only set the remainder, and period - 1 of them will do.
    paying = np.count_nonzero(blocks.costs.min(axis=1) < math.ceil(price))
    reach = blocks.lengths[:paying].sum() + (period - 1) * largest
    lengths = np.diff(np.minimum(blocks.ends, reach), prepend=0)

    bulks, skipped, profit = [], 0, 0
    for b, ranks in enumerate(lengths[lengths > 0].tolist()):
        every = enumerate(earns - scale * int(cost) for cost in blocks.costs[b].tolist())
        gains = {n: gain for n, gain in every if gain > 0 or period > 1}
        if b < paying and ranks > 4 * largest:
            n, count = table.extend_long(ranks, gains)
            bulks.append((blocks.ends[b] - ranks - skipped, n, count))
            skipped, profit = skipped + count * table.sizes[n], profit + count * gains[n]
        else:
            table.extend(ranks, gains)

    starts, types, counts = np.array(bulks, int).reshape(-1, 3).T
    choices, value = table.best((objects - counts.sum()) % period)
    # Each bulk goes back in ahead of the other clusters that end in its block.
    places = blocks.sizes[choices].cumsum().searchsorted(starts, "right")
    repeats = np.insert(np.ones(len(choices), int), places, counts)
    choices = np.insert(choices, places, types).repeat(repeats)
    return Priced(choices, Fraction(profit + value, scale), len(table.values))
