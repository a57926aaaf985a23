"""Seconds against K at L = K/2 for four exact methods, written to scaling.csv for the figure."""

import time
from pathlib import Path

import numpy as np
import pandas as pd

import jasa
from benchmarks.general import SOLVERS, Solver, ours
from benchmarks.timing import Row, check_equal
from jasa.files import csv_text, write_atomically
from jasa.model.checks import Floats

TABLE = Path(__file__).parents[1] / "jasa/data/scaling.csv"
SIZES = (6, 10, 20, 30, 40, 50, 60, 80, 100, 300, 1000, 3000, 10**4, 30_000, 10**5, 300_000, 10**6)
DRAWS = 5
PATIENCE = 3  # seconds; a method that takes longer is not tried on a larger size


def tree(snr: Floats, subchannels: int) -> int:
    try:
        return jasa.solve(snr, subchannels, method="tree").throughput
    except ValueError as error:  # the node limit
        raise TimeoutError(error) from error


def timed(solver: Solver, annotators: int) -> tuple[float, float]:
    """The median seconds and the mean throughput over the same draws for every method."""
    seconds, throughputs = [], []
    for snr in np.random.default_rng(annotators).exponential(1, (DRAWS, annotators)):
        start = time.perf_counter()
        throughputs.append(solver(snr, annotators // 2))
        seconds.append(time.perf_counter() - start)
    return float(np.median(seconds)), float(np.mean(throughputs))


def measure() -> list[Row]:
    points = []
    for method, solver in {"Algorithm 1": tree, **SOLVERS, "jasa.solve": ours}.items():
        timed(solver, SIZES[0])  # warm-up
        for annotators in SIZES:
            try:
                seconds, throughput = timed(solver, annotators)
            except TimeoutError:
                break
            points.append((method, annotators, annotators // 2, seconds, throughput))
            if seconds > PATIENCE:
                break
    columns = ["method", "annotators", "subchannels", "seconds", "throughput"]
    table = pd.DataFrame(points, columns=columns)
    answers = table.groupby("annotators")["throughput"]
    check_equal("scaling", answers.min(), answers.max())
    write_atomically(TABLE, csv_text(table.round({"seconds": 7})))
    reached = table.loc[table["method"] == "Algorithm 1", "annotators"].max()
    against = "largest K solved within its node limit"
    return [("the paper's Algorithm 1, L = K/2", against, float(reached))]
