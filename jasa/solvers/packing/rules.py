"""From a rule that gives a cluster's width to the best allocation, judging few clusters."""

import math
import time
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, combinations
from typing import NamedTuple, Protocol

import numpy as np

from jasa.model.checks import Floats, Ints
from jasa.solvers.packing.exact import NOBODY, pack, search, undominated

MAX_LISTED = 100_000  # clusters of one size; where there are more, a sample stands in for them
SAMPLE = 12_000
BATCH = 2048  # clusters judged between two looks at the clock
HIGHS_NODES = 50  # the limit on HiGHS where there is no deadline

Choice = list[tuple[list[int], int]]  # the members and the width of each chosen cluster


class Widths(NamedTuple):
    """Sub-channels for each of some clusters. Infinity means that no number will do."""

    enough: Floats  # shown to serve the cluster
    needed: Floats  # proven to be necessary


class Rule(Protocol):
    """A model of which clusters work. Clusters come as rows of annotators, all of one size."""

    # For each useful size and each annotator, a width below which it is in no such cluster.
    # For size 1 this is the exact width.
    least: dict[int, Floats]

    def glance(self, members: Ints) -> Floats:
        """A cheap lower bound on each cluster's width."""

    def judge(self, members: Ints) -> Widths:
        """Each cluster's width, as closely as it can be found."""


def best_runs(rule: Rule, ranking: Ints, subchannels: int) -> Choice:
    """The best allocation whose clusters are runs of consecutive annotators in the ranking."""
    count = len(ranking)
    widths = {
        size: rule.judge(ranking[np.arange(count - size + 1)[:, None] + np.arange(size)]).enough
        for size in rule.least
    }
    # fewest[j, m] is the least total width of m clusters among the first j annotators.
    fewest = np.full((count + 1, count + 1), np.inf)
    fewest[:, 0] = 0
    for j in range(1, count + 1):
        fewest[j] = fewest[j - 1]
        for size in (size for size in widths if size <= j):
            extended = fewest[j - size, :-1] + widths[size][j - size]
            fewest[j, 1:] = np.minimum(fewest[j, 1:], extended)
    chosen, j, m = [], count, np.flatnonzero(fewest[-1] <= subchannels)[-1]
    while m:
        for size in (size for size in widths if size <= j):
            if fewest[j, m] == fewest[j - size, m - 1] + widths[size][j - size]:
                chosen.append((ranking[j - size : j].tolist(), int(widths[size][j - size])))
                j, m = j - size, m - 1
                break
        else:
            j -= 1
    return chosen


def improve(
    rule: Rule, subchannels: int, best: Choice, bound: int, deadline: float
) -> tuple[Choice, int]:
    """Raise a known allocation and lower a known bound, until they meet or the work runs out."""
    prices, profits = _priced(rule, subchannels)
    bound = min(bound, math.floor((profits + prices * subchannels).min() + 1e-9))
    if len(best) >= bound:
        return best, bound
    # A better allocation must leave room for len(best) clusters beside its widest.
    widest = subchannels - max(0, ((len(best) - profits[1:]) / prices[1:]).max() - 1e-6)
    pool = _Pool(rule, widest)

    # Pack the lower bounds, and judge only clusters like those which that packing hopes for.
    batch = 128
    while pool.complete and len(best) < bound and time.monotonic() < deadline:
        rows, bound = search(pool.members, pool.needed, subchannels, beat=len(best), bound=bound)
        if pool.judged[rows].all() and (pool.enough[rows] > pool.needed[rows]).any() or not rows:
            break
        pool.judge(pool.like(rows, batch))
        found = search(pool.members, pool.enough, subchannels, beat=len(best), bound=bound)
        best, batch = pool.chosen(found.rows) or best, min(2 * batch, BATCH)
    if len(best) == bound:
        return best, bound

    halfway = (time.monotonic() + deadline) / 2
    while not pool.judged.all() and time.monotonic() < halfway:
        pool.judge(np.flatnonzero(~pool.judged)[:BATCH])
    nodes = HIGHS_NODES if deadline == math.inf else None
    found = pack(
        pool.members,
        pool.enough,
        subchannels,
        beat=len(best),
        bound=bound,
        deadline=deadline,
        nodes=nodes,
    )
    best = pool.chosen(found.rows) or best
    if pool.complete and np.array_equal(pool.enough, pool.needed):
        bound = found.bound
    elif pool.complete:
        bound = pack(
            pool.members,
            pool.needed,
            subchannels,
            beat=len(best),
            bound=bound,
            deadline=deadline,
            nodes=nodes,
        ).bound
    return best, bound


def _priced(rule: Rule, subchannels: int) -> tuple[Floats, Floats]:
    """Prices of a sub-channel, in objects, and the most profit that the crowd can make at each.

    A cluster earns 1 − price × width, shared among its members, and no annotator can do better
    than its best share. So the throughput is at most profit + price × L, whatever the price.
    """
    prices = np.append(0, np.geomspace(1 / (subchannels + 1), 1, 200))
    shares = [
        (least <= subchannels) * (1 - np.outer(prices, np.minimum(least, subchannels))) / size
        for size, least in rule.least.items()
    ]
    return prices, np.max(shares, axis=0, initial=0).sum(axis=-1)


class _Pool:
    """Candidate clusters, a padded row for each, and what is known so far of their widths."""

    def __init__(self, rule: Rule, widest: float) -> None:
        self.rule, self.complete = rule, True
        blocks = [
            (block, rule.glance(block))
            for size in rule.least
            for block in self._listed(size, widest)
        ]
        self.members = np.full((sum(len(block) for block, _ in blocks), max(rule.least)), NOBODY)
        start = 0
        for block, _ in blocks:
            self.members[start : start + len(block), : block.shape[1]] = block
            start += len(block)
        self.needed = np.concatenate([[], *(widths for _, widths in blocks)])
        alone = np.append(
            rule.least.get(1, np.full_like(rule.least[max(rule.least)], np.inf)), np.inf
        )
        self.sizes = (self.members != NOBODY).sum(axis=1)
        useful = (self.needed <= widest) & (
            (self.sizes == 1) | (self.needed < alone[self.members].min(axis=1))
        )
        self.members, self.needed, self.sizes = (
            self.members[useful],
            self.needed[useful],
            self.sizes[useful],
        )
        self.judged = self.sizes == 1
        self.enough = np.where(self.judged, self.needed, np.inf)

    def _listed(self, size: int, widest: float) -> Iterator[Ints]:
        """The clusters of this size that might be narrower than each of their members alone."""
        least = self.rule.least[size]
        alone = self.rule.least.get(1, np.inf) if size > 1 else np.inf
        levels = np.unique(least[least <= widest])
        crowds = [np.flatnonzero((least <= width) & (width < alone)) for width in levels]
        listable = sum(math.comb(len(crowd), size) for crowd in crowds) <= MAX_LISTED or size == 1
        rng = np.random.default_rng(0)
        for width, crowd in zip(levels, crowds, strict=True):
            quota = SAMPLE // len(levels) + 1
            if listable or math.comb(len(crowd), size) <= quota:
                members = crowd[_subsets(len(crowd), size)]
                # The others were listed at a smaller width.
                yield members[least[members].max(axis=1) == width]
            else:
                self.complete = False
                yield crowd[rng.random((quota, len(crowd))).argpartition(size)[:, :size]]

    def like(self, rows: list[int], count: int) -> Ints:
        """Those of the rows that are not judged, with ``count`` more of each size and width."""
        waiting = [row for row in rows if not self.judged[row]]
        for size, width in set(zip(self.sizes[waiting], self.needed[waiting], strict=True)):
            similar = np.flatnonzero(~self.judged & (self.sizes == size) & (self.needed == width))
            # Neighbouring rows share members, so the rows are taken from all over.
            waiting += similar[:: len(similar) // count + 1].tolist()
        return np.unique(np.array(waiting, int))

    def judge(self, rows: Ints) -> None:
        for size in np.unique(self.sizes[rows]):
            block = rows[self.sizes[rows] == size]
            self.enough[block], needed = self.rule.judge(self.members[block, :size])
            self.needed[block] = np.maximum(self.needed[block], needed)
        self.judged[rows] = True

    def chosen(self, rows: list[int]) -> Choice:
        return [
            (self.members[row, : self.sizes[row]].tolist(), int(self.enough[row])) for row in rows
        ]


@lru_cache(maxsize=128)
def _subsets(count: int, size: int) -> Ints:
    flat = chain.from_iterable(combinations(range(count), size))
    return np.fromiter(flat, np.int16).reshape(-1, size)
