"""Any result table as a figure."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from jasa.model import checks
from jasa.plots import curves, style
from jasa.plots.figure import Figure
from jasa.plots.panel import LINES, Panel
from jasa.plots.tables import axes_of, check_result, fixed_budgets, measure_of, scores_of

_MOST_DISTRIBUTIONS = 8  # points of a sweep whose distributions can be told apart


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
    marks: curves.Marks | None = None,
) -> Any:
    """Draw a table from `run`, `run_trials` or `read_result`. docs/plotting.md has examples.

    Args:
        ax: the axes to draw in, under the current rcParams. They are returned, and the title and
            legend are left to you. Without them, a whole figure in our style is returned.
        designs: the designs to draw, in this order.
        labels: your own names for designs, swept settings, cases and scores. Mathtext is allowed.
        kind: "curves" or "map" for means; "cdf", "histogram" or "curves" for trials.
        x: the swept setting that goes across. Any other gives a family of curves.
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
    if ax is not None:
        panels = _panels(result, designs, labels or {}, x, y)
        if y is None and len(scores := scores_of(result)) > 1:
            raise ValueError(f"y: choose one of the scores {scores}")
        kind = _kind(panels[0], kind, along_x=bool(x or marks) or trial is not None, one_axes=True)
        _draw(panels[0], ax, kind, trial, marks)
        return ax
    with style.style():
        panels = _panels(result, designs, labels or {}, x, y)
        kind = _kind(panels[0], kind, along_x=bool(x or marks) or trial is not None, one_axes=False)
        return _figure(panels, fixed_budgets(result), kind, trial, marks)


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
    axes = [axis for axis in swept if table[axis].nunique(dropna=False) > 1] or swept[:1]
    axes.sort(key=lambda axis: axis == "case")
    if x is not None:
        axes = [checks.one_of("x", x, swept), *(axis for axis in axes if axis != x)]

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
    if "trial" in panel.rows and not along_x:
        points = math.prod(panel.rows[axis].nunique(dropna=False) for axis in panel.axes)
        natural = "cdf" if points <= _MOST_DISTRIBUTIONS else "curves"
        return checks.one_of("kind", asked or natural, ["cdf", "histogram", "curves"])
    if "trial" in panel.rows or len(panel.axes) != 2:
        return checks.one_of("kind for this result", asked or "curves", ["curves"])
    crowded = one_axes and len(panel.looks) > 1
    if crowded and asked == "map":
        raise ValueError("a heat map in one Axes shows one design: choose it with designs=[...]")
    natural = "curves" if crowded or along_x or "case" in panel.axes else "map"
    return checks.one_of("kind", asked or natural, ["curves", "map"])


def _draw(panel: Panel, ax: Axes, kind: str, trial: int | None, marks: curves.Marks | None) -> None:
    if marks and not (
        kind == "curves" and panel.axes and curves.is_numeric(panel.rows[panel.axes[0]])
    ):
        raise ValueError("marks need curves over a numeric setting")
    panel.draw(ax, kind, trial)
    if marks:
        curves.draw_marks(ax, marks, panel.rows[panel.axes[0]])


def _figure(
    panels: list[Panel], title: str, kind: str, trial: int | None, marks: curves.Marks | None
) -> Figure:
    """The panels two to a row. Designs that would crowd a panel get one each."""
    first = panels[0]
    family = first.axes[1:] if kind == "curves" else first.axes
    members = math.prod(first.rows[axis].nunique(dropna=False) for axis in family)
    apart = kind == "map" or members > len(LINES)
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
        if kind == "map" and not marks:
            means = whole.rows["mean"]
            image = panel.draw_map(ax, vmin=means.min(), vmax=means.max())
            figure.colorbar(image, ax=ax, label=panel.label)
        else:
            _draw(panel, ax, kind, trial, marks)
    if kind != "map":
        names = {name for ax in figure.axes for name in ax.get_legend_handles_labels()[1]}
        across = max(
            1, min(len(names), (72 if columns == 1 else 132) // (max(map(len, names)) + 9))
        )
        curves.add_legend(figure, across)
        figure.set_figheight(figure.get_figheight() + 0.17 * math.ceil(len(names) / across))
    return figure
