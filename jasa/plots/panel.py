"""One quantity of a result in one pair of axes: as curves, distributions or a heat map."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from jasa.plots import style
from jasa.plots.figure import Figure
from jasa.plots.style import COLUMN, LINES, Look, literal
from jasa.plots.tables import shown

_SPREAD = {"ci_low": 0.05, "mean": 0.5, "ci_high": 0.95}
_SYMBOLS = {"annotators": "K", "subchannels": "L"}
_UNCHECKED = "not checked against (P1)"
Marks = Mapping[float | tuple[float, float], str]


@dataclass(frozen=True)
class Panel:
    rows: pd.DataFrame  # The quantity is in "mean", "ci_low" and "ci_high", or a trial's "value".
    axes: list[str]  # the settings that vary; the first goes across
    quantity: str  # its label
    looks: Mapping[str, Look]
    names: Mapping[Any, str]  # the caller's labels
    logarithmic: bool
    baseline: str | None  # the design that a gain is measured from

    def draw(
        self, ax: Axes, kind: str, trial: int | None, marks: Marks | None, among: Any = None
    ) -> None:
        """A heat map's colours suit all the rows that these are ``among``."""
        across = self.rows[self.axes[0] if self.axes else "design"]
        if marks and not (kind == "curves" and _is_numeric(across)):
            raise ValueError("marks need curves over a numeric setting")
        if kind == "map":
            self._draw_map(ax, (self.rows if among is None else among)["mean"])
        elif kind in ("cdf", "histogram"):
            self._draw_distributions(ax, kind)
        else:
            self._draw_curves(ax, trial)
        if marks:
            _draw_marks(ax, marks, across)
        if isinstance(ax.figure, Figure) and kind != "map":
            ax.grid(axis="y")

    @property
    def label(self) -> str:
        checked = "checked" not in self.rows or self.rows["checked"].any()
        return self.quantity if checked else f"{self.quantity}\n({_UNCHECKED})"

    def points(self, axes: list[str]) -> int:
        return len(self.rows[axes].drop_duplicates()) if axes else 1

    def _draw_map(self, ax: Axes, among: pd.Series) -> None:
        """The means as equal cells, the first axis across."""
        (x, across), (y, up) = (self.rows[a].factorize(use_na_sentinel=False) for a in self.axes)
        cells = np.full((len(up), len(across)), np.nan)
        cells[y, x] = self.rows["mean"]
        edges = (np.arange(len(values) + 1) - 0.5 for values in (across, up))
        image = ax.pcolormesh(*edges, cells, edgecolors="face", linewidth=0.1)
        image.set_clim(among.min(), among.max())
        for ruler, values, name in zip((ax.xaxis, ax.yaxis), (across, up), self.axes, strict=True):
            ticks = range(0, len(values), math.ceil(len(values) / 8))
            ruler.set_ticks(ticks, [self.names.get(x, literal(shown(x))) for x in values[ticks]])
            ruler.set_label_text(self.names.get(name, style.label(name)))
        ax.figure.colorbar(image, ax=ax, label=self.label)

    def _draw_distributions(self, ax: Axes, kind: str) -> None:
        for rows, look, phase in self._curves(self.rows, self.axes):
            if kind == "cdf":
                shares = rows["value"].value_counts(normalize=True).sort_index().cumsum()
                x, y = [shares.index[0], *shares.index], [0, *shares]
                ax.plot(x, y, drawstyle="steps-post", **_line_options(look, len(x), phase))
            else:
                _draw_histogram(ax, rows["value"], look, among=self.rows["value"])
        if (self.rows["value"] % 1 == 0).all():
            ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
        share = "Share of trials at or below (CDF)" if kind == "cdf" else "Share of trials"
        ax.set(xlabel=self.label, ylabel=share)

    def _draw_curves(self, ax: Axes, trial: int | None) -> None:
        across, *family = self.axes or ["design"]
        # Means are lines. One trial, or the median, is a staircase before the range of most trials.
        steps = "trial" in self.rows
        table = self._spread(trial) if steps else self.rows
        band: dict[str, Any] = {"alpha": 0.13, "step": "mid"} if steps else {"alpha": 0.18}
        if separate := across in ("case", "design") or table[across].nunique(dropna=False) == 1:
            ax.set_xmargin(0.2)
        table = table.assign(position=_positions(ax, table[across], self.names))
        for rows, look, phase in self._curves(table.sort_values("position", kind="stable"), family):
            x, interval = rows["position"], (rows["ci_low"], rows["ci_high"])
            if separate:  # A line between these values would mean nothing.
                ax.vlines(x, *interval, color=look.colour)
                ax.plot(x, rows["mean"], **_line_options(look._replace(line="none")))
            else:
                ax.fill_between(x, *interval, color=look.colour, linewidth=0, **band)
                options = _line_options(look, len(rows), phase)
                ax.plot(x, rows["mean"], drawstyle="steps-mid" if steps else "default", **options)
        ax.set(xlabel=self.names.get(across, style.label(across)), ylabel=self.label)
        if self.logarithmic:
            ax.set_yscale("log")
        elif table["mean"].min() >= 0:
            # Unlike a fixed limit, this lets the axes grow when the caller draws more.
            ax.update_datalim([(1, 0)], updatex=False)
            ax.lines[-1].sticky_edges.y.append(0)
            ax.autoscale_view()

    def _spread(self, trial: int | None) -> pd.DataFrame:
        """Percentiles over the trials in place of an interval, around the median or one trial."""
        keys = [*self.axes, "design"]
        values = self.rows.groupby(keys, sort=False, dropna=False, observed=True)["value"]
        columns = {name: values.quantile(q, interpolation="nearest") for name, q in _SPREAD.items()}
        table = pd.DataFrame(columns).reset_index()
        if trial is None:
            return table
        drawn = self.rows[self.rows["trial"] == trial]
        return table.merge(drawn[[*keys, "value"]], on=keys).assign(mean=lambda t: t["value"])

    def _curves(
        self, table: pd.DataFrame, family: list[str]
    ) -> Iterator[tuple[pd.DataFrame, Look, float]]:
        """The rows, look and marker phase of each design at each value of the ``family`` axes."""
        designs = [design for design in self.looks if (table["design"] == design).any()]
        members = [((), table)]
        if family:
            members = list(table.groupby(family, sort=False, dropna=False, observed=True))
        own_cycle = _callers_cycle()
        for d, design in enumerate(designs):
            for m, (values, rows) in enumerate(members):
                look, words = self.looks[design], list(map(self.member, family, values))
                if family and len(designs) == 1:
                    colour = style.HEAT(0.35 + 0.65 * m / max(len(members) - 1, 1))
                    look = Look("", colour, style.SPARE[m % len(style.SPARE)][1])
                else:
                    words.insert(0, look.label)
                    look = look._replace(line=LINES[m % len(LINES)] if family else look.line)
                if self.label == self.quantity and not self._checked(design):
                    words.append(_UNCHECKED)
                look = look._replace(label=", ".join(words), **next(own_cycle))
                if len(rows := rows[rows["design"] == design]):
                    yield rows, look, (d + m / len(members)) / len(designs)

    def _checked(self, design: str) -> bool:
        rows = self.rows
        return "checked" not in rows or bool(rows.loc[rows["design"] == design, "checked"].all())

    def member(self, axis: str, value: Any) -> str:
        """One value of a swept setting in a legend, as in "K = 10"."""
        text = self.names.get(value, literal(shown(value)))
        if axis == "case" or value in self.names:
            return text
        return f"{self.names.get(axis, _SYMBOLS.get(axis, style.label(axis)))} = {text}"


def _callers_cycle() -> Iterator[dict[str, Any]]:
    """The colours, markers and lines of a property cycle that the caller has chosen, if any."""
    chosen = mpl.rcParams["axes.prop_cycle"]
    if chosen in (mpl.rcParamsDefault["axes.prop_cycle"], style.RC["axes.prop_cycle"]):
        return cycle([{}])
    fields = {"color": "colour", "marker": "marker", "linestyle": "line"}
    return cycle({fields[key]: step[key] for key in step if key in fields} for step in chosen)


def _is_numeric(values: pd.Series) -> bool:
    return values.dtype.kind in "iuf" and bool(np.isfinite(values).all())


def _positions(ax: Axes, values: pd.Series, names: Mapping[Any, str]) -> Any:
    """Where each value goes on the x axis, whose scale and ticks are set to suit them."""
    if not _is_numeric(values):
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


def _line_options(look: Look, points: int = 1, phase: float = 0) -> dict[str, Any]:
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


def _draw_histogram(ax: Axes, values: pd.Series, look: Look, among: pd.Series) -> None:
    """The bins suit all the values that these are ``among``, so that the shares can be compared."""
    import seaborn as sns  # Only here, because it takes a second.

    line = {key: _line_options(look)[key] for key in ("label", "color", "linestyle")}
    whole = bool((among % 1 == 0).all()) and np.ptp(among) <= 200
    bins = {"binrange": (among.min(), among.max()), "bins": 20, "discrete": whole}
    sns.histplot(x=values, stat="probability", element="step", fill=False, ax=ax, **line, **bins)
    ax.update_datalim([(0, 0)], updatex=False)
    ax.autoscale_view()


def _draw_marks(ax: Axes, marks: Marks, values: pd.Series) -> None:
    """Name values or ranges of x, each on a row of its own above the curves."""
    spans = sorted((np.min(at), np.max(at), text) for at, text in marks.items())
    spans = [span for span in spans if values.min() <= span[0] and span[1] <= values.max()]
    row, frame = 0.06, ax.get_xaxis_transform()  # Heights are shares of that of the axes.
    scale = ax.yaxis.get_transform()
    bottom, top = scale.transform(ax.get_ylim())
    ax.set_ylim(
        top=scale.inverted().transform([bottom + (top - bottom) / (1 - row * len(spans))])[0]
    )
    # The leftmost label is the highest, so that it passes over the lines to its right.
    for i, (low, high, text) in enumerate(spans):
        height = 1 - row * i
        # A range is a bar between two lines. A shaded one would look like a design's band.
        ax.vlines([*{low, high}], 0, height, "0.45", ":", linewidth=0.6, transform=frame, zorder=1)
        ax.hlines(height - row / 3, low, high, "0.3", linewidth=2, transform=frame)
        ax.annotate(text, (high, height), (2, 0), frame, "offset points", va="top", size="small")


def add_legend(figure: Figure) -> int:
    """Put one legend below all the panels, where it cannot cover data, and count its rows."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, names = ax.get_legend_handles_labels()
        entries |= dict(zip(names, handles, strict=True))
    size, letters = (7, 132) if figure.get_figwidth() > COLUMN else (6.3, 72)
    wide = max(1, min(len(entries), letters // (max(map(len, entries)) + 9)))
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=wide, fontsize=size)
    return math.ceil(len(entries) / wide)
