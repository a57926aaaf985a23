"""Drawing into one pair of axes: means, distributions, single draws, heat maps and marks."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from jasa.plots.figure import Figure
from jasa.plots.style import COLUMN, Look, label, literal
from jasa.plots.tables import shown

Marks = Mapping[float | tuple[float, float], str]
_BAND: dict[str, Any] = {"alpha": 0.18, "linewidth": 0}


def is_numeric(values: pd.Series) -> bool:
    return values.dtype.kind in "iuf" and bool(np.isfinite(values).all())


def positions(ax: Axes, values: pd.Series, names: Mapping[Any, str]) -> Any:
    """Where each value goes on the x axis, whose scale and ticks are set to suit them."""
    if not is_numeric(values):
        codes, distinct = values.factorize(use_na_sentinel=False)
        texts = [names.get(value, literal(shown(value))) for value in distinct]
        slant: dict[str, Any] = {"rotation": 20, "ha": "right"}
        ax.set_xticks(range(len(texts)), texts, **(slant if len("".join(texts)) > 36 else {}))
        return codes
    if values.min() > 0 and values.max() >= 20 * values.min() and _geometric(values):
        ax.set_xscale("log")
    elif (values % 1 == 0).all() and ax.get_xscale() == "linear":
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    return values


def _geometric(values: pd.Series) -> bool:
    """Whether the values are more evenly spaced on a logarithmic axis."""
    ordered = np.unique(values)
    linear, logarithmic = (np.diff(x).std() / np.diff(x).mean() for x in (ordered, np.log(ordered)))
    return bool(logarithmic < linear) and not str(values.name).endswith("_db")


def line_options(look: Look, points: int = 1, phase: float = 0) -> dict[str, Any]:
    """Markers are hollow, and staggered by a ``phase`` from 0 to 1, so equal curves both show."""
    every = max(1, points // 7)
    return {
        # A legend leaves out a label that starts with an underscore.
        "label": f" {look.label}" if look.label.startswith("_") else look.label,
        "color": look.colour,
        "linestyle": look.line,
        "marker": look.marker,
        "markersize": look.size * mpl.rcParams["lines.markersize"],
        "markerfacecolor": "none",
        "markevery": (int(phase * every), every),
    }


def draw_curve(ax: Axes, x: Any, rows: pd.DataFrame, look: Look, phase: float = 0) -> None:
    """A mean with its 95% interval."""
    ax.fill_between(x, rows["ci_low"], rows["ci_high"], color=look.colour, **_BAND)
    ax.plot(x, rows["mean"], **line_options(look, len(rows), phase))


def draw_points(ax: Axes, x: Any, rows: pd.DataFrame, look: Look, phase: float = 0) -> None:
    """Means with error bars, for values between which a line would mean nothing."""
    ax.vlines(x, rows["ci_low"], rows["ci_high"], color=look.colour)
    ax.plot(x, rows["mean"], **line_options(look._replace(line="none")))


def draw_staircase(ax: Axes, x: Any, rows: pd.DataFrame, look: Look, phase: float = 0) -> None:
    """One draw, or the median, in front of the range that most draws fall in."""
    band: dict[str, Any] = _BAND | {"alpha": 0.13, "step": "mid"}
    ax.fill_between(x, rows["ci_low"], rows["ci_high"], color=look.colour, **band)
    ax.plot(x, rows["mean"], drawstyle="steps-mid", **line_options(look, len(rows), phase))


def draw_cdf(ax: Axes, values: pd.Series, look: Look, phase: float) -> None:
    shares = values.value_counts(normalize=True).sort_index().cumsum()
    x, y = [shares.index[0], *shares.index], [0, *shares]
    ax.plot(x, y, drawstyle="steps-post", **line_options(look, len(x), phase))


def draw_histogram(ax: Axes, values: pd.Series, look: Look, among: pd.Series) -> None:
    """The bins suit all the values that these are ``among``, so that the shares can be compared."""
    import seaborn as sns  # Only here, because it takes a second.

    line = {key: line_options(look)[key] for key in ("label", "color", "linestyle")}
    bins = {"binrange": (among.min(), among.max()), "bins": 20}
    whole = bool((among % 1 == 0).all()) and np.ptp(among) <= 200
    sns.histplot(
        x=values,
        discrete=whole,
        stat="probability",
        element="step",
        fill=False,
        ax=ax,
        **line | bins,
    )
    ax.update_datalim([(0, 0)], updatex=False)
    ax.autoscale_view()


def draw_map(ax: Axes, table: pd.DataFrame, axes: Sequence[str], column: str, **scale: Any) -> Any:
    """One column of a two-axis table as equal cells, the first axis across."""
    (x, across), (y, up) = (table[axis].factorize(use_na_sentinel=False) for axis in axes)
    cells = np.full((len(up), len(across)), np.nan)
    cells[y, x] = table[column]
    edges = (np.arange(len(values) + 1) - 0.5 for values in (across, up))
    image = ax.pcolormesh(*edges, cells, edgecolors="face", linewidth=0.1, **scale)
    for ruler, values, name in ((ax.xaxis, across, axes[0]), (ax.yaxis, up, axes[1])):
        ticks = range(0, len(values), math.ceil(len(values) / 8))
        ruler.set_ticks(ticks, [literal(shown(values[tick])) for tick in ticks])
        ruler.set_label_text(label(name))
    return image


def draw_marks(ax: Axes, marks: Marks, values: pd.Series) -> None:
    """Name values or ranges of x, each on a row of its own above the curves."""
    spans = sorted((np.min(at), np.max(at), text) for at, text in marks.items())
    spans = [span for span in spans if values.min() <= span[0] and span[1] <= values.max()]
    row = 0.06  # of the height of the axes
    scale = ax.yaxis.get_transform()
    bottom, top = scale.transform(ax.get_ylim())
    ax.set_ylim(
        top=scale.inverted().transform([bottom + (top - bottom) / (1 - row * len(spans))])[0]
    )
    # The leftmost label is the highest, so that it passes over the lines to its right.
    for i, (low, high, text) in enumerate(spans):
        height = 1 - row * i
        if low == high:
            ax.axvline(low, ymax=height, color="0.45", linewidth=0.6, linestyle=":", zorder=1)
        else:
            ax.axvspan(low, high, ymax=height, color="0.88", linewidth=0, zorder=0)
        place: dict[str, Any] = {
            "xycoords": ax.get_xaxis_transform(),
            "textcoords": "offset points",
        }
        ax.annotate(text, (high, height), (2, 0), va="top", size="small", **place)


def add_legend(figure: Figure, columns: int) -> None:
    """One legend for all panels, below them, where it cannot cover data."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, names = ax.get_legend_handles_labels()
        entries |= dict(zip(names, handles, strict=True))
    size = 7 if figure.get_figwidth() > COLUMN else 6.3
    figure.legend(
        entries.values(), entries, loc="outside lower center", ncols=columns, fontsize=size
    )
