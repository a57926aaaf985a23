"""Plans between one that is under the budget and one that is over it.

These only propose plans, each checked against the budget; the proof is in counting.py.
"""

import numpy as np

from jasa.model.checks import Ints
from jasa.solvers.sequential.large.blocks import Blocks


def mix(blocks: Blocks, under: Ints, over: Ints, goal: int) -> tuple[Ints, Ints]:
    """The best mixture found within the budget, and the throughputs that lose no profit."""
    best, lossless = _exchange(blocks, under, over, goal)
    for head, tail in (over, under), (under, over):
        if len(best) < goal:
            spliced, more = _splice(blocks, head, tail, goal)
            best, lossless = max(best, spliced, key=len), np.append(lossless, more)
    return best, np.append(lossless, len(over))


def _exchange(blocks: Blocks, under: Ints, over: Ints, goal: int) -> tuple[Ints, Ints]:
    """Within blocks, trade large clusters for the small ones of ``over``, on equal annotators."""
    counts, wanted = (
        np.bincount(blocks.cells(plan), minlength=blocks.costs.size).reshape(blocks.costs.shape)
        for plan in (under, over)
    )
    surplus, rows = counts - wanted, np.arange(len(counts))
    large, small = (rows, surplus.argmax(axis=1)), (rows, surplus.argmin(axis=1))
    sizes = blocks.sizes[np.array([large[1], small[1]])]
    gained, lost = sizes // np.gcd(*sizes)
    possible = np.minimum(surplus[large] // lost, -surplus[small] // gained)
    made, sums = _subset_sum(gained - lost, possible * (gained > lost), goal - len(under))
    counts[large] -= made * lost
    counts[small] += made * gained
    choices = np.tile(np.arange(len(blocks.sizes)), len(rows)).repeat(counts.ravel())
    return blocks.affordable(choices), len(under) + sums


def _subset_sum(steps: Ints, supply: Ints, target: int) -> tuple[Ints, Ints]:
    """How many of each step to take to come nearest to the target from below; and every sum."""
    # Bundles of 1, 2, 4, ... steps make up any number of them. Bit s of a mask is the sum s.
    bundles, masks = [], [1]
    for i in np.flatnonzero(supply):
        count, left = 1, int(supply[i])
        while left:
            bundles.append((i, count, count * int(steps[i])))
            masks.append(masks[-1] | masks[-1] << bundles[-1][-1])
            left -= count
            count = min(2 * count, left)
    sums = np.flatnonzero(np.frombuffer(f"{masks[-1]:b}"[::-1].encode(), np.uint8) == ord("1"))
    taken, total = np.zeros_like(supply), int(sums[sums <= target][-1])
    for (i, count, amount), without in zip(bundles[::-1], masks[-2::-1], strict=True):
        if not without >> total & 1:
            taken[i] += count
            total -= amount
    return taken, sums


def _splice(blocks: Blocks, head: Ints, tail: Ints, goal: int) -> tuple[Ints, Ints]:
    """Start as ``head`` and finish as ``tail``."""
    head_ends, tail_ends = (np.append(0, blocks.sizes[plan].cumsum()) for plan in (head, tail))
    resume = np.minimum(tail_ends.searchsorted(head_ends), len(tail))
    objects = np.arange(len(head) + 1) + len(tail) - resume
    spent = np.append(0, blocks.widths(head).cumsum())
    spent += np.append(blocks.widths(tail)[::-1].cumsum()[::-1], 0)[resume]
    price = (spent[-1] - spent[0]) / (objects[-1] - objects[0] or 1)
    lossless = objects[spent - spent[0] - price * (objects - objects[0]) < 1e-6]
    # The longest that fits, and the cheapest that may still reach the goal when it is cut short.
    longest = np.where(spent <= blocks.subchannels, objects, -1).argmax()
    cheapest = np.where(objects >= goal, spent, np.inf).argmin()
    plans = (np.append(head[:cut], tail[resume[cut] :]) for cut in (longest, cheapest))
    return max(map(blocks.affordable, plans), key=len), lossless
