"""A million annotators: time against one sort of their SNRs, peak memory, and growth with K."""

import json
import multiprocessing
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import jasa
from benchmarks.general import highs
from benchmarks.timing import Row, check_equal, fastest
from jasa.model.checks import Floats
from jasa.model.system import PAPER

MILLION = 10**6
REFERENCE = Path(__file__).parents[1] / "tests" / "cases" / "large.jsonl"
SORT, PEAK = "time of one `numpy.sort`", "peak memory of the process, MB"


class Instance(NamedTuple):
    share: float  # L / K
    seed: int = 0
    annotators: int = MILLION
    mean_snr: float = 1
    equal: bool = False
    keywords: dict[str, Any] = PAPER.keywords

    def snr(self) -> Floats:
        draws = np.random.RandomState(self.seed).exponential(self.mean_snr, self.annotators)
        return np.full(self.annotators, self.mean_snr) if self.equal else draws


class Result(NamedTuple):
    throughput: int
    seconds: float
    sorts: float  # the seconds over those of one sort
    megabytes: float


def _run(solver: Callable[..., jasa.Allocation], instance: Instance, rounds: int) -> Result:
    snr, system = instance.snr(), jasa.System(**instance.keywords)
    subchannels = round(instance.share * instance.annotators)
    allocation = solver(snr, subchannels, system=system)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # bytes on macOS, else kilobytes
    allocation.verify()
    check_equal("proven optimal", allocation.optimal, True)
    # Equal SNRs sort in no time, so the sort is always of Rayleigh draws.
    draws = instance._replace(equal=False).snr()
    seconds, sort = fastest(
        lambda: solver(snr, subchannels, system=system), lambda: np.sort(draws), rounds=rounds
    )
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    return Result(allocation.throughput, seconds, seconds / sort, megabytes)


def run(solver: Callable[..., jasa.Allocation], instance: Instance, rounds: int = 5) -> Result:
    """Solve in a process of its own, so that the peak memory is this instance's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(_run, solver, instance, rounds).result()


def reference() -> list[Row]:
    rows = []
    for case in map(json.loads, REFERENCE.read_text().splitlines()):
        if case["annotators"] != MILLION:
            continue
        instance = Instance(case["subchannels"] / MILLION, case["seed"])
        fixed, inverted = run(jasa.solve, instance), run(jasa.solve_inversion, instance)
        check_equal("solve", fixed.throughput, case["throughput"])
        served = np.count_nonzero((1 / np.sort(instance.snr())[::-1]).cumsum() <= MILLION)
        check_equal("inversion", inverted.throughput, highs(np.ones(served), case["subchannels"]))
        size = f"K = {MILLION:,}, L = {instance.share:g}K"
        rows += [
            (f"one `jasa.solve`, {size}", SORT, fixed.sorts, "at most 100x"),
            ("the same", PEAK, fixed.megabytes, "under 1,000"),
            (f"one `jasa.solve_inversion`, {size}", SORT, inverted.sorts, "at most 20x"),
        ]
    return rows


def hard() -> list[Row]:
    twenty = {"rates": np.linspace(1, 0.1, 20).tolist(), "cluster_sizes": range(1, 40, 2)}
    instances = {
        "equal SNRs": Instance(1, equal=True),
        "L far above K": Instance(10),
        "Eq. (9)'s cluster sizes": Instance(2, keywords={"vote_model": "stirling"}),
        "20 rate types": Instance(10, keywords=twenty),
        "mean SNR −20 dB": Instance(100, mean_snr=0.01),
        "mean SNR −30 dB": Instance(2000, mean_snr=0.001),
    }
    results = {name: run(jasa.solve, instance, rounds=2) for name, instance in instances.items()}
    rows = [
        (f"one `jasa.solve`, K = {MILLION:,}, {name} (L = {x.share:,}K)", SORT, found.sorts, "none")
        for (name, x), found in zip(instances.items(), results.values(), strict=True)
    ]
    most = max(found.megabytes for found in results.values())
    return [*rows, (f"the largest of those {len(rows)}", PEAK, most, "under 1,000")]


def tenfold() -> list[Row]:
    small, large = (run(jasa.solve, Instance(0.5, annotators=k)) for k in (MILLION, 10 * MILLION))
    work, target = f"one `jasa.solve`, K = {10 * MILLION:,}, L = 0.5K", "little over 10x"
    return [
        (work, "time at a tenth of the size", large.seconds / small.seconds, target),
        ("the same", "peak memory at a tenth", large.megabytes / small.megabytes, target),
    ]


def measure() -> list[Row]:
    return [*reference(), *hard(), *tenfold()]
