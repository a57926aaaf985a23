"""What a result table holds, and the same table in the wide form that other tools read."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

_SETTING = re.compile(r"annotators|subchannels|target_snr(_db)?|power_budget|case|\w+\.\w+")
_BOOKKEEPING = re.compile(r"trial|gain|(annotators|subchannels|power)_used|type_\d+")


def check_result(result: Any) -> None:
    columns = set(result) if isinstance(result, pd.DataFrame) and len(result) else set()
    if not ({"design", "mean", "ci_low", "ci_high"} <= columns or {"design", "trial"} <= columns):
        raise ValueError(
            "result must be a table from jasa.run, jasa.run_trials or jasa.read_result, "
            "with some rows"
        )


def axes_of(result: pd.DataFrame) -> list[str]:
    """The swept settings. A column that the user has added counts only if it tells rows apart."""
    front = list(result.columns[: result.columns.get_loc("design")])
    # Some of pandas' operations drop the settings, and the columns' names then have to serve.
    swept = result.attrs.get("settings", {}).get("sweep") or filter(_SETTING.fullmatch, front)
    axes = [axis for axis in swept if axis in result]
    within = [column for column in ("design", "score", "trial") if column in result]
    for added in front:
        if added not in axes + within and result.duplicated(axes + within).any():
            axes.append(added)
    return axes


def measure_of(result: pd.DataFrame) -> str:
    return result.attrs.get("settings", {}).get("measure", "throughput")


def scores_of(result: pd.DataFrame) -> list[str]:
    """What the designs are scored by: the measure, and any named numbers of their own."""
    if "score" in result:
        return list(result["score"].unique())
    if "trial" not in result or "checked" not in result:
        return [measure_of(result)]
    after = result.loc[:, "trial":].select_dtypes("number")
    return [name for name in after if not _BOOKKEEPING.fullmatch(name)]


def fixed_budgets(result: pd.DataFrame) -> str:
    """The budgets that the sweep holds still, as in "L = 10"."""
    settings = result.attrs.get("settings", {})
    sweep = settings.get("sweep", {})
    varied = set(result).union(sweep, *sweep.get("case", {}).values())
    return ", ".join(
        f"{symbol} = {settings[key]:,}"
        for key, symbol in (("annotators", "K"), ("subchannels", "L"))
        if settings.get(key) is not None and key not in varied
    )


def shown(value: Any) -> str:
    """A swept value as text. A table holds a null as NaN."""
    if pd.isna(value):
        return "None"
    return f"{value:g}" if isinstance(value, float) else str(value)


def wide_table(result: pd.DataFrame, values: str | Sequence[str] = "mean") -> pd.DataFrame:
    """The result with a row for each point and a column for each design.

    Args:
        result: a table from `run`, `read_result` or `run_trials`.
        values: the column or columns to spread. Any but the mean adds its name to the design's.

    Names keep only letters, digits and underscores, so pgfplots and MATLAB read them unchanged.

    >>> import jasa
    >>> sweep = {"subchannels": [0, 10**6]}
    >>> wide_table(jasa.run(annotators=3, sweep=sweep, designs=["type-1"], trials=9, cache=None))
       subchannels  type_1
    0            0     0.0
    1      1000000     3.0
    """
    check_result(result)
    main = scores_of(result)[0] if "trial" in result else "mean"
    wanted = [main if values == "mean" else values] if isinstance(values, str) else list(values)
    if missing := [value for value in wanted if value not in result]:
        raise ValueError(f"values: the result has no column {missing[0]!r}")
    point = axes_of(result) + (["trial"] if "trial" in result else [])
    curve = ["design", "score"] if "score" in result else ["design"]
    if result.duplicated(point + curve).any():
        raise ValueError("result has several rows for the same design and point")
    table = result[point].drop_duplicates().reset_index(drop=True)
    names, columns = list(point), [table]
    for key, rows in result.groupby(curve, sort=False, observed=True):
        aligned = table.merge(rows, how="left", on=point) if point else rows.reset_index()
        columns.append(aligned[wanted])
        names += ["_".join(key if value == main else (*key, value)) for value in wanted]
    return pd.concat(columns, axis=1).set_axis(_identifiers(names), axis=1)


def _identifiers(names: Iterable[str]) -> list[str]:
    """Distinct names that start with a letter and have only letters, digits and underscores."""
    found: list[str] = []
    for name in names:
        plain = re.sub(r"\W+", "_", name, flags=re.ASCII).strip("_")
        plain = plain if plain[:1].isalpha() else f"x{plain}"
        while plain in found:
            plain += "_"
        found.append(plain)
    return found
