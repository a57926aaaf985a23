"""From a rule that gives a cluster's width to the best allocation, and a bound on it."""

import math
import time

import numpy as np

from jasa.extensions.packing.exact import pack
from jasa.extensions.packing.pool import Choice, Pool, Rule, pool_size
from jasa.extensions.packing.search import MASK_BITS, Packed, search
from jasa.model.checks import Floats, Ints

MAX_POOL = 100_000  # With more clusters than this to list, the crowd is solved part by part.
PART, PART_POOL = 24, 10_000  # the most annotators in a part, and the most clusters
PATIENCE = 100  # parts in a row that may fail to help
FIRST_BATCH, LAST_BATCH = 64, 2048  # clusters of one size and width that are judged together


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
    if len(best) == bound:
        return best, bound
    # A better allocation must leave room for len(best) clusters beside its widest.
    widest = subchannels - max(0, ((len(best) - profits[1:]) / prices[1:]).max() - 1e-6)
    crowd = np.flatnonzero(np.min(list(rule.least.values()), axis=0) <= widest)
    if len(crowd) > MASK_BITS or pool_size(rule, crowd, widest) > MAX_POOL:
        return _part_by_part(rule, crowd, subchannels, best, bound, deadline), bound

    pool = Pool(rule, crowd, widest)
    rows, bound = _hope_and_judge(pool, subchannels, len(best), bound, deadline)
    best = pool.chosen(rows) or best
    if len(best) == bound:
        return best, bound

    # The quick search gave up, or it hopes for a cluster whose width is still in doubt.
    while not pool.judged.all() and time.monotonic() < deadline:
        pool.judge(np.flatnonzero(~pool.judged)[:LAST_BATCH])
    rows, proven = pack(pool.members, pool.enough, subchannels, len(best), bound, deadline)
    best = pool.chosen(rows) or best
    if not np.array_equal(pool.enough, pool.needed):
        _, proven = pack(pool.members, pool.needed, subchannels, len(best), bound, deadline)
    return best, proven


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


def _hope_and_judge(pool: Pool, subchannels: int, beat: int, bound: int, deadline: float) -> Packed:
    """Pack the widths that are proven necessary, judge clusters like those chosen, and repeat."""
    best: list[int] = []
    batch = FIRST_BATCH
    while beat < bound and time.monotonic() < deadline:
        hoped, bound = search(pool.members, pool.needed, subchannels, beat, bound, deadline)
        if not hoped:
            break
        if (waiting := pool.like(hoped, batch)).size:
            pool.judge(waiting)
        if pool.enough[hoped].sum() > subchannels:
            hoped, _ = search(pool.members, pool.enough, subchannels, beat, bound, deadline)
        best, beat = hoped or best, max(beat, len(hoped))
        if not waiting.size:
            break
        batch = min(4 * batch, LAST_BATCH)
    return Packed(best, bound)


def _part_by_part(
    rule: Rule, crowd: Ints, subchannels: int, best: Choice, bound: int, deadline: float
) -> Choice:
    """Break up a few clusters at random, add some idle annotators, and pack that part afresh."""

    def merit(choice: Choice) -> tuple[int, int, int]:
        return len(choice), -sum(w for _, w in choice), -sum(len(who) for who, _ in choice)

    rng = np.random.default_rng(0)
    failures = 0
    while len(best) < bound and failures < PATIENCE and time.monotonic() < deadline:
        # Clusters that are wide or large are the likeliest to be improved, so they go first.
        waste = np.array([width**2 * len(who) for who, width in best])
        shuffled = [best[m] for m in np.argsort(rng.exponential(size=len(best)) / waste)]
        broken = rng.integers(1, 6)
        kept, freed = shuffled[broken:], [k for who, _ in shuffled[:broken] for k in who]
        idle = np.setdiff1d(crowd, [k for who, _ in best for k in who])
        part = np.append(np.array(freed, int), rng.permutation(idle))[:PART]
        room = subchannels - sum(width for _, width in kept)
        widest = min(room, 1 + max((width for _, width in best), default=room))
        while pool_size(rule, part, widest) > PART_POOL:
            part = part[:-1]
        pool = Pool(rule, part, widest)
        beat = max(0, len(best) - len(kept) - 1)
        rows, _ = _hope_and_judge(pool, room, beat, bound - len(kept), deadline)
        trial = kept + pool.chosen(rows)
        failures = 0 if merit(trial) > merit(best) else failures + 1
        best = max(trial, best, key=merit)
    return best
