"""Figs. 5 to 8 as their notebooks draw them, for a user who has neither DVC nor Jupyter."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import jasa
from jasa.plots import style
from jasa.plots.curves import Marks
from jasa.plots.figure import Figure
from jasa.plots.tables import fixed_budgets

# Each figure, and the tables of its panels.
FIGURES = {
    "fig5_fading": ["fig5a", "fig5b"],
    "fig6_inversion": ["fig6a", "fig6b"],
    "fig7_complexity": ["fig7a_seconds", "fig7b_seconds", "fig7a", "fig7b"],
    "fig8_target_snr": ["fig8"],
}
_SINGLE_TYPES = ["type-1", "type-2", "type-3"]
_SEARCHES = ["merged-tree", "knapsack", "exhaustive"]
# The curves that Section VII describes, in each figure that has an inferred reading.
DESIGNS_IN_PAPER = {
    "fig5_fading": ["optimal", *_SINGLE_TYPES],
    "fig6_inversion": [*_SEARCHES, *(f"inversion-{name}" for name in _SINGLE_TYPES)],
    "fig8_target_snr": ["inversion", "optimal"],
}
THRESHOLDS: dict[str, Marks] = {
    "fig5a": {
        7: "K ≤ 7: type 1 optimal",
        21: "K ≈ 21: optimum levels off",
        25: "K ≥ 25: type 3 optimal",
    },
    "fig5b": {8: "L ≤ 8: type 3 optimal", 36: "L ≥ 36: type 1 optimal", 48: "L = 48: levels off"},
    "fig6a": {
        8: "K ≤ 8: type 1 optimal",
        30: "K ≥ 30: inversion beats fixed power",
        74: "K ≥ 74: type 3 optimal",
    },
    "fig6b": {
        3: "L ≤ 3: type 3 optimal",
        12: "L ≥ 12: type 1 optimal",
        22: "L ≥ 22: fixed power beats inversion",
    },
    "fig8": {
        (0.5, 0.6): "0.5 to 0.6: fixed power beats inversion",
        (1.5, 1.9): "1.5 to 1.9: inversion beats fixed power",
        3.1: "From 3.1: inversion declines",
    },
}
_STATED = "Curves: the model as stated. Labels: what the paper's text says."
_INFERRED = (
    "Curves: one draw of a channel fitted to the paper's text.\n"
    "Bands: 5th to 95th percentile. Labels: what that text says."
)
# For each number of panels: the width, the height, and the legend's columns.
_LAYOUTS = {1: (style.COLUMN, 3.4, 2), 2: (style.PAGE, 3.3, 4), 4: (style.PAGE, 5.25, 3)}


class Shown(NamedTuple):
    """What one panel shows: a table of means, or a table of trials and the one in front."""

    name: str
    table: pd.DataFrame
    trial: int | None = None


def typical_trial(settings: Mapping[str, Any], table: pd.DataFrame) -> int:
    """The trial whose ranked gains are nearest to the median ranked gains."""
    most = table["annotators"].max() if "annotators" in table else settings["annotators"]
    source = {key: settings[key] for key in ("channel", "trials", "seed")}
    ranked = np.sort(jasa.draws(annotators=most, **source))
    return int(((ranked - np.median(ranked, axis=0)) ** 2).sum(axis=1).argmin())


@style.styled
def draw(panels: Sequence[Shown]) -> Figure:
    """The panels two to a row, over one legend."""
    width, height, legend_columns = _LAYOUTS[len(panels)]
    figure = Figure(width, height)
    columns = min(len(panels), 2)
    grid = figure.subplots(len(panels) // columns, columns, squeeze=False)
    for letter, ax, (name, table, trial) in zip("abcd", grid.flat, panels, strict=False):
        jasa.plot(table, ax=ax, trial=trial, marks=THRESHOLDS.get(name))
        ax.set_title((f"({letter}) " if columns > 1 else "") + fixed_budgets(table))
    if panels[0].name in THRESHOLDS:
        figure.suptitle(_STATED if panels[0].trial is None else _INFERRED, size=7)
    entries = figure.axes[0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=legend_columns)
    return figure
