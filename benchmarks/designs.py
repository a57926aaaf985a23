"""A user's design on one worker, with its checks and its cache, against a bare loop over draws."""

import tempfile
from collections.abc import Callable
from typing import Any

import numpy as np

import jasa
from benchmarks.timing import Row, check_equal, fastest
from custom.greedy import greedy
from jasa.model.checks import Floats

ANNOTATORS, SUBCHANNELS, TRIALS = 20, 10, 10_000
SYSTEM = jasa.System()


def solving(snr: Floats, subchannels: int, system: jasa.System) -> jasa.Allocation:
    return jasa.solve(snr, subchannels, system)


def best_alone(snr: Floats, subchannels: int, system: jasa.System) -> list[jasa.Cluster]:
    """The manual's first example: the best annotator labels one object, if the spectrum allows."""
    k = int(snr.argmax())
    width = system.subchannels_needed(snr)[0, k]
    return [jasa.Cluster([k], 0, [*range(int(width))])] if width <= subchannels else []


@jasa.batched
def all_alone(snr: Floats, subchannels: int, system: jasa.System) -> Any:
    widths = np.sort(system.subchannels_needed(snr)[0], axis=1)
    return (widths.cumsum(axis=1) <= subchannels).sum(axis=1)


def in_the_engine(design: Callable[..., Any], trials: int) -> float:
    """The mean throughput, computed into an empty cache."""
    budgets: dict[str, Any] = {"annotators": ANNOTATORS, "subchannels": SUBCHANNELS}
    with tempfile.TemporaryDirectory() as cache:
        table = jasa.run(
            budgets, designs=[design], trials=trials, workers=1, cache=cache, progress=False
        )
    return float(table["mean"].item())


def in_a_loop(design: Callable[..., Any], trials: int) -> float:
    total = 0
    for snr in jasa.draws(annotators=ANNOTATORS, trials=trials):
        answer = design(snr, SUBCHANNELS, SYSTEM)
        total += len(answer) if isinstance(answer, list) else answer.throughput
    return total / trials


def in_one_call(design: Callable[..., Any], trials: int) -> float:
    snr = jasa.draws(annotators=ANNOTATORS, trials=trials)
    return float(design(snr, SUBCHANNELS, SYSTEM).mean())


def ratio(design: Callable[..., Any], bare: Callable[..., float], trials: int) -> float:
    check_equal(design.__name__, in_the_engine(design, trials), bare(design, trials))
    ours, theirs = fastest(lambda: in_the_engine(design, trials), lambda: bare(design, trials))
    return ours / theirs


def measure() -> list[Row]:
    size = f"K = {ANNOTATORS}, L = {SUBCHANNELS}"
    plain: dict[str, Callable[..., Any]] = {
        "custom/greedy.py": greedy,
        "a design that calls `jasa.solve`": solving,
        "a design of three lines": best_alone,
    }
    rows = []
    for name, design in plain.items():
        work = f"`jasa.run` of {name}, {TRIALS:,} trials, {size}"
        rows.append((work, "time of its bare loop", ratio(design, in_a_loop, TRIALS)))
    work = f"`jasa.run` of a batched design, {10 * TRIALS:,} trials, {size}"
    return [*rows, (work, "time of one bare call", ratio(all_alone, in_one_call, 10 * TRIALS))]
