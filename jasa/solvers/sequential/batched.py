"""`throughput`: the dynamic program of frontier.py, run across many trials at once.

Trials lie along the last axis and costs are small integers, so each step is one vector operation
on a block that fits in cache.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from jasa.model import checks
from jasa.model.checks import Floats, Ints
from jasa.model.system import PAPER, System, Types, check_system
from jasa.model.tolerance import SLACK
from jasa.solvers.fading import best_plan
from jasa.solvers.plan import check_annotators, most_objects

# Tuned with benchmarks/. They change the speed, never the answer.
_BLOCK_CELLS = 1_000_000  # trials × annotators in one pass of the dynamic program
_FLOAT_CELLS = 60_000  # the same for the floating-point steps before it
_NETWORK_ANNOTATORS = 40  # up to here a sorting network on the costs beats sorting the SNRs
_TABLE_CELLS = 10**8  # past here one trial at a time is quicker


def throughput(
    snr: ArrayLike, subchannels: int | Sequence[int] | Ints, system: System = PAPER
) -> Ints:
    """The optimal number of labelled objects in each trial.

    Args:
        snr: linear SNRs, shape (trials, annotators).
        subchannels: L, or a sequence of budgets, which costs little more than one.
        system: rates, cluster sizes and link settings.

    Returns:
        Shape (trials,), or (trials, budgets) for a sequence.

    >>> throughput([[7, 7, 1, 1, 1], [1, 1, 1, 1, 1]], [2, 4]).tolist()
    [[2, 3], [1, 1]]
    """
    snr = checks.real_array("snr", snr, "trials", "annotators")
    check_annotators("snr", snr.shape[1])
    given: Any = subchannels
    several = np.iterable(given) and not isinstance(given, str)
    budgets = [checks.count("subchannels", x) for x in (given if several else [given])]
    counts = best_counts(snr, budgets, check_system(system).types)
    return counts if several else counts[:, 0]


def best_counts(snr: Floats, budgets: Sequence[int], types: Types) -> Ints:
    """`throughput` for any set of types, none included; shape (trials, budgets)."""
    trials, annotators = snr.shape
    counts = np.zeros((len(budgets), trials), np.int32)

    def check(part: Floats) -> None:
        if not checks.all_linear(part):
            checks.linear_array("snr", snr, "trials", "annotators")

    largest = max(budgets, default=0)
    objects = most_objects(annotators, largest, types) if types else 0
    if not objects:
        check(snr)
        return counts.T
    useful = min(annotators, objects * max(kind.size for kind in types))
    loads = [kind.load for kind in types]
    dearest = math.ceil((largest + 1) * max(loads) / min(loads)) + 1
    if len(types) * useful * objects > _TABLE_CELLS or dearest > checks.MAX_COUNT:
        check(snr)
        for trial, row in enumerate(snr):
            ranked = np.sort(row)[::-1]
            counts[:, trial] = [len(best_plan(ranked, b, types).choices) for b in budgets]
        return counts.T

    dtype = np.min_scalar_type(largest + 1 + dearest)
    limits = np.array(budgets, dtype)[:, None]
    block = max(1, _BLOCK_CELLS // useful)
    for start in range(0, trials, block):
        costs = _ranked_costs(snr[start : start + block], useful, largest, types, dtype, check)
        found = np.zeros((len(budgets), costs[0].shape[1]), np.min_scalar_type(objects))
        for need in _needs(costs, largest, types):
            found += (need <= limits).view(np.uint8)
        counts[:, start : start + block] = found
    return counts.T


def _ranked_costs(
    snr: Floats,
    useful: int,
    budget: int,
    types: Types,
    dtype: np.dtype[Any],
    check: Callable[[Floats], None],
) -> Ints:
    """Eq. (11) as costs[type, rank, trial], for the ``useful`` best annotators."""
    trials, annotators = snr.shape
    by_network = annotators <= _NETWORK_ANNOTATORS and trials >= 1000
    rows = annotators if by_network else useful
    costs = np.empty((rows, len(types), trials), dtype)
    # Below this no type fits the budget; raising SNRs to it keeps the costs within the dtype.
    hopeless = min(kind.load for kind in types) / (budget + 1)
    step = max(1, _FLOAT_CELLS // annotators)
    for start in range(0, trials, step):
        part = snr[start : start + step]
        check(part)
        if not by_network:
            part = np.sort(part, axis=1)[:, : -useful - 1 : -1]
        nats = part.T.copy()
        np.log1p(nats, out=nats).clip(hopeless, np.inf, out=nats)
        widths = np.empty_like(nats)
        for n, kind in enumerate(types):
            np.ceil(np.divide(kind.load / SLACK, nats, out=widths), out=widths)
            costs[:, n, start : start + step] = widths
    if by_network:
        # Every type's cost falls as the SNR rises, so sorting the costs ranks the annotators.
        lanes, spare = list(costs), np.empty_like(costs[0])
        for i, j in _sorting_network(annotators):
            np.minimum(lanes[i], lanes[j], out=spare)
            np.maximum(lanes[i], lanes[j], out=lanes[j])
            lanes[i], spare = spare, lanes[i]
        return np.stack(lanes[:useful], axis=1)
    return costs.swapaxes(0, 1).copy()


def _needs(costs: Ints, budget: int, types: Types) -> list[Ints]:
    """For m = 1, 2, ...: the fewest sub-channels that label m objects in each trial."""
    _, annotators, trials = costs.shape
    smallest, largest = min(kind.size for kind in types), max(kind.size for kind in types)
    first, level = 0, np.zeros((1, trials), costs.dtype)  # level[i] is F[m][first + i]
    needs: list[Ints] = []
    while first + smallest <= annotators:
        last = min(first + len(level) - 1 + largest, annotators)
        following = np.full((last - first - smallest + 1, trials), budget + 1, costs.dtype)
        for kind, cost in zip(types, costs, strict=True):
            ending = cost[first + kind.size - 1 :][: len(level)]
            target = following[kind.size - smallest :][: len(ending)]
            np.minimum(target, level[: len(ending)] + ending, out=target)
        alive = np.flatnonzero(following.min(axis=1) <= budget)
        if not alive.size:
            break
        first, level = first + smallest + alive[0], following[alive[0] : alive[-1] + 1]
        needs.append(level.min(axis=0))
    return needs


@cache
def _sorting_network(length: int) -> list[tuple[int, int]]:
    """The pairs that Batcher's odd-even merge sort compares."""
    pairs = []
    for power in range((length - 1).bit_length()):
        run = 1 << power
        for gap in (run >> shift for shift in range(power + 1)):
            for start in range(gap % run, length - gap, 2 * gap):
                for i in range(start, min(start + gap, length - gap)):
                    if i // (2 * run) == (i + gap) // (2 * run):
                        pairs.append((i, i + gap))
    return pairs
