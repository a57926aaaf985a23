"""`solve_power`: joint power control, where each cluster has its own target SNR. Ours.

The accounting is the paper's: one power for each annotator, summed. A type-n cluster on ℓ
sub-channels needs the SNR t(n, ℓ), which costs t·Σ 1/g over its members. The highest targets go to
the best gains, so some optimum is sequential, and

    P[m][j][l] = min over n, ℓ of P[m-1][j - K_n][l - ℓ] + t(n, ℓ)·Σ 1/g

is the least power that labels m objects with the best j annotators and at most l sub-channels.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from jasa.model import checks, power
from jasa.model.allocation import Allocation
from jasa.model.checks import Floats, Ints
from jasa.model.system import PAPER, System, Types, check_system
from jasa.model.tolerance import SLACK
from jasa.solvers.plan import Plan, clusters_of, most_objects, rank

MAX_CELLS = 5 * 10**7  # M·K·L
MAX_STEPS = 2 * 10**10  # M·K·L · N·L
_BLOCK_CELLS = 100_000


def solve_power(
    gains: ArrayLike, subchannels: int, power_budget: float | None = None, system: System = PAPER
) -> Allocation:
    """Choose rates, clusters, sub-channels and powers together to label the most objects.

    Of the allocations that do, this is one that uses the least power.

    Args:
        gains: g_k, linear, in any order; shape (annotators,).
        subchannels: L.
        power_budget: P_t; None means the number of annotators.
        system: rates, cluster sizes and link settings.

    >>> solve_power([4, 2, 1, 0.5], subchannels=5).throughput
    3
    """
    gains, order = rank("gains", gains)
    subchannels = checks.count("subchannels", subchannels)
    power_budget = power.power_budget_or_default(power_budget, len(gains))
    types = check_system(system).types
    ranked = gains[order][: _useful(len(gains), subchannels, types)]
    inverse = power.inverse_gains(ranked)[:, None]
    levels = [level[..., 0] for level in _levels(inverse, subchannels, power_budget, types)]

    choices, widths, powers = [], [], np.zeros(len(gains))
    j, budget = (int(levels[-1][:, -1].argmin()), subchannels) if levels else (0, 0)
    for level in reversed(levels[:-1]):
        options = []
        for n, kind in enumerate(types):
            if kind.size <= j:
                targets = kind.threshold(np.arange(1, budget + 1))
                spent = level[j - kind.size, :budget][::-1]
                totals = spent + targets * inverse[j - kind.size : j].sum()
                options.append((totals.min(), n, int(totals.argmin()) + 1))
        _, n, width = min(options)
        members = order[j - types[n].size : j]
        powers[members] = types[n].threshold(width) / gains[members]
        choices.append(n)
        widths.append(width)
        j, budget = j - types[n].size, budget - width
    plan = Plan(choices[::-1], widths[::-1], sum(level.size for level in levels))
    clusters = clusters_of(plan, order, types)
    return Allocation(
        clusters, gains, subchannels, system, True, plan.visited, powers, power_budget
    )


def joint_power_counts(
    ranked: Floats, budgets: Sequence[int], power_budget: float, types: Types
) -> Ints:
    """The throughput of each trial of ranked gains; shape (trials, budgets)."""
    largest = max(budgets)
    useful = _useful(ranked.shape[1], largest, types)
    counts = np.zeros((len(ranked), len(budgets)), np.int32)
    block = max(1, _BLOCK_CELLS // ((useful + 1) * (largest + 1)))
    for start in range(0, len(ranked), block):
        inverse = power.inverse_gains(ranked[start : start + block, :useful].T.copy())
        for m, level in enumerate(_levels(inverse, largest, power_budget, types)):
            within = level.min(axis=0)[list(budgets)] <= power_budget * SLACK
            counts[start : start + block][within.T] = m
    return counts


def _useful(annotators: int, subchannels: int, types: Types) -> int:
    """How many of the best annotators can matter. Refuses a table that is too large."""
    objects = most_objects(annotators, subchannels, types)
    useful = min(annotators, objects * max(kind.size for kind in types))
    cells = objects * useful * subchannels
    if cells > MAX_CELLS or cells * len(types) * subchannels > MAX_STEPS:
        raise ValueError(
            f"joint power control for {annotators:,} annotators and {subchannels:,} sub-channels "
            f"is past the limit of {MAX_CELLS:.0e} table cells or {MAX_STEPS:.0e} steps; "
            "inversion with target_snr='best' works at any size"
        )
    return useful


def _levels(
    inverse: Floats, subchannels: int, power_budget: float, types: Types
) -> Iterator[Floats]:
    """P[m] for m = 0, 1, ... while some trial can afford it, as [j, l, trial]."""
    annotators, trials = inverse.shape
    if not annotators:
        return
    options = [
        (
            kind.size,
            kind.threshold(np.arange(1, subchannels + 1)),
            sliding_window_view(inverse, kind.size, axis=0).sum(axis=-1)[:, None],
        )
        for kind in types
        if kind.size <= annotators
    ]
    level = np.full((annotators + 1, subchannels + 1, trials), np.inf)
    level[0] = 0
    while (affordable := level.min(axis=2) <= power_budget * SLACK).any():
        yield level
        rows = np.flatnonzero(affordable[:, -1])
        least = int(affordable.any(axis=0).argmax())
        following = np.full_like(level, np.inf)
        for size, targets, sums in options:
            first, last = rows[0], min(rows[-1], annotators - size) + 1
            if first >= last:
                continue
            for width in range(1, subchannels - least + 1):
                with np.errstate(over="ignore"):
                    added = targets[width - 1] * sums[first:last]
                spent = level[first:last, least : subchannels + 1 - width] + added
                target = following[first + size : last + size, least + width :]
                np.minimum(target, spent, out=target)
        level = following
