"""Any result table as a figure."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from jasa.model import checks
from jasa.plots import style
from jasa.plots.figure import Figure
from jasa.plots.panel import Marks, Panel, add_legend
from jasa.plots.tables import axes_of, check_result, fixed_budgets, measure_of, scores_of

_MOST_IN_FAMILY = 8  # curves or distributions of one design that can be told apart


def plot(
    result: pd.DataFrame,
    ax: Axes | None = None,
    designs: Sequence[str] | None = None,
    labels: Mapping[Any, str] | None = None,
    *,
    kind: str | None = None,
    x: str | None = None,
    y: str | None = None,
    trial: int | None = None,
    marks: Marks | None = None,
) -> Any:
    """Draw a table from `run`, `run_trials` or `read_result`. docs/plotting.md has examples.

    Args:
        ax: the axes to draw in, under the current rcParams. They are returned, and the title and
            legend are left to you. Without them, a whole figure in our style is returned.
        designs: the designs to draw, in this order.
        labels: your own names for designs, swept settings, cases and scores. Mathtext is allowed.
        kind: "curves" or "map" for means; "cdf", "histogram" or "curves" for trials.
        x: the swept setting that goes across. Any others give a family of curves.
        y: the score or column to draw, such as "gain" or "annotators_used".
        trial: draw this trial as a staircase, before the 5th to 95th percentiles of all trials.
        marks: text for values of x, or for (low, high) ranges, to write above the curves.
    """
    check_result(result)
    if ax is not None and not isinstance(ax, Axes):
        raise ValueError(f"ax must be one matplotlib Axes, got {type(ax).__name__}")
    for name, given in (("labels", labels), ("marks", marks)):
        if not isinstance(given, Mapping | None):
            raise ValueError(f"{name} must be a dict whose values are text, got {given!r}")
    if trial is not None and not ("trial" in result and (result["trial"] == trial).any()):
        raise ValueError(f"trial: the result has no trial {trial!r}; jasa.run_trials gives trials")
    with style.style() if ax is None else nullcontext():
        panels = _panels(result, designs, labels or {}, x, y)
        first, along_x = panels[0], bool(x or marks) or trial is not None
        kind = _kind(first, kind, along_x=along_x, one_axes=ax is not None)
        if ax is not None:
            if y is None and len(scores := scores_of(result)) > 1:
                raise ValueError(f"y: choose one of the scores {scores}")
            first.draw(ax, kind, trial, marks)
            return ax
        still = [axis for axis in axes_of(result) if axis not in first.axes]
        held = [fixed_budgets(result), *(first.member(x, first.rows[x].iloc[0]) for x in still)]
        return _figure(panels, ", ".join(filter(None, held)), kind, trial, marks)


def _panels(
    result: pd.DataFrame,
    designs: Sequence[str] | None,
    labels: Mapping[Any, str],
    x: str | None,
    y: str | None,
) -> list[Panel]:
    """A panel for the quantity ``y``, or else for each score and each paired gain."""
    looks = style.looks(result["design"].unique())
    if designs is not None:
        chosen = [designs] if isinstance(designs, str) else designs
        looks = {name: looks[checks.one_of("design", name, looks)] for name in chosen}
    if not looks:
        raise ValueError("designs: name at least one")
    looks = {
        name: look._replace(label=labels.get(name, look.label)) for name, look in looks.items()
    }
    table = result[result["design"].isin(looks)]
    swept = axes_of(result)
    if "trial" not in table and table.filter([*swept, "design", "score"]).duplicated().any():
        raise ValueError("result has several rows for the same design and point")
    sizes = table[swept].nunique(dropna=False)
    axes = [axis for axis in swept if sizes[axis] > 1] or swept[:1]
    if len(axes) > 2:  # The longest goes across, which leaves the fewest curves.
        axes.sort(key=lambda axis: -sizes[axis])
    axes.sort(key=lambda axis: axis == "case")
    if x is not None:
        axes = [checks.one_of("x", x, swept), *(axis for axis in axes if axis != x)]

    for axis in swept:  # A list as long as a link table is named by its place in the sweep.
        long = [x for x in result[axis].unique() if str(x).startswith("[") and len(x) > 30]
        labels = {x: f"{style.label(axis)} {i + 1}" for i, x in enumerate(long)} | dict(labels)

    baseline = result.attrs.get("settings", {}).get("baseline") or "the baseline"
    panels = []
    for score, column, rows in _quantities(table, y):
        quantity = labels.get(score, style.label(score))
        if column == "gain":
            over = labels.get(baseline, style.literal(baseline))
            quantity = labels.get("gain", f"{quantity},\npaired gain over {over}")
        if len(rows := _values(rows, column)):
            logarithmic = score in ("nodes", "seconds") and "checked" not in table
            zero = baseline if column == "gain" else None
            panels.append(
                Panel(rows, axes, quantity, looks, labels, logarithmic and not zero, zero)
            )
    if not panels:
        raise ValueError(f"y: the result has no values of {y or 'its scores'!r}")
    return panels


def _quantities(table: pd.DataFrame, y: str | None) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """The name, the column and the rows of each quantity to draw."""
    scores = scores_of(table)
    if y is not None:
        checks.one_of("y", y, dict.fromkeys([*scores, *table.select_dtypes("number")]))
    if "trial" in table:
        for column in [y] if y else [*scores, *table.filter(["gain"])]:
            yield measure_of(table) if column == "gain" else column, column, table
        return
    for score in [y] if y in scores else scores:
        rows = table[table["score"] == score] if "score" in table else table
        for column in [y] if y and y != score else table.filter(["mean", "gain"]):
            yield score if column in ("mean", "gain") else column, column, rows


def _values(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    """The rows that have this column, with it and its interval under the names a Panel reads."""
    rows = rows[rows[column].notna()]
    if "trial" in rows:
        own = column != "throughput" and column in scores_of(rows)
        if "annotators_used" in rows and "checked" in rows and not own:
            # Clusters are always checked, whatever else their design returns.
            rows = rows.assign(checked=rows["annotators_used"].notna())
        return rows.assign(value=rows[column])
    prefix = "" if column == "mean" else f"{column}_"
    interval = {end: rows.get(prefix + end, rows[column]) for end in ("ci_low", "ci_high")}
    return rows.assign(mean=rows[column], **interval)


def _kind(panel: Panel, asked: str | None, *, along_x: bool, one_axes: bool) -> str:
    """The kind of picture that was asked for, if the table allows it, or else the natural one."""
    crowded = one_axes and len(panel.looks) > 1
    family = panel.points(panel.axes if asked in ("cdf", "histogram") else panel.axes[1:])
    most = len(style.LINES) if crowded else _MOST_IN_FAMILY
    if len(panel.axes) > 2 and (asked == "map" or family > most):
        values = {axis: panel.rows[axis].dropna().tolist()[0] for axis in panel.axes[2:]}
        rows = " & ".join(f"(result[{axis!r}] == {value!r})" for axis, value in values.items())
        raise ValueError(
            f"{len(panel.axes)} settings vary, which is too many for this picture. Fix "
            f"{' and '.join(values)}, as in jasa.plot(result[{rows}])"
        )
    if "trial" in panel.rows and not along_x:
        natural = "cdf" if panel.points(panel.axes) <= _MOST_IN_FAMILY else "curves"
        return checks.one_of("kind", asked or natural, ["cdf", "histogram", "curves"])
    if "trial" in panel.rows or len(panel.axes) != 2:
        return checks.one_of("kind for this result", asked or "curves", ["curves"])
    if crowded and asked == "map":
        raise ValueError("a heat map in one Axes shows one design: choose it with designs=[...]")
    natural = "curves" if crowded or along_x or "case" in panel.axes else "map"
    return checks.one_of("kind", asked or natural, ["curves", "map"])


def _figure(
    panels: list[Panel], title: str, kind: str, trial: int | None, marks: Marks | None
) -> Figure:
    """The panels two to a row. Designs that would crowd a panel get one each."""
    first = panels[0]
    members = first.points(first.axes[1:] if kind == "curves" else first.axes)
    apart = kind == "map" or members > len(style.LINES)
    cells = [
        (panel, replace(panel, rows=rows) if apart else panel, design)
        for panel in panels
        for design in (panel.looks if apart else list(panel.looks)[:1])
        if len(rows := panel.rows[panel.rows["design"] == design]) or not apart
        if not (apart and design == panel.baseline and len(panel.looks) > 1)
    ]
    columns, rows_of_cells = min(len(cells), 2), math.ceil(len(cells) / 2)
    figure = Figure(style.COLUMN if columns == 1 else style.PAGE, 2.5 * rows_of_cells)
    for i, (whole, panel, design) in enumerate(cells, start=1):
        ax = figure.add_subplot(rows_of_cells, columns, i)
        alone = apart or (members > 1 and len(panel.looks) == 1)
        ax.set_title(", ".join(filter(None, [panel.looks[design].label if alone else "", title])))
        panel.draw(ax, kind, trial, marks, among=whole.rows)
    if kind != "map":
        figure.set_figheight(figure.get_figheight() + 0.17 * add_legend(figure))
    return figure
