"""One quantity of a result, drawn in one pair of axes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from jasa.plots import curves, style
from jasa.plots.figure import Figure
from jasa.plots.style import Look, literal
from jasa.plots.tables import shown

LINES = ["-", style.DASHED, style.DOTTED, "-."]
_SPREAD = {"ci_low": 0.05, "mean": 0.5, "ci_high": 0.95}
_SYMBOLS = {"annotators": "K", "subchannels": "L"}
_UNCHECKED = "not checked against (P1)"


@dataclass(frozen=True)
class Panel:
    rows: pd.DataFrame  # The quantity is in "mean", "ci_low" and "ci_high", or a trial's "value".
    axes: list[str]  # the settings that vary; the first goes across
    quantity: str  # its label
    looks: Mapping[str, Look]
    names: Mapping[Any, str]  # the caller's labels
    logarithmic: bool
    baseline: str | None  # the design that a gain is measured from

    def draw(self, ax: Axes, kind: str, trial: int | None = None) -> None:
        if kind == "map":
            ax.figure.colorbar(self.draw_map(ax), ax=ax, label=self.label)
            return
        if kind in ("cdf", "histogram"):
            self._draw_distributions(ax, kind)
        else:
            self._draw_curves(ax, trial)
        if isinstance(ax.figure, Figure):
            ax.grid(axis="y")

    @property
    def label(self) -> str:
        checked = "checked" not in self.rows or self.rows["checked"].any()
        return self.quantity if checked else f"{self.quantity}\n({_UNCHECKED})"

    def name(self, axis: str) -> str:
        return self.names.get(axis, style.label(axis))

    def draw_map(self, ax: Axes, **scale: Any) -> Any:
        image = curves.draw_map(ax, self.rows, self.axes, "mean", **scale)
        ax.set(xlabel=self.name(self.axes[0]), ylabel=self.name(self.axes[1]))
        return image

    def _draw_distributions(self, ax: Axes, kind: str) -> None:
        for rows, look, phase in self._curves(self.rows, self.axes):
            if kind == "cdf":
                curves.draw_cdf(ax, rows["value"], look, phase)
            else:
                curves.draw_histogram(ax, rows["value"], look, among=self.rows["value"])
        if (self.rows["value"] % 1 == 0).all():
            ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
        share = "Share of trials at or below (CDF)" if kind == "cdf" else "Share of trials"
        ax.set(xlabel=self.label, ylabel=share)

    def _draw_curves(self, ax: Axes, trial: int | None) -> None:
        across, *family = self.axes or ["design"]
        table, draw = self.rows, curves.draw_curve
        if "trial" in table:
            table, draw = self._spread(trial), curves.draw_staircase
        if across in ("case", "design") or table[across].nunique(dropna=False) == 1:
            draw = curves.draw_points
            ax.set_xmargin(0.2)
        table = table.assign(position=curves.positions(ax, table[across], self.names))
        for rows, look, phase in self._curves(table.sort_values("position", kind="stable"), family):
            draw(ax, rows["position"], rows, look, phase)
        ax.set(xlabel=self.name(across), ylabel=self.label)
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
                look, words = self.looks[design], list(map(self._member, family, values))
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

    def _member(self, axis: str, value: Any) -> str:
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
