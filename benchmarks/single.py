"""One `jasa.solve`, allocation included, against CP-SAT at L = K/2, from K = 10 to a million."""

import sys
from functools import partial

import numpy as np

from benchmarks.general import Solver, cp_sat, ours, solve_each
from benchmarks.timing import Row, check_equal, fastest

# They lie close together around K = 258, past which `jasa.solve` changes its method.
SIZES = (10, 30, 100, 200, 258, 260, 300, 400, 500, 700, 1000, 3000, 10**4, 10**5, 10**6)


def times_faster(annotators: int) -> float:
    draws = 40 if annotators <= 1000 else 3
    instances = np.random.default_rng(annotators).exponential(1, (draws, annotators))
    solvers: list[Solver] = [ours, partial(cp_sat, time_limit=120)]
    works = [partial(solve_each, solver, instances, annotators // 2) for solver in solvers]
    check_equal("CP-SAT", *(work() for work in works))
    our_seconds, their_seconds = fastest(*works, rounds=5 if annotators <= 1000 else 1)
    print(f"  K = {annotators:,}: {their_seconds / our_seconds:.1f} times", file=sys.stderr)
    return their_seconds / our_seconds


def measure() -> list[Row]:
    ratios = {annotators: times_faster(annotators) for annotators in SIZES}
    worst = min(ratios, key=ratios.__getitem__)
    work = f"one `jasa.solve`, K = {SIZES[0]} to {SIZES[-1]:,}, L = K/2"
    return [(work, f"times faster than CP-SAT at the worst size, K = {worst:,}", ratios[worst])]
