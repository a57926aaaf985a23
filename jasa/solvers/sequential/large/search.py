"""The exact solver for many annotators: put a price on objects, and search for the right one. Ours.

At any price, no plan within L sub-channels labels more than (best profit + L) / price objects.
At the right price one most profitable plan is under the budget and another is over it, and a
mixture of the two nearly always meets that bound, which proves it optimal.

Sometimes none can: with odd cluster sizes, say, plans that use every annotator differ by an even
number of objects. The search then repeats among the plans with the wanted remainder, until it
either finds the missing throughput or rules it out.
"""

import itertools
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from jasa.model.checks import Floats, Ints
from jasa.model.system import Types
from jasa.solvers.plan import Plan, most_objects
from jasa.solvers.sequential.large.blocks import Blocks, blocks_of
from jasa.solvers.sequential.large.mixing import mix
from jasa.solvers.sequential.large.priced import most_profitable


class _Search(NamedTuple):
    """What one search for a price established."""

    bound: int  # on the throughput of the plans that were searched
    choices: Ints  # the best plan found within the budget
    price: Fraction
    lossless: Ints  # the most profitable plans' throughputs, if ``choices`` misses the bound
    states: int


def counting(ranked: Floats, subchannels: int, types: Types) -> Plan:
    """Solve one instance of any size."""
    goal = most_objects(len(ranked), subchannels, types)
    if not goal:
        return Plan([], [], 0)
    blocks = blocks_of(ranked, subchannels, types)
    goal, best, price, lossless, states = _search(blocks, _estimate_price(blocks), goal, period=1)
    misses = [lossless]
    while len(best) < goal:
        found = _search(blocks, price, goal, _period(misses, goal))
        best, states = max(best, found.choices, key=len), states + found.states
        misses.append(found.lossless)
        if found.bound < goal:
            goal -= 1
    return Plan(best, blocks.widths(best).astype(int), states)


def _period(misses: list[Ints], goal: int) -> int:
    """The least period that stops each earlier search from straddling the goal again."""

    def straddles(throughputs: Ints, period: int) -> bool:
        alike = throughputs[(throughputs - goal) % period == 0]
        return bool((alike < goal).any() and (alike > goal).any())

    return next(p for p in itertools.count(2) if not any(straddles(x, p) for x in misses))


def _estimate_price(blocks: Blocks) -> Fraction:
    """The price at which the budget runs out if clusters can be split, from a sample of blocks."""
    sample = np.arange(0, len(blocks.ends), 1 + len(blocks.ends) // 5000)
    costs, lengths = blocks.costs[sample], np.add.reduceat(blocks.lengths, sample)
    low, high = 0.5, 2.0 * blocks.subchannels
    while high > low * (1 + 1e-5):
        price = math.sqrt(low * high)
        best = ((price - costs) / blocks.sizes).argmax(axis=1)
        widths = costs[np.arange(len(costs)), best]
        spent = (widths / blocks.sizes[best] * lengths)[widths < price].sum()
        low, high = (low, price) if spent > blocks.subchannels else (price, high)
    return Fraction(low)


def _search(blocks: Blocks, price: Fraction, goal: int, period: int) -> _Search:
    """Look for the right price among the plans whose throughput is ``goal`` modulo ``period``."""
    nothing: Ints = np.zeros(0, int)
    best, states, stride = nothing, 0, Fraction(1, 10_000)
    sides: dict[bool, tuple[Ints, Fraction]] = {}  # over the budget? -> the nearest plan, its cost
    while len(best) < goal:
        choices, profit, visited = most_profitable(blocks, price, goal, period)
        states += visited
        bound = (profit + blocks.subchannels) // price
        if period > 1 and bound < goal:
            return _Search(bound, best, price, nothing, states)
        goal = min(goal, bound)
        settled = len(sides) == 2 and profit == price * len(sides[True][0]) - sides[True][1]
        cost = price * len(choices) - profit
        sides[cost > blocks.subchannels] = choices, cost
        if cost <= blocks.subchannels:
            best = max(best, choices, key=len)
        elif len(sides) == 1:
            best = max(best, blocks.affordable(choices), key=len)
        if len(sides) == 1:
            price *= 1 / (1 + stride) if True in sides else 1 + stride
            stride *= 8
        elif len(best) < goal:
            (under, less), (over, more) = sides[False], sides[True]
            price = (more - less) / (len(over) - len(under))  # where the two are equally good
            # Mixing is slow, so it waits until the bound has come down to what it might reach.
            if len(under) + (blocks.subchannels - less) / price > goal - 1:
                mixed, lossless = mix(blocks, under, over, goal)
                best = max(best, mixed, key=len)
                if settled:
                    return _Search(goal, best, price, lossless, states)
    return _Search(goal, best, price, nothing, states)
