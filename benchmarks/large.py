"""A million annotators against sorting their SNRs, and ten million against one million."""

import tracemalloc

import numpy as np

import jasa
from benchmarks.timing import Row, check_equal, fastest

MILLION = 10**6
DRAWS = 3  # the search for a price is luckier on some draws than on others


def seconds(annotators: int, seed: int) -> list[float]:
    """The times of a solve at L = K/2, of a sort and of an argsort, on one Rayleigh draw."""
    snr = np.random.default_rng(seed).exponential(1, annotators)
    allocation = jasa.solve(snr, annotators // 2)
    allocation.verify()
    check_equal("proven optimal", allocation.optimal, True)
    del allocation
    return fastest(
        lambda: jasa.solve(snr, annotators // 2), lambda: np.sort(snr), snr.argsort, rounds=3
    )


def megabytes(annotators: int) -> float:
    """The most memory that one solve holds at a time, besides its input."""
    snr = np.random.default_rng(0).exponential(1, annotators)
    tracemalloc.start()
    jasa.solve(snr, annotators // 2)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def measure() -> list[Row]:
    solve, sort, argsort = np.sum([seconds(MILLION, seed) for seed in range(DRAWS)], axis=0)
    tenfold, _, _ = np.sum([seconds(10 * MILLION, seed) for seed in range(DRAWS)], axis=0)
    work = "one `jasa.solve`, K = {:,}, L = K/2".format
    return [
        (work(MILLION), "time of one `numpy.sort`", solve / sort),
        ("the same", "time of one `numpy.argsort`", solve / argsort),
        ("the same", "peak memory besides its input, MB", megabytes(MILLION)),
        (work(10 * MILLION), "time at a tenth of the size", tenfold / solve),
    ]
