"""The fading problem with its budget replaced by a price, which one pass over the ranks solves.

If an object earns ``price`` sub-channels, the best profit from exactly the best j annotators is

    V[j] = max over n of V[j - K_n] + price - L_n(γ_j).

The arithmetic is in integers, so the bounds that search.py draws from V are proofs.
"""

import math
from bisect import bisect
from collections.abc import Iterator
from fractions import Fraction

from jasa.solvers.sequential.large.blocks import Blocks, Counts, Tally

MAX_STATES = 15 * 10**6  # entries of V in one pass, which is about 1 GB

# Each type that is worth trying in a block, with its size and what one cluster earns there.
Options = list[tuple[int, int, int]]


class _Table:
    """V, with a column for each remainder of the throughput modulo ``period``."""

    def __init__(self, sizes: list[int], period: int) -> None:
        self.sizes, self.period, self.largest = sizes, period, max(sizes)
        # The first rows stand for j < 0, so that every cluster has a row to start from.
        self.rows = self.largest + 1
        self.profits = [[-math.inf] * self.rows for _ in range(period)]
        self.profits[0][-1] = 0
        # The type of each plan's last cluster.
        self.picks = [[0] * self.rows for _ in range(period)]
        # One more object leads from each remainder to the next.
        self.steps = [(self.profits[r - 1], self.profits[r], self.picks[r]) for r in range(period)]

    def extend(self, ranks: int, options: Options) -> None:
        """Add some ranks of one block. Of equally good options, the first is picked."""
        if (self.rows + ranks) * self.period > MAX_STATES:
            raise ValueError(
                f"proving this optimum takes more than {MAX_STATES:,} states, which is the limit; "
                "use fewer annotators, or rates with smaller clusters"
            )
        impossible = -math.inf, options[0][0]
        for row in range(self.rows, self.rows + ranks):
            for before, profits, picks in self.steps:
                best, pick = impossible
                for n, size, gain in options:
                    if (profit := before[row - size] + gain) > best:
                        best, pick = profit, n
                profits.append(best)
                picks.append(pick)
        self.rows += ranks

    def extend_long(self, ranks: int, options: Options) -> tuple[int, int]:
        """`extend`, skipping most of a long block; returns the skipped clusters' type and number.

        The favourite type earns the most for each annotator. Once it has been picked for as
        many ranks as the largest cluster has, V only repeats itself to the end of the block.
        """
        common = math.lcm(*self.sizes)
        first = max(options, key=lambda option: option[2] * (common // option[1]))
        options = [first, *(option for option in options if option is not first)]
        favourite, skipped = first[0], 0
        while ranks >= self.largest and not skipped:
            self.extend(self.largest, options)
            ranks -= self.largest
            if all(set(picks[-self.largest :]) == {favourite} for picks in self.picks):
                # A period of clusters stays, so that a plan can end here with any remainder.
                skipped = max(0, ranks // self.sizes[favourite] - self.period)
        self.extend(ranks - skipped * self.sizes[favourite], options)
        return favourite, skipped

    def best(self, remainder: int) -> Iterator[tuple[int, int]]:
        """The best plan with this remainder: the row where each cluster ends, and its type."""
        row = self.profits[remainder].index(max(self.profits[remainder]))
        while row > self.largest:
            n = self.picks[remainder][row]
            yield row, n
            row, remainder = row - self.sizes[n], (remainder - 1) % self.period


def most_profitable(
    blocks: Blocks, price: Fraction, objects: int = 0, period: int = 1
) -> tuple[Tally, int]:
    """The best plan whose throughput is ``objects`` modulo ``period``, and the states it took."""
    table = _Table(blocks.sizes, period)
    # Past the blocks that pay, clusters can only set the remainder, and period - 1 of them will do.
    paying = blocks.cheapest.searchsorted(math.ceil(price))
    left = int(blocks.lengths[:paying].sum()) + (period - 1) * table.largest

    earns, scale = price.as_integer_ratio()  # profits are counted in units of 1 / scale
    counts: Counts = {}
    first_rows: list[int] = []
    for b in range(len(blocks.ends)):
        if not (ranks := min(left, blocks.lengths.item(b))):
            break
        left -= ranks
        first_rows.append(table.rows)
        options = [
            (n, blocks.sizes[n], gain)
            for n, cost in enumerate(blocks.costs[b].tolist())
            if (gain := earns - scale * cost) > 0 or period > 1
        ]
        if b < paying and ranks > 4 * table.largest:
            favourite, skipped = table.extend_long(ranks, options)
            counts[b, favourite] = skipped
        else:
            table.extend(ranks, options)

    for row, n in table.best((objects - sum(counts.values())) % period):
        run = bisect(first_rows, row) - 1, n
        counts[run] = counts.get(run, 0) + 1
    return blocks.tally(counts), table.rows * period
