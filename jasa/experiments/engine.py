"""The Monte Carlo engine."""

from collections.abc import Mapping
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jasa.experiments.checkpoints import Checkpoints
from jasa.experiments.experiment import Experiment, build_experiment
from jasa.experiments.progress import progress_bar
from jasa.experiments.results import result_table, stored_or
from jasa.experiments.settings import merged, within
from jasa.experiments.trials import chunks_of, tally
from jasa.experiments.trials import outcomes as chunk_outcomes
from jasa.experiments.workers import in_parallel
from jasa.experiments.yaml_file import read_yaml
from jasa.model.checks import Ints

CACHE = ".jasa-cache"


def run(
    experiment: str | Path | Mapping[str, Any] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: str | Path | None = CACHE,
    progress: bool = True,
    reuse: str | Path | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Run a Monte Carlo experiment, and return one row for each design and point.

    Args:
        experiment: a YAML file, or a mapping with the same keys.
        workers: processes; by default JASA_WORKERS, or every core.
        scheduler: a Dask scheduler's address, or "local"; by default JASA_SCHEDULER, or no Dask.
        cache: where finished chunks are kept; None keeps nothing.
        progress: whether to show a progress bar on standard error.
        reuse: a result file, whose table is returned if it has these settings and this code.
        **settings: experiment keys, which replace those in ``experiment``.

    The result does not depend on ``workers``, ``scheduler`` or ``cache``.

    >>> run(annotators=3, sweep={"subchannels": [0, 10**6]}, trials=50, cache=None)["mean"].tolist()
    [0.0, 3.0]
    """
    if isinstance(experiment, str | Path):
        given = merged(read_yaml(experiment), settings)
        with within(experiment):
            checked = build_experiment(given, Path(experiment).parent)
    elif experiment is None or isinstance(experiment, Mapping):
        checked = build_experiment(merged(experiment or {}, settings))
    else:
        raise ValueError(f"experiment must be a path or a mapping, got {experiment!r}")
    compute = partial(simulate, checked, workers, scheduler, cache, progress)
    if reuse is None:
        return compute()
    return stored_or(
        compute, Path(reuse), settings=checked.settings, fingerprint=checked.fingerprint
    )


def simulate(
    experiment: Experiment,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: str | Path | None = CACHE,
    progress: bool = True,
) -> pd.DataFrame:
    """`run` for an experiment that has been checked."""
    checkpoints = Checkpoints(cache, experiment.fingerprint)
    # Python's integers, which no number of trials can overflow.
    total = np.zeros((len(experiment.designs), len(experiment.points), 3), object)
    missing = []
    for trials in chunks_of(experiment):
        if (sums := checkpoints.load(trials)) is None:
            missing.append(trials)
        else:
            total += sums
    n = experiment.trials
    with (
        progress_bar(n, n - sum(map(len, missing)), progress) as bar,
        closing(in_parallel(partial(tally, experiment), missing, workers, scheduler)) as finished,
    ):
        for trials, sums in finished:
            checkpoints.save(trials, sums)
            total += sums
            bar.update(len(trials))

    first, second, at_optimum = np.moveaxis(total, 2, 0)
    variance = (n * second - first**2) / (n * (n - 1) if n > 1 else np.nan)
    share = np.where(at_optimum < 0, np.nan, at_optimum / n).astype(float)
    error = np.sqrt(variance.astype(float) / n)
    return result_table(experiment, (first / n).astype(float), error, share)


def outcomes(
    experiment: Experiment, cache: str | Path | None = CACHE, most_trials: int = 200_000
) -> dict[str, Ints]:
    """Each design's count on each of the first trials, shape (trials, points)."""
    trials = range(min(most_trials, experiment.trials))
    chunks = [chunk for chunk in chunks_of(experiment) if chunk.start in trials]
    parts = [chunk_outcomes(experiment, trials[chunk.start : chunk.stop]) for chunk in chunks]
    return {name: np.vstack([part[name] for part in parts]) for name in parts[0]}
