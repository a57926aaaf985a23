"""Result tables, and the CSV files that hold them. docs/interface.md gives the format."""

import io
import itertools
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from jasa.experiments.experiment import Experiment
from jasa.files import csv_text, unquote, write_atomically

FORMAT_VERSION = 1
Z95 = 1.959963984540054
_REAL = ("mean", "ci_low", "ci_high", "standard_error", "share_optimal")


def result_table(
    experiment: Experiment, mean: ArrayLike, standard_error: ArrayLike, share_optimal: ArrayLike
) -> pd.DataFrame:
    """One row for each design and point, from arrays of shape (designs, points)."""
    values = [
        [json.dumps(value) if isinstance(value, list | dict) else value for value in axis]
        for axis in experiment.sweep.values()
    ]
    rows = itertools.product(experiment.designs, *values)
    table = pd.DataFrame(rows, columns=["design", *experiment.sweep])[[*experiment.sweep, "design"]]
    mean, error = np.ravel(mean), np.ravel(standard_error)
    table = table.assign(
        mean=mean,
        ci_low=mean - Z95 * error,
        ci_high=mean + Z95 * error,
        standard_error=error,
        trials=experiment.trials,
        share_optimal=np.ravel(share_optimal),
    )
    table.attrs = {"settings": experiment.settings, "fingerprint": experiment.fingerprint}
    return table


def write_result(result: pd.DataFrame, path: str | Path) -> None:
    """Write the table. Its settings go in the first row alone, which keeps the file small."""
    first = {"fingerprint": result.attrs["fingerprint"]}
    first["settings"] = json.dumps(result.attrs["settings"])
    table = result.reset_index(drop=True).assign(format_version=FORMAT_VERSION)
    write_atomically(path, csv_text(table.join(pd.DataFrame([first]))))


def read_result(path: str | Path) -> pd.DataFrame:
    """Read a result file. ``attrs["settings"]`` holds the settings that produced it."""
    content = Path(path).read_bytes()
    try:
        table = pd.read_csv(
            io.BytesIO(content),
            dtype={"design": str, "fingerprint": str} | dict.fromkeys(_REAL, float),
            keep_default_na=False,
            na_values=[""],
        )
        version = table["format_version"].max(skipna=False)
        if version <= FORMAT_VERSION:
            settings = json.loads(table.pop("settings").dropna().iloc[0])
            attrs = {"settings": settings, "fingerprint": table.pop("fingerprint").dropna().iloc[0]}
            expected = len(settings["designs"]) * np.prod(
                [len(v) for v in settings["sweep"].values()]
            )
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


def stored_or(compute: Callable[[], pd.DataFrame], path: Path, **attrs: Any) -> pd.DataFrame:
    """The result at ``path`` if it has this fingerprint and these settings; else a new one."""
    try:
        if (stored := read_result(path)).attrs == attrs:
            return stored
    except (OSError, ValueError):
        pass
    return compute()
