"""Solving a range of an experiment's trials at every point of its sweep."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from jasa.experiments.designs import ONE_BY_ONE, Batch, built_in
from jasa.experiments.experiment import Experiment, Point
from jasa.experiments.settings import within
from jasa.experiments.user_design import run_user_design
from jasa.model.checks import Ints

_CHUNK_CELLS = 2_000_000  # gains, or outcomes of one design, held at once


def chunks_of(experiment: Experiment) -> Iterator[range]:
    """The trials, in tasks whose size does not depend on the trial count or the workers."""
    points = experiment.points
    table = built_in(points[0].system)
    sizes = [ONE_BY_ONE if code else table[name].chunk for name, code in experiment.designs.items()]
    widest = max(p.annotators * (p.subchannels if p.channel.selective else 1) for p in points)
    budgets = len(experiment.sweep.get("subchannels", [None]))
    size = max(1, min(*sizes, _CHUNK_CELLS // max(widest, budgets)))
    for start in range(0, experiment.trials, size):
        yield range(start, min(start + size, experiment.trials))


def batches(experiment: Experiment, trials: range) -> Iterator[tuple[list[int], Batch]]:
    """The draws, with the points they serve: those that differ only in L share one batch."""
    groups: dict[Point, list[int]] = defaultdict(list)
    for index, point in enumerate(experiment.points):
        groups[point if point.channel.selective else point._replace(subchannels=0)].append(index)
    most = max(point.annotators for point in groups)
    drawn = None
    for point in sorted(groups, key=lambda point: (point.channel.identity, point.subchannels)):
        if drawn != (point.channel, point.subchannels):
            drawn = point.channel, point.subchannels
            gains = point.channel.draw(experiment.seed, trials, most, point.subchannels)
        yield (
            groups[point],
            Batch(
                gains[:, : point.annotators],
                trials,
                experiment.seed,
                [experiment.points[index].subchannels for index in groups[point]],
                point.system,
                point.target_snr,
                point.power_budget,
                experiment.settings["measure"],
            ),
        )


def tally(experiment: Experiment, trials: range) -> Ints:
    """For each design and point: the sum, the sum of squares, and the draws at the optimum.

    Integers add up to the same total in any order, which floats do not. The last is -1 where the
    optimum is not known.
    """
    sums = np.full((len(experiment.designs), len(experiment.points), 3), -1, np.int64)
    for points, batch in batches(experiment, trials):
        for row, (name, code) in enumerate(experiment.designs.items()):
            with within(f"design {name!r}"):
                if code:
                    counts, optimum = run_user_design(code, batch)
                else:
                    counts, optimum = batch.counts(name), built_in(batch.system)[name].optimum
            sums[row, points, 0] = counts.sum(axis=0, dtype=np.int64)
            sums[row, points, 1] = np.einsum("tb,tb->b", counts, counts, dtype=np.int64)
            # The selective optimum is too slow to compute unasked, and joint power has a limit.
            affordable = optimum != "selective-exact" or optimum in experiment.designs
            if affordable and batch.measure == "throughput":
                with suppress(ValueError):
                    sums[row, points, 2] = (counts >= batch.counts(optimum)).sum(axis=0)
    return sums


def outcomes(experiment: Experiment, trials: range) -> dict[str, Ints]:
    """Each built-in design's count on every draw, shape (trials, points)."""
    names = [name for name, code in experiment.designs.items() if not code]
    counts = np.zeros((len(names), len(experiment.points), len(trials)), np.int32)
    for points, batch in batches(experiment, trials):
        for row, name in enumerate(names):
            counts[row, points] = batch.counts(name).T
    compact = counts.astype(np.min_scalar_type(-counts.max(initial=1) - 1))
    return dict(zip(names, compact.swapaxes(1, 2), strict=True))
