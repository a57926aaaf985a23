"""`jasa.throughput` against drawing its channels, and against the general solvers."""

from functools import partial

import numpy as np

import jasa
from benchmarks.general import SOLVERS, solve_each
from benchmarks.timing import Row, check_equal, fastest
from jasa.model.checks import Floats

TRIALS = 100_000
SAMPLE = 200  # the trials that the general solvers repeat


def draw(annotators: int) -> Floats:
    return np.random.default_rng(0).exponential(1, (TRIALS, annotators))


def one_budget(annotators: int, subchannels: int) -> list[Row]:
    snr = draw(annotators)
    ours, numpy = fastest(
        lambda: jasa.throughput(snr, subchannels), lambda: draw(annotators).sort(), rounds=15
    )
    work = f"`jasa.throughput`, {TRIALS:,} trials, K = {annotators}, L = {subchannels}"
    rows = [(work, "time of drawing and sorting the gains", ours / numpy, "at most 1.0x")]
    answers = jasa.throughput(snr, subchannels)[:SAMPLE]
    for name, solver in SOLVERS.items():
        each = partial(solve_each, solver, snr[:SAMPLE], subchannels)
        check_equal(name, answers, each())
        speedup = (fastest(each, rounds=2)[0] / SAMPLE) / (ours / TRIALS)
        rows.append(("the same, per instance", f"times faster than {name}", speedup, "10,000x"))
    return rows


def all_budgets() -> Row:
    snr, budgets = draw(10), range(1, 61)
    singly = [jasa.throughput(snr, budget) for budget in budgets]
    check_equal("all budgets", jasa.throughput(snr, budgets).T, singly)
    together, alone = fastest(
        lambda: jasa.throughput(snr, budgets), lambda: jasa.throughput(snr, 10), rounds=15
    )
    work = f"`jasa.throughput`, {TRIALS:,} trials, K = 10, all of L = 1..60"
    return work, "time of L = 10 alone", together / alone, "at most 3x"


def measure() -> list[Row]:
    sizes = (10, 10), (10, 60), (30, 10), (100, 10)
    return [*(row for size in sizes for row in one_budget(*size)), all_budgets()]
