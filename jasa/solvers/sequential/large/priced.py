"""The fading problem with its budget replaced by a price, which one pass over the ranks solves.

If an object earns ``price`` sub-channels, the best profit from exactly the best j annotators is

    V[j] = max over n of V[j - K_n] + price - L_n(γ_j).

The arithmetic is in integers, so the bounds that search.py draws from V are proofs.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from jasa.solvers.sequential.large.blocks import Blocks, Tally

MAX_STATES = 15 * 10**6  # entries of V in one pass, which is about 1 GB

Gains = dict[int, int]  # what one cluster earns in a block, for each type that is worth trying


class _Column(NamedTuple):
    """V among the plans whose throughput has one remainder."""

    profits: list[float]
    last_types: list[int]  # the type of the last cluster in the plan that earns each profit


class _Table:
    """V, with a column for each remainder of the throughput modulo ``period``."""

    def __init__(self, sizes: list[int], period: int) -> None:
        self.sizes, self.period, self.largest = sizes, period, max(sizes)
        # The first rows stand for j < 0, so that every cluster has a row to start from.
        self.rows = self.largest + 1
        self.columns = [_Column([-math.inf] * self.rows, [0] * self.rows) for _ in range(period)]
        self.columns[0].profits[-1] = 0

    def extend(self, ranks: int, gains: Gains) -> None:
        """Add some ranks of one block. Of equally good types, the first in ``gains`` is picked."""
        if (self.rows + ranks) * self.period > MAX_STATES:
            raise ValueError(
                f"proving this optimum takes more than {MAX_STATES:,} states, which is the limit; "
                "use fewer annotators, or rates with smaller clusters"
            )
        options = [(n, self.sizes[n], gain) for n, gain in gains.items()]
        # One more object leads from each remainder to the next.
        steps = [(self.columns[r - 1].profits, *self.columns[r]) for r in range(self.period)]
        first = next(iter(gains))
        for row in range(self.rows, self.rows + ranks):
            for before, profits, last_types in steps:
                best, pick = -math.inf, first
                for n, size, gain in options:
                    if (profit := before[row - size] + gain) > best:
                        best, pick = profit, n
                profits.append(best)
                last_types.append(pick)
        self.rows += ranks

    def extend_long(self, ranks: int, gains: Gains, favourite: int) -> int:
        """`extend`, skipping most of a long block; returns how many clusters were skipped.

        The ``favourite`` type earns the most for each annotator. Once it has been picked for as
        many ranks as the largest cluster has, V only repeats itself to the end of the block.
        """
        gains, skipped = {favourite: gains[favourite], **gains}, 0
        while ranks >= self.largest and not skipped:
            self.extend(self.largest, gains)
            ranks -= self.largest
            if all(set(c.last_types[-self.largest :]) == {favourite} for c in self.columns):
                # A period of clusters stays, so that a plan can end here with any remainder.
                skipped = max(0, ranks // self.sizes[favourite] - self.period)
        self.extend(ranks - skipped * self.sizes[favourite], gains)
        return skipped

    def best(self, remainder: int) -> tuple[list[int], list[int]]:
        """The best plan with this remainder: the row where each cluster ends, and its type."""
        profits = self.columns[remainder].profits
        row, rows, types = profits.index(max(profits)), [], []
        while row > self.largest:
            n = self.columns[remainder].last_types[row]
            rows.append(row)
            types.append(n)
            row, remainder = row - self.sizes[n], (remainder - 1) % self.period
        return rows, types


def most_profitable(
    blocks: Blocks, price: Fraction, objects: int = 0, period: int = 1
) -> tuple[Tally, int]:
    """The best plan whose throughput is ``objects`` modulo ``period``, and the states it took."""
    table = _Table(blocks.sizes.tolist(), period)
    # Past the blocks that pay, clusters can only set the remainder, and period - 1 of them will do.
    paying = np.count_nonzero(blocks.costs.min(axis=1) < math.ceil(price))
    reach = blocks.lengths[:paying].sum() + (period - 1) * table.largest
    lengths = np.diff(np.minimum(blocks.ends, reach), prepend=0)

    earns, scale = price.as_integer_ratio()  # profits are counted in units of 1 / scale
    counts, first_rows = np.zeros(blocks.costs.shape, int), []
    for b, ranks in enumerate(lengths[lengths > 0].tolist()):
        first_rows.append(table.rows)
        every = enumerate(earns - scale * int(cost) for cost in blocks.costs[b].tolist())
        gains = {n: gain for n, gain in every if gain > 0 or period > 1}
        if b < paying and ranks > 4 * table.largest:
            favourite = max(gains, key=lambda n: Fraction(gains[n], table.sizes[n]))
            counts[b, favourite] = table.extend_long(ranks, gains, favourite)
        else:
            table.extend(ranks, gains)

    rows, types = np.array(table.best((objects - counts.sum()) % period), int)
    np.add.at(counts, (np.searchsorted(first_rows, rows, "right") - 1, types), 1)
    return blocks.tally(counts), table.rows * period
