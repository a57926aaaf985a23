"""Result tables, and the CSV files that hold them. docs/interface.md gives the format."""

import io
import itertools
import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from jasa.experiments.experiment import Experiment
from jasa.files import csv_text, unquote, write_atomically
from jasa.model.checks import Floats

FORMAT_VERSION = 2  # It adds named scores. A table without them is still written as version 1.
Z95 = 1.959963984540054
_REAL = ["mean", "ci_low", "ci_high", "standard_error", "share_optimal"]
_REAL += ["gain", "gain_ci_low", "gain_ci_high"]
_TEXT = ["design", "score", "case", "fingerprint"]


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


def stored(path: Path, settings: dict[str, Any], fingerprint: str) -> pd.DataFrame | None:
    """The result at ``path``, if there is one with these settings and this fingerprint."""
    try:
        table = read_result(path)
    except (OSError, ValueError):
        return None
    return table if table.attrs == {"settings": settings, "fingerprint": fingerprint} else None
