"""Result tables, and the CSV files that hold them. docs/interface.md gives the format."""

import io
import itertools
import json
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from jasa.experiments.chunks import Block, Outcome, check_same_names
from jasa.experiments.designs import BuiltIn
from jasa.experiments.experiment import Experiment
from jasa.files import csv_text, unquote, write_atomically
from jasa.model.checks import Floats

FORMAT_VERSION = 2  # It adds named scores. A table without them is still written as version 1.
Z95 = 1.959963984540054
_REAL = ["mean", "ci_low", "ci_high", "standard_error", "share_optimal"]
_REAL += ["gain", "gain_ci_low", "gain_ci_high"]
_TEXT = ["design", "score", "case", "fingerprint"]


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


class Curves:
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

    def add(self, block: Block) -> None:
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
        self._at_optimum += self._matches(outcome, block)

    def _matches(self, outcome: Outcome, block: Block) -> NDArray[Any]:
        """How many trials match the optimum. A slow one is known only if it is a design here."""
        measure = self._experiment.settings["measure"]
        if np.isnan(outcome.at_optimum).all() and measure == "throughput":
            for name, design in self._experiment.designs.items():
                if isinstance(design, BuiltIn) and design.name == outcome.optimum:
                    best = block[name].columns["throughput"]
                    return (outcome.columns["throughput"] >= best).sum(axis=0)
        return np.array(outcome.at_optimum)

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


def trial_table(experiment: Experiment, found: Block, resources: bool) -> pd.DataFrame:
    measure, baseline = experiment.settings["measure"], experiment.settings.get("baseline")
    points = point_table(experiment)
    front = points.loc[points.index.repeat(experiment.trials)].reset_index(drop=True)
    trial = np.tile(np.arange(experiment.trials), len(points))
    parts = []
    for design, outcome in found.items():
        columns = {
            name: values.T.ravel().astype(int if values.dtype.kind == "i" else float)
            for name, values in outcome.columns.items()
            if resources or name == measure or name in outcome.own
        }
        if baseline and measure in columns and measure in found[baseline].columns:
            columns["gain"] = columns[measure] - found[baseline].columns[measure].T.ravel()
        parts.append(front.assign(design=design, trial=trial).join(pd.DataFrame(columns)))
    table = result_table(experiment, parts)
    if unchecked := [design for design, outcome in found.items() if outcome.own]:
        table["checked"] = ~table["design"].isin(unchecked)
    return table


def point_table(experiment: Experiment) -> pd.DataFrame:
    """A row for each point, with its swept values."""
    values = [
        [json.dumps(value) if isinstance(value, list | dict) else value for value in axis]
        for axis in experiment.sweep.values()
    ]
    return pd.DataFrame(itertools.product(*values), columns=list(experiment.sweep))


def curve_table(
    experiment: Experiment, design: str, mean: Floats, error: Floats, share_optimal: ArrayLike
) -> pd.DataFrame:
    """One design's rows, from a mean and its standard error at each point."""
    return point_table(experiment).assign(
        design=design,
        mean=mean,
        ci_low=mean - Z95 * error,
        ci_high=mean + Z95 * error,
        standard_error=error,
        trials=experiment.trials,
        share_optimal=share_optimal,
    )


def result_table(experiment: Experiment, parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The parts as one table, which carries the settings that produced it."""
    table = pd.concat(parts, ignore_index=True)
    table.attrs = {"settings": experiment.settings, "fingerprint": experiment.fingerprint}
    return table


def write_result(result: pd.DataFrame, path: str | Path) -> None:
    """Write the table. Its settings go in the first row alone, which keeps the file small."""
    first = {"fingerprint": result.attrs["fingerprint"]}
    first["settings"] = json.dumps(result.attrs["settings"])
    table = result.reset_index(drop=True).assign(format_version=1)
    if "score" in table:
        table["format_version"], first["rows"] = 2, len(table)
    write_atomically(path, csv_text(table.join(pd.DataFrame([first]))))


def read_result(path: str | Path) -> pd.DataFrame:
    """Read a result file. ``attrs["settings"]`` holds the settings that produced it."""
    content = Path(path).read_bytes()
    try:
        table = pd.read_csv(
            io.BytesIO(content),
            dtype=dict.fromkeys(_TEXT, str) | dict.fromkeys(_REAL, float),
            keep_default_na=False,
            na_values=[""],
        )
        version = table["format_version"].max(skipna=False)
        if version <= FORMAT_VERSION:
            settings = json.loads(table.pop("settings").dropna().iloc[0])
            attrs = {"settings": settings, "fingerprint": table.pop("fingerprint").dropna().iloc[0]}
            expected = len(settings["designs"]) * math.prod(map(len, settings["sweep"].values()))
            if version == 2:
                expected = int(table.pop("rows").dropna().iloc[0])
        elif not version > FORMAT_VERSION:
            raise ValueError("a row has no format version")
    except (ValueError, LookupError, TypeError) as error:
        raise ValueError(f"{path} is not a whole jasa result file ({error!r})") from None
    if version > FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {version}, which needs a newer release of jasa"
        )
    if len(table) != expected:
        raise ValueError(f"{path} has {len(table)} rows, but its settings call for {expected}")
    table = table.drop(columns="format_version").map(unquote)
    table.attrs = attrs
    return table


def stored(path: Path, experiment: Experiment, settings: dict[str, Any]) -> pd.DataFrame | None:
    """The table at ``path`` if it is current. One from a user's code never counts as current."""
    if experiment.user_code:
        return None
    try:
        table = read_result(path)
    except (OSError, ValueError):
        return None
    current = {"settings": settings, "fingerprint": experiment.fingerprint}
    return table if table.attrs == current else None
