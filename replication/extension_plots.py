"""Figures that are ours and not the paper's: real crowds, and scale."""

import pandas as pd

from jasa.plots import style
from jasa.plots.curves import (
    add_legend,
    draw_curve,
    draw_curves,
    fixed_budgets,
    label,
    line_options,
)
from jasa.plots.style import Figure, Look, literal, styled

_MODELS = {
    "measured": Look("Measured", style.RED, "X", "none"),
    "independent": Look("Eq. (5), independent votes", style.GREY, "", "--"),
    "beta_binomial": Look("Beta-binomial, fitted", style.PURPLE, ""),
}


@styled
def plot_crowds(errors: pd.DataFrame, sizes: pd.DataFrame, result: pd.DataFrame) -> Figure:
    """Majority error on each data set; then cluster sizes and throughput against correlation."""
    figure = Figure(style.PAGE, 4.9)
    sets = errors.groupby("dataset")
    grid = figure.add_gridspec(2, 2 * len(sets), height_ratios=(1, 1.2))
    for i, (name, rows) in enumerate(sets):
        ax = figure.add_subplot(grid[0, 2 * i : 2 * i + 2])
        for column, look in _MODELS.items():
            ax.plot(rows["votes"], 100 * rows[column], **line_options(look))
        title = f"({chr(97 + i)}) {name}\nρ = {rows['vote_correlation'].iloc[0]:.3f}"
        ax.set(title=title, xlabel="Votes", xticks=rows["votes"].iloc[:: len(rows) // 6 + 1])
        ax.set(ylim=(0, None), ylabel="" if i else "Majority error (%)")
        ax.grid(axis="y")

    ax = figure.add_subplot(grid[1, : len(sets)])
    for n in range(sizes.shape[1]):
        ax.plot(sizes.index, sizes[n], drawstyle="steps-mid", **line_options(style.type_look(n)))
    title = f"({chr(97 + len(sets))}) A curve ends where its rate is left out"
    ax.set(title=title, xlabel=label("system.vote_correlation"), yscale="log")
    ax.set(ylabel="Cluster size (annotators)")
    ax.grid(axis="y")
    title = f"({chr(98 + len(sets))}) {fixed_budgets(result)}"
    draw_curves(figure.add_subplot(grid[1, len(sets) :], sharex=ax), result, title)
    add_legend(figure, 4)
    return figure


@styled
def plot_scaling(timings: pd.DataFrame, growth: pd.DataFrame) -> Figure:
    """The benchmark's times, and throughput for each annotator, against K."""
    figure = Figure(style.PAGE, 3)
    left, right = figure.subplots(1, 2)
    ours = timings["method"].iloc[-1]
    others = iter([(style.BROWN, "x"), (style.SKY, "p"), (style.INDIGO, "X")])
    for method, rows in timings.groupby("method", sort=False):
        look = Look(literal(method), *((style.INK, "o") if method == ours else next(others)))
        left.plot(rows["annotators"], rows["seconds"], **line_options(look))
    left.set(title="(a) Exact methods, L = K/2", yscale="log", ylabel=label("seconds"))
    ratios = growth.groupby("ratio")
    for i, (ratio, rows) in enumerate(ratios):
        colour = style.HEAT(0.3 + 0.5 * i / max(len(ratios) - 1, 1))
        draw_curve(right, rows["annotators"], rows, Look(f"L = {ratio:g}K", colour, "<>d"[i % 3]))
    right.set(title="(b) The optimum", ylabel="Objects labelled per annotator", ylim=(0, None))
    for ax in (left, right):
        ax.set(xscale="log", xlabel=label("annotators"))
        ax.grid(axis="y")
    add_legend(figure, 7)
    return figure
