"""Figures about the replication: the regime map, and the verdicts under other readings."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.patches import Rectangle

from jasa.plots import style
from jasa.plots.curves import add_legend, axes_of, draw_curve, draw_map, fixed_budgets, label
from jasa.plots.style import Figure, literal, styled
from replication.rules import HOLDS, NOT_REPLICATED, NOT_TESTED, SOME_DRAWS

_REGIMES = {
    "Neither criterion": (0.93, 0.93, 0.93),
    "Spectrum-constrained (Lemmas 1, 4)": style.GREEN,
    "Annotator-constrained (Lemmas 2, 5)": style.SKY,
    "Both": style.YELLOW,
}
_VERDICTS = {
    HOLDS: (style.BLUE, "o"),
    SOME_DRAWS: (style.AMBER, "^"),
    NOT_REPLICATED: (style.RED, "X"),
    NOT_TESTED: (style.GREY, "_"),
}


@styled
def plot_regimes(table: pd.DataFrame) -> Figure:
    """A row for each power policy: the criterion that most draws meet, and the gain."""
    figure = Figure(style.PAGE, 5.2)
    plane = ["annotators", "subchannels"]
    regime = (table["spectrum_constrained"] > 0.5) + 2 * (table["annotator_constrained"] > 0.5)
    table = table.assign(regime=regime, percent=100 * table["gain"])
    grid, letters = figure.subplots(2, 2), iter("abcd")
    for (left, right), (policy, rows) in zip(
        grid, table.groupby("policy", sort=False), strict=True
    ):
        colours = ListedColormap(list(_REGIMES.values()))
        draw_map(left, rows, plane, "regime", cmap=colours, vmin=-0.5, vmax=3.5)
        cells = zip(*(rows[axis].factorize()[0] for axis in plane), rows["best_type"], strict=True)
        for x, y, best in cells:
            left.text(x, y, best, size=5.5, ha="center", va="center_baseline")
        left.set_title(f"({next(letters)}) {policy}: regime, and best single type")
        image = draw_map(right, rows, plane, "percent", vmin=0, vmax=table["percent"].max())
        right.set_title(f"({next(letters)}) {policy}: gain from mixing types")
    figure.colorbar(image, ax=grid[:, 1], label="Gain over the best single type (%)", aspect=40)
    for code, (name, colour) in enumerate(_REGIMES.items()):
        if (regime == code).any():
            grid[0, 0].add_patch(Rectangle((0, 0), 0, 0, label=name, facecolor=colour))
    add_legend(figure, 4)
    return figure


@styled
def plot_sensitivity(verdicts: pd.DataFrame, result: pd.DataFrame, draws: pd.DataFrame) -> Figure:
    """Each claim's verdict under each reading, and single draws beside their mean."""
    figure = Figure(style.PAGE, 4.6)
    top, bottom = figure.subplots(2, 1, height_ratios=(1, 1.15))
    (x, claims), (y, readings) = (verdicts[column].factorize() for column in ("id", "reading"))
    for verdict, (colour, marker) in _VERDICTS.items():
        if (mine := (verdicts["verdict"] == verdict).to_numpy()).any():
            top.plot(
                x[mine], y[mine], marker, color=colour, markersize=6, label=verdict.capitalize()
            )
    top.set_xticks(range(len(claims)), claims, size=6)
    top.set_yticks(range(len(readings)), [textwrap.fill(literal(name), 16) for name in readings])
    top.set(xlim=(-0.6, len(claims) - 0.4), ylim=(len(readings) - 0.5, -0.5), xlabel="Claim")
    top.set_title("(a) Verdicts under each reading of the paper")
    top.grid(axis="x")

    (axis,), design = axes_of(result), result["design"].iloc[0]
    for offset, column in zip(np.linspace(-0.15, 0.15, draws.shape[1]), draws, strict=True):
        steps = draws.index, draws[column] + offset
        bottom.step(*steps, where="mid", color="0.65", linewidth=0.5, label="One draw (offset)")
    rows, look = result[result["design"] == design], style.looks([design])[design]
    draw_curve(bottom, rows[axis], rows, look._replace(label="Mean"))
    title = f"(b) {look.label}, {fixed_budgets(result)}: single draws against the mean"
    bottom.set(xlabel=label(axis), ylabel=label("throughput"), title=title)
    add_legend(figure, 6)
    return figure
