"""`jasa.run`: the mean of each design at each point, with its interval."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from jasa.experiments.experiment import Experiment, Given, experiment_from
from jasa.experiments.outcomes import Outcome, check_same_names
from jasa.experiments.results import Z95, curve_table, result_table, stored
from jasa.experiments.schedule import CACHE, Where, blocks
from jasa.model.checks import Floats


def run(
    experiment: Given = None,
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
        **settings: experiment keys, which replace those in ``experiment``: sweep, annotators,
            subchannels, designs, trials, seed, channel, system, design, baseline, target_snr,
            target_snr_db, power_budget and measure. docs/extending.md describes them.

    The result does not depend on ``workers``, ``scheduler`` or ``cache``.

    >>> run(annotators=3, sweep={"subchannels": [0, 10**6]}, trials=50, cache=None)["mean"].tolist()
    [0.0, 3.0]
    """
    checked = experiment_from(experiment, settings)
    # Only the cache knows which files a user's function reads.
    if reuse is not None and not checked.user_code:
        table = stored(Path(reuse), checked.settings, checked.fingerprint)
        if table is not None:
            return table
    return simulate(checked, Where(workers, scheduler, cache, progress))


def simulate(experiment: Experiment, where: Where | None = None) -> pd.DataFrame:
    """`run` for an experiment that has been checked."""
    curves = {job.name: _Curves(job.name, experiment) for job in experiment.jobs}
    with closing(blocks(experiment, where or Where())) as outcomes:
        for block in outcomes:
            for each in curves.values():
                each.add(block)
    table = result_table(experiment, [rows for each in curves.values() for rows in each.tables()])
    return table.drop(columns=["score", "checked"]) if table["checked"].all() else table


class _Mean:
    """A running mean for each point, with its standard error."""

    def __init__(self) -> None:
        self.trials = 0

    def add(self, values: NDArray[Any]) -> None:
        if not self.trials:
            # Measured from the first trial, the squares stay small and whole numbers stay exact.
            self._origin = values[0].astype(float)
            self._sum, self._squares = np.zeros((2, values.shape[1]))
        deviations = values - self._origin
        self._sum += deviations.sum(axis=0)
        self._squares += np.einsum("tp,tp->p", deviations, deviations)
        self.trials += len(values)

    @property
    def mean(self) -> Floats:
        return (self._origin * self.trials + self._sum) / self.trials

    @property
    def error(self) -> Floats:
        n = self.trials
        variance = (n * self._squares - self._sum**2).clip(min=0) / (n * (n - 1) or np.nan)
        return np.sqrt(variance / n)


class _Curves:
    """One design's means: of its throughput, of its own scores, and of its gains."""

    def __init__(self, design: str, experiment: Experiment) -> None:
        self._design, self._experiment = design, experiment
        self._means: dict[str, _Mean] = defaultdict(_Mean)
        self._gains: dict[str, _Mean] = defaultdict(_Mean)
        self._at_optimum = np.zeros(len(experiment.points))
        self._own: list[str] = []

    def _scores(self, outcome: Outcome) -> list[str]:
        measure = self._experiment.settings["measure"]
        return [name for name in outcome.columns if name == measure or name in outcome.own]

    def add(self, block: dict[str, Outcome]) -> None:
        outcome = block[self._design]
        baseline = block.get(self._experiment.settings.get("baseline", ""))
        check_same_names(self._means or self._scores(outcome), self._scores(outcome))
        self._own = outcome.own
        for score in self._scores(outcome):
            self._means[score].add(outcome.columns[score])
            if baseline and score in self._scores(baseline):
                self._gains[score].add(
                    outcome.columns[score] - baseline.columns[score].astype(float)
                )
        at_optimum = np.array(outcome.at_optimum)
        exact = block.get(outcome.optimum or "")
        # A slow optimum is compared with only if it is one of the experiment's designs.
        if exact and exact.optimum == outcome.optimum and np.isnan(at_optimum).all():
            measure = self._experiment.settings["measure"]
            if measure == "throughput":
                at_optimum = (outcome.columns[measure] >= exact.columns[measure]).sum(axis=0)
        self._at_optimum += at_optimum

    def tables(self) -> Iterable[pd.DataFrame]:
        for score, running in self._means.items():
            checked = score not in self._own
            share = self._at_optimum / running.trials if checked else np.nan
            table = curve_table(self._experiment, self._design, running.mean, running.error, share)
            table.insert(list(table).index("mean"), "score", score)
            if "baseline" in self._experiment.settings:
                paired = self._gains.get(score)
                gain, margin = (paired.mean, Z95 * paired.error) if paired else (np.nan, np.nan)
                table = table.assign(
                    gain=gain, gain_ci_low=gain - margin, gain_ci_high=gain + margin
                )
            yield table.assign(checked=checked)
