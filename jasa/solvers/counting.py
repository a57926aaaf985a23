"""The exact solver for many annotators: count clusters instead of placing them. Ours.

A type-n cluster on ℓ sub-channels must end within the first d(n, ℓ) ranked annotators, those whose
SNR is high enough. Any counts x(n, ℓ) can be laid out in order of that deadline, provided that

    the clusters with deadline at most d use at most d annotators, for every d, and Σ ℓ·x ≤ L.

That integer program has a column for each (n, ℓ), however many annotators there are. A price on
sub-channels bounds its optimum and rules most columns out; HiGHS solves what remains.
"""

from typing import NamedTuple

import numpy as np

from jasa.model.checks import Floats, Ints
from jasa.model.system import Types
from jasa.solvers.sequential import Plan
from jasa.solvers.single_type import single_type

MAX_COLUMNS = 20_000
TIME_LIMIT = 120  # seconds for HiGHS; past it the solver fails rather than guess
# Allowance for rounding in the bound. It only ever keeps extra columns.
_MARGIN = 1e-5


class Columns(NamedTuple):
    """The (n, ℓ) pairs, by rising deadline."""

    choice: Ints
    size: Ints
    width: Ints
    deadline: Ints

    def where(self, keep: Ints | np.ndarray) -> "Columns":
        return Columns(*(field[keep] for field in self))


def counting(ranked: Floats, subchannels: int, types: Types) -> Plan:
    """Solve one instance of any size."""
    columns = _columns(ranked, subchannels, types)
    visited = len(columns.size)
    if not visited:
        return Plan([], [], 0)
    bound, losses = _price(columns, subchannels)
    goal = int(bound + _MARGIN)
    for n, kind in enumerate(types):
        plan = single_type(ranked, subchannels, [kind])
        if len(plan.choices) == goal:
            return Plan(np.full(goal, n), plan.widths, visited)
    while True:
        # A solution that uses a column labels at most bound - its loss, so whatever reaches the
        # goal uses only these columns.
        kept = columns.where(losses <= bound - goal + _MARGIN)
        counts = _solve(kept, subchannels)
        if counts.sum() >= goal - 1:
            return Plan(kept.choice.repeat(counts), kept.width.repeat(counts), visited)
        goal -= 1


def _columns(ranked: Floats, subchannels: int, types: Types) -> Columns:
    parts = []
    for n, kind in enumerate(types):
        costs = kind.cost(ranked)
        costs = costs[: costs.searchsorted(subchannels, side="right")]
        ends = np.flatnonzero(np.diff(costs, append=np.inf)) + 1
        ends = ends[ends >= kind.size]
        same = np.ones(len(ends), int)
        parts.append(np.stack([n * same, kind.size * same, costs[ends - 1].astype(int), ends]))
    columns = Columns(*np.concatenate(parts, axis=1))
    return columns.where(columns.deadline.argsort(kind="stable"))


def _price(columns: Columns, subchannels: int) -> tuple[float, Floats]:
    """The linear program's optimum, and each column's reduced cost as a loss.

    At a price μ a sub-channel, an annotator is worth the best (1 - μ·ℓ) / K_n among the columns
    whose deadline it meets. Those worths and μ are feasible duals for any μ, so the bound is valid
    however well the search for the best μ does.
    """
    gaps = np.diff(columns.deadline, prepend=0)
    first = columns.deadline.searchsorted(columns.deadline)

    def duals(price: float) -> tuple[float, Floats]:
        worth = np.maximum((1 - price * columns.width) / columns.size, 0)
        worth = np.maximum.accumulate(worth[::-1])[::-1]
        return price * subchannels + (gaps * worth).sum(), worth

    # The bound is convex in μ. The search is over log μ, as μ can be as small as 1 / L.
    low, high = -np.log(subchannels) - 25, 0.0
    for _ in range(75):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        if duals(np.exp(left))[0] < duals(np.exp(right))[0]:
            high = right
        else:
            low = left
    price = np.exp(high)
    bound, worth = duals(price)
    return bound, columns.size * worth[first] + price * columns.width - 1


def _solve(columns: Columns, subchannels: int) -> Ints:
    """The best counts for these columns, proven and then checked in integers."""
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    total = len(columns.size)
    if not total:
        return np.zeros(0, int)
    if total > MAX_COLUMNS:
        raise ValueError(
            f"these SNRs are so low that clusters come in {total:,} useful widths, and the limit "
            f"is {MAX_COLUMNS:,}; use wider sub-channels (a larger subchannel_bandwidth)"
        )
    # Variables: the counts, then the annotators used up to each column. Running totals keep the
    # matrix sparse; written as prefix sums it is dense, and HiGHS stalls.
    running = sparse.hstack(
        [
            sparse.diags_array(columns.size.astype(float)),
            sparse.eye_array(total, k=-1) - sparse.eye_array(total),
        ]
    )
    zeros, ones = np.zeros(total), np.ones(total)
    result = milp(
        np.concatenate([-ones, zeros]),
        integrality=np.concatenate([ones, zeros]),
        bounds=Bounds(0, np.concatenate([columns.deadline // columns.size, columns.deadline])),
        constraints=[
            LinearConstraint(running, 0, 0),
            LinearConstraint(np.concatenate([columns.width, zeros]), 0, subchannels),
        ],
        options={"mip_rel_gap": 0, "time_limit": TIME_LIMIT},
    )
    if result.status == 0:
        counts = np.rint(result.x[:total]).astype(int)
        in_time = ((counts * columns.size).cumsum() <= columns.deadline).all()
        if in_time and counts @ columns.width <= subchannels:
            return counts
    raise ValueError(f"HiGHS did not prove a valid optimum for this instance: {result.message}")
