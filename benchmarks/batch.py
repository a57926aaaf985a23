"""`jasa.throughput` against drawing its channels, and against the general solvers."""

import numpy as np

import jasa
from benchmarks.general import quickest_general
from benchmarks.timing import Row, fastest
from jasa.model.checks import Floats

TRIALS = 100_000
SAMPLE = 200  # the trials that the general solvers repeat


def draw(annotators: int) -> Floats:
    return np.random.default_rng(0).exponential(1, (TRIALS, annotators))


def against_drawing(annotators: int, subchannels: int) -> Row:
    snr = draw(annotators)
    ours, numpy = fastest(
        lambda: jasa.throughput(snr, subchannels), lambda: draw(annotators).sort(), rounds=15
    )
    work = f"`jasa.throughput`, {TRIALS:,} trials, K = {annotators}, L = {subchannels}"
    return work, "time of drawing and sorting the gains", ours / numpy


def against_general(annotators: int, subchannels: int) -> Row:
    snr = draw(annotators)
    (ours,) = fastest(lambda: jasa.throughput(snr, subchannels))
    answers = jasa.throughput(snr, subchannels)[:SAMPLE]
    name, theirs = quickest_general(snr[:SAMPLE], subchannels, answers)
    work = f"`jasa.throughput`, for each trial, K = {annotators}, L = {subchannels}"
    return work, f"times faster than {name}", (theirs / SAMPLE) / (ours / TRIALS)


def measure() -> list[Row]:
    sizes = (10, 10), (10, 60), (30, 10), (100, 10)
    return [*(against_drawing(*size) for size in sizes), against_general(30, 10)]
