"""Any result table as a figure: curves over one axis, heat maps over two."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from jasa.plots import style
from jasa.plots.style import Figure, Look, literal, styled

_LABELS = {
    "annotators": "Annotators, K",
    "subchannels": "Sub-channels, L",
    "target_snr": "Target SNR, γ₀ (linear)",
    "power_budget": "Power budget (linear)",
    "channel.mean_snr": "Mean SNR (linear)",
    "channel.taps": "Channel taps",
    "system.vote_correlation": "Vote correlation, ρ",
    "system.target_error": "Target error, θ",
    "throughput": "Throughput (objects labelled)",
    "nodes": "Nodes or cells visited",
    "seconds": "Time for one solve (s)",
}


def label(key: str) -> str:
    return _LABELS.get(key, literal(key))


def axes_of(result: pd.DataFrame) -> list[str]:
    """The swept settings, which are the columns before "design"."""
    return list(result.columns[: result.columns.get_loc("design")])


def measure_of(result: pd.DataFrame) -> str:
    return result.attrs.get("settings", {}).get("measure", "throughput")


def fixed_budgets(result: pd.DataFrame) -> str:
    """The budgets that the sweep holds still, as in "L = 10"."""
    settings = result.attrs.get("settings", {})
    return ", ".join(
        f"{symbol} = {settings[key]:,}"
        for key, symbol in (("annotators", "K"), ("subchannels", "L"))
        if key in settings and key not in axes_of(result)
    )


@styled
def plot(result: pd.DataFrame) -> Figure:
    """Draw a table from `run` or `read_result`: curves with 95% bands, or a heat map a design."""
    needed = {"design", "mean", "ci_low", "ci_high"}
    if not isinstance(result, pd.DataFrame) or result.empty or not needed <= set(result):
        raise ValueError("result must be a table from jasa.run or jasa.read_result, with some rows")
    if len(axes_of(result)) == 2:
        return _heat_maps(result)
    rows = math.ceil(result["design"].nunique() / 2)
    figure = Figure(style.COLUMN, 2.5 + 0.17 * rows)
    draw_curves(figure.subplots(), result, fixed_budgets(result))
    add_legend(figure, columns=2)
    return figure


def draw_curves(ax: Axes, result: pd.DataFrame, title: str, marks: Sequence[float] = ()) -> None:
    """One curve for each design. ``marks`` are values that the paper's text names."""
    if len(axes := axes_of(result)) != 1:
        raise ValueError(f"curves need a sweep over one setting, not over {axes}")
    values = result[axis := axes[0]]
    numeric = pd.api.types.is_numeric_dtype(values)
    if not numeric:
        codes, names = values.astype(str).factorize()
        result = result.assign(**{axis: codes})
        ax.set_xticks(range(len(names)), map(literal, names), rotation=20, ha="right")
    elif values.min() > 0 and values.max() >= 20 * values.min() and _geometric(values):
        ax.set_xscale("log")
    elif (values % 1 == 0).all():
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    designs = style.looks(list(result["design"].unique()))
    for i, (design, look) in enumerate(designs.items()):
        rows = result[result["design"] == design].sort_values(axis)
        draw_curve(ax, rows[axis], rows, look, i / len(designs))
    for mark in marks:
        if numeric and values.min() <= mark <= values.max():
            name = "Threshold in the paper's text"
            ax.axvline(mark, color="0.55", linewidth=0.6, linestyle=":", zorder=1, label=name)
    ax.set(xlabel=label(axis), ylabel=label(measure_of(result)), title=title)
    ax.grid(axis="y")
    if measure_of(result) == "throughput":
        ax.set_ylim(bottom=0)
    else:
        ax.set_yscale("log")


def _geometric(values: pd.Series) -> bool:
    """Whether the values are more evenly spaced on a logarithmic axis."""
    ordered = np.unique(values)
    linear, logarithmic = (np.diff(x).std() / np.diff(x).mean() for x in (ordered, np.log(ordered)))
    return bool(logarithmic < linear)


def draw_curve(ax: Axes, x: Any, rows: pd.DataFrame, look: Look, phase: float = 0) -> None:
    """A mean with its band. Markers are hollow and staggered, so equal curves both show."""
    every = max(1, len(rows) // 7)
    ax.fill_between(x, rows["ci_low"], rows["ci_high"], color=look.colour, alpha=0.18, linewidth=0)
    ax.plot(x, rows["mean"], markevery=(int(phase * every), every), **line_options(look))


def line_options(look: Look) -> dict[str, Any]:
    return {
        # The space keeps a name that starts with an underscore in the legend.
        "label": f" {look.label}",
        "color": look.colour,
        "linestyle": look.line,
        "marker": look.marker,
        "markersize": 5.5 if look.marker == "*" else 4,
        "markerfacecolor": "none",
    }


def add_legend(figure: Figure, columns: int) -> None:
    """One legend for all panels, below them, where it cannot cover data."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, names = ax.get_legend_handles_labels()
        entries |= dict(zip((f" {name.strip()}" for name in names), handles, strict=True))
    size = 7 if figure.get_figwidth() > style.COLUMN else 6.3
    figure.legend(
        entries.values(), entries, loc="outside lower center", ncols=columns, fontsize=size
    )


def draw_map(ax: Axes, table: pd.DataFrame, axes: Sequence[str], column: str, **scale: Any) -> Any:
    """One column of a two-axis table as equal cells, the first axis across."""
    (x, across), (y, up) = (table[axis].factorize(use_na_sentinel=False) for axis in axes)
    cells = np.full((len(up), len(across)), np.nan)
    cells[y, x] = table[column]
    image = ax.pcolormesh(
        np.arange(len(across) + 1) - 0.5,
        np.arange(len(up) + 1) - 0.5,
        cells,
        edgecolors="face",
        linewidth=0.1,
        **{"cmap": style.HEAT, **scale},
    )
    for ruler, values, name in ((ax.xaxis, across, axes[0]), (ax.yaxis, up, axes[1])):
        shown = range(0, len(values), math.ceil(len(values) / 8))
        texts = [f"{v:g}" if isinstance(v, float) else literal(v) for v in values[list(shown)]]
        ruler.set_ticks(shown, texts)
        ruler.set_label_text(label(name))
    return image


def _heat_maps(result: pd.DataFrame) -> Figure:
    designs = style.looks(list(result["design"].unique()))
    columns = min(len(designs), 2)
    rows = math.ceil(len(designs) / columns)
    figure = Figure(style.COLUMN if columns == 1 else style.PAGE, 2.6 * rows)
    scale = {"vmin": result["mean"].min(), "vmax": result["mean"].max()}
    for i, (design, look) in enumerate(designs.items(), start=1):
        ax = figure.add_subplot(rows, columns, i, title=look.label)
        image = draw_map(ax, result[result["design"] == design], axes_of(result), "mean", **scale)
    figure.colorbar(image, ax=figure.axes, label=label(measure_of(result)))
    return figure
