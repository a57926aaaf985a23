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
from bisect import bisect_left
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from jasa.model.checks import Floats, Ints
from jasa.model.system import Types
from jasa.solvers.plan import Plan, most_objects
from jasa.solvers.sequential.large.blocks import Blocks, Tally, blocks_of, longest
from jasa.solvers.sequential.large.mixing import mix
from jasa.solvers.sequential.large.priced import most_profitable


@dataclass
class _Progress:
    """What is known so far. The optimum lies between ``best.objects`` and ``bound``."""

    best: Tally  # the best plan within the budget
    bound: int
    price: Fraction  # the next one to try
    # For each search that ended short of the bound, the throughputs of its most profitable plans.
    misses: list[Ints] = field(default_factory=list)
    states: int = 0


def price_search(ranked: Floats, subchannels: int, types: Types) -> Plan:
    """An optimal plan for SNRs ranked best first, at any size."""
    bound = most_objects(len(ranked), subchannels, types)
    if not bound:
        return Plan([], [], 0)
    blocks = blocks_of(ranked, subchannels, types)
    nothing = blocks.tally({})
    known = _Progress(nothing, bound, _estimate_price(blocks))
    while known.best.objects < known.bound:
        _search(blocks, known, _next_period(known))
    return blocks.plan(known.best.counts, known.states)


def _search(blocks: Blocks, known: _Progress, period: int) -> None:
    """Look for the right price among the plans whose throughput is the bound modulo ``period``."""
    # The latest most profitable plans on the two sides of the budget.
    under: Tally | None = None
    over: Tally | None = None
    step = Fraction(1, 10_000)
    while known.best.objects < known.bound:
        price = known.price
        plan, states = most_profitable(blocks, price, known.bound, period)
        known.states += states
        known.best = longest(known.best, blocks.affordable(plan.counts))
        # This is (best profit + L) / price, with less arithmetic on fractions.
        limit = plan.objects + (blocks.subchannels - plan.subchannels) // price
        if period > 1 and limit < known.bound:
            known.bound -= 1  # this says nothing about the other remainders
            return
        known.bound = min(known.bound, limit)

        # The price is right once no plan beats the two that it was chosen to balance.
        settled = under and over and plan.profit(price) == over.profit(price)
        if plan.subchannels > blocks.subchannels:
            over = plan
        else:
            under = plan
        if under is None or over is None:
            known.price *= 1 + step if over is None else 1 / (1 + step)
            step *= 8
        elif known.best.objects < known.bound:
            # The price at which the two are equally profitable.
            extra = over.subchannels - under.subchannels
            known.price = Fraction(extra, over.objects - under.objects)
            # Mixing is slow, so it waits until the bound has come down to what it might reach.
            spare = blocks.subchannels - under.subchannels
            if spare > known.price * (known.bound - 1 - under.objects):
                mixture = mix(blocks, under, over, known.bound)
                known.best = longest(known.best, mixture.plan)
                if settled:
                    known.misses.append(mixture.throughputs)
                    return


def _next_period(known: _Progress) -> int:
    """The least period that stops each earlier search from straddling the bound again."""

    def straddles(throughputs: Ints, period: int) -> bool:
        alike = throughputs[(throughputs - known.bound) % period == 0]
        return bool((alike < known.bound).any() and (alike > known.bound).any())

    periods = itertools.count(1)
    return next(p for p in periods if not any(straddles(miss, p) for miss in known.misses))


def _estimate_price(blocks: Blocks) -> Fraction:
    """The price at which the budget runs out if clusters can be split, from a sample of blocks."""
    sample = np.arange(0, len(blocks.ends), 1 + len(blocks.ends) // 5000)
    costs, sizes = blocks.costs[sample].astype(float), np.array(blocks.sizes, float)
    # What each block would spend on each type.
    spending = costs / sizes * np.add.reduceat(blocks.lengths, sample)[:, None]
    cheapest, rows = blocks.cheapest[sample].tolist(), np.arange(len(sample))
    low, high = 0.5, 2.0 * blocks.subchannels
    while high > low * (1 + 1e-5):
        price = math.sqrt(low * high)
        paying = bisect_left(cheapest, price)
        best = ((price - costs[:paying]) / sizes).argmax(axis=1)
        spent = spending[rows[:paying], best].sum()
        low, high = (low, price) if spent > blocks.subchannels else (price, high)
    return Fraction(low)
