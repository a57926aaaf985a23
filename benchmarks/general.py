"""The fading problem for two general solvers, in the most compact form we know.

A type-n cluster on ℓ sub-channels must end within the first d(n, ℓ) ranked annotators. So it is
enough to count the clusters of each (n, ℓ): those with a deadline up to d may use d annotators,
and all together L sub-channels. Running totals keep the matrix sparse, and columns that another
beats in size, width and deadline are left out. Building the model is timed with solving it.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import jasa
from benchmarks.timing import check_equal, fastest
from jasa.model.checks import Floats, Ints
from jasa.model.system import PAPER
from jasa.solvers.sequential.large.blocks import blocks_of

Solver = Callable[[Floats, int], int]

TIME_LIMIT = 10  # seconds


def columns(snr: Floats, subchannels: int) -> tuple[Ints, Ints, Ints]:
    """The size, width and deadline of each useful (n, ℓ), by rising deadline."""
    blocks = blocks_of(np.sort(snr)[::-1], subchannels, PAPER.types)
    sizes, ends, costs = np.array(blocks.sizes), blocks.ends, blocks.costs
    useful = (np.diff(costs, axis=0, append=np.inf) > 0) & (costs <= subchannels)
    useful[:, 1:] &= costs[:, 1:] < costs[:, :-1]  # the paper's types grow in size
    block, n = np.nonzero(useful & (sizes <= ends[:, None]))
    return sizes[n], costs[block, n], ends[block]


def highs(snr: Floats, subchannels: int) -> int:
    sizes, widths, deadlines = columns(snr, subchannels)
    if not (total := len(sizes)):
        return 0
    # The variables are the counts, then the annotators used up to each column.
    steps = np.arange(total)
    rows = np.concatenate([steps, steps, steps[1:], np.full(total, total)])
    places = np.concatenate([steps, total + steps, total + steps[:-1], steps])
    entries = np.concatenate([sizes, -np.ones(total), np.ones(total - 1), widths])
    matrix = sparse.csc_array((entries, (rows, places)), shape=(total + 1, 2 * total))
    counted = np.repeat([1, 0], total)
    result = milp(
        -counted,
        integrality=counted,
        bounds=Bounds(0, np.concatenate([deadlines // sizes, deadlines])),
        constraints=LinearConstraint(matrix, 0, np.append(np.zeros(total), subchannels)),
        options={"mip_rel_gap": 0, "time_limit": TIME_LIMIT},
    )
    if result.status != 0:
        raise TimeoutError(result.message)
    return round(-result.fun)


def cp_sat(snr: Floats, subchannels: int, time_limit: float = TIME_LIMIT) -> int:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    sizes, widths, deadlines = (part.tolist() for part in columns(snr, subchannels))
    counts, used = [], model.new_constant(0)
    for size, deadline in zip(sizes, deadlines, strict=True):
        counts.append(model.new_int_var(0, deadline // size, ""))
        before, used = used, model.new_int_var(0, deadline, "")
        model.add(used == before + size * counts[-1])
    model.add(cp_model.LinearExpr.weighted_sum(counts, widths) <= subchannels)
    model.maximize(cp_model.LinearExpr.sum(counts))
    solver.parameters.num_workers = 1  # as for every other method
    solver.parameters.max_time_in_seconds = time_limit
    if (status := solver.solve(model)) != cp_model.OPTIMAL:
        raise TimeoutError(solver.status_name(status))
    return round(solver.objective_value)


def ours(snr: Floats, subchannels: int) -> int:
    return jasa.solve(snr, subchannels).throughput


def solve_each(solver: Solver, instances: Floats, subchannels: int) -> list[int]:
    return [solver(snr, subchannels) for snr in instances]


SOLVERS: dict[str, Solver] = {"HiGHS": highs, "CP-SAT": cp_sat}


def quickest_general(instances: Floats, subchannels: int, answers: ArrayLike) -> tuple[str, float]:
    """The name and the seconds of the quicker solver. Both must give these answers."""
    seconds = {}
    for name, solver in SOLVERS.items():
        work = partial(solve_each, solver, instances, subchannels)
        check_equal(name, answers, work())
        (seconds[name],) = fastest(work, rounds=2)
    name = min(seconds, key=seconds.__getitem__)
    return f"{name}, the faster general solver", seconds[name]
