"""The tables of notebooks/inferred_channel.ipynb: rows of results/inference.json, in words."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

Rows = Sequence[Mapping[str, Any]]

_NAMES = {"rayleigh": "Power", "rayleigh_amplitude": "Amplitude", "uniform": "Uniform"}
GROUPS = {"k_sweeps": "K sweeps", "k_ten": "K = 10"}


def name_of(reading: Mapping[str, Any]) -> str:
    """A reading's distribution and pool."""
    pool = "fresh" if reading["pool"] is None else f"best of {reading['pool']}"
    return f"{_NAMES[reading['distribution']]}, {pool}"


def percent(share: float) -> str:
    """A share that is not zero never reads as zero."""
    return "under 0.1%" if 0 < share < 0.001 else f"{share:.1%}"


def value(threshold: float | None) -> str:
    return "never" if pd.isna(threshold) else f"{threshold:g}"


def winners(found: Mapping[str, Any]) -> pd.DataFrame:
    contests = {
        "K sweeps": found["finalists"]["k_sweeps"],
        "K = 10, only the pool fitted": found["other_pools"],
        "K = 10, free choice": found["finalists"]["k_ten"],
    }
    rows = [
        (contest, name_of(row), f"{row['scale']:.3g}", row["end"], percent(row["share"]))
        for contest, leaders in contests.items()
        for row in leaders
    ]
    return _table(rows, ["Panels", "Gains"], ["Scale", "End", "Share"])


def thresholds(found: Mapping[str, Any]) -> pd.DataFrame:
    rows = [
        (
            *(row["id"], row["meaning"], value(row["paper"])),
            *(value(row["stated"]), percent(row["stated_share"])),
            f"{value(row['inferred'])} ({value(row['low'])} to {value(row['high'])})",
            percent(row["inferred_share"]),
        )
        for row in found["thresholds"]
    ]
    columns = ["Threshold", "Paper", "Stated", "Stated share", "Inferred", "Inferred share"]
    return _table(rows, ["Id"], columns)


def predictions(found: Mapping[str, Any]) -> pd.DataFrame:
    rows = [
        (
            *(row["fitted_on"], f"{name_of(row)}, scale {row['scale']:.3g}", row["predicts"]),
            *(", ".join(map(value, row[key])) for key in ("paper", "medians")),
            *(percent(row[key]) for key in ("share", "stated_share", "grid_share")),
        )
        for row in found["predictions"]
    ]
    columns = ["Paper", "Medians", "Share", "Stated share", "Blind share"]
    return _table(rows, ["Fitted on", "Gains", "Predicts"], columns)


def made_up(found: Mapping[str, Any]) -> pd.DataFrame:
    rows = [
        (
            *(GROUPS[group], row["kind"], f"{row['as_good']} of {row['sets']}"),
            *(percent(row[key]) if row["sets"] else "no sets" for key in ("median", "paper")),
        )
        for group, kinds in found["made_up"].items()
        for row in kinds
    ]
    columns = ["Fitted as well", "Their median share", "The paper's share"]
    return _table(rows, ["Panels", "Made-up sets"], columns)


def one_reading(found: Mapping[str, Any]) -> pd.DataFrame:
    rows = [
        (
            *(row["rule"], _NAMES[row["distribution"]], f"{row['scale']:.3g}"),
            *(percent(row[group]) for group in GROUPS),
        )
        for row in found["one_reading"]
    ]
    return _table(rows, ["Rule"], ["Gains", "Scale", *GROUPS.values()])


def _table(rows: Sequence[Sequence[Any]], index: list[str], columns: list[str]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=index + columns).set_index(index)
