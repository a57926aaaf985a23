"""The panels of the figure in notebooks/inferred_channel.ipynb, from results/inference.json."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm
from matplotlib.ticker import NullLocator, PercentFormatter

from jasa.plots import style
from replication.inference.tables import GROUPS, Rows, name_of
from replication.inference.thresholds import LEFT_OUT

_SHARES = LogNorm(0.001, 0.5)
_NEVER = 8  # where a threshold that most draws lack is drawn, as a multiple of the paper's


def draw_grid(ax: Axes, grid: Mapping[str, Any]) -> QuadMesh:
    """The share of every channel, at its best end. One that no draw bears out is grey."""
    every = pd.DataFrame([row["shares"] for row in grid["rows"]], map(name_of, grid["rows"]))
    best = every.groupby(level=0, sort=False).max()
    colours = style.HEAT.with_extremes(bad="0.9")
    cells = np.log2(grid["scales"]), np.arange(len(best)), np.ma.masked_equal(best, 0)
    image = ax.pcolormesh(*cells, cmap=colours, norm=_SHARES, edgecolor="white", linewidth=0.1)
    low, high = ax.get_xlim()
    powers = np.arange(np.ceil(low), np.floor(high) + 1)
    ax.set_xticks(powers, [f"{2**power:g}" for power in powers])
    ax.set_yticks(range(len(best)), best.index, size=6)
    ax.set(xlabel="Scale of the gains", ylim=(len(best) - 0.5, -0.5))
    ax.tick_params(axis="y", length=0)
    ax.spines[:].set_visible(False)
    return image


def draw_thresholds(ax: Axes, thresholds: Rows) -> None:
    """Each threshold's median under both readings, as a multiple of the paper's value."""
    table = pd.DataFrame(thresholds)
    ratios = table[["stated", "inferred", "low", "high"]].astype(float).div(table["paper"], axis=0)
    ratios = ratios.fillna(_NEVER)
    x = np.arange(len(table))
    ax.axhline(1, color=style.INK, linewidth=0.6)
    ax.plot(x - 0.17, ratios["stated"], "x", color=style.RED, label="As stated")
    ax.vlines(x + 0.17, ratios["low"], ratios["high"], color=style.BLUE, linewidth=0.8)
    ax.plot(x + 0.17, ratios["inferred"], "o", color=style.BLUE, label="Inferred (a fit)")
    ax.set_xticks(x, [name + "*" * (name in LEFT_OUT) for name in table["id"]], rotation=90)
    ax.set(yscale="log", ylabel="Median / paper's value", xlabel="Threshold (* not fitted)")
    ax.set_yticks([0.5, 1, 2, 4, _NEVER], ["0.5", "1", "2", "4", "Not in\nsweep"])
    ax.yaxis.set_minor_locator(NullLocator())


def draw_made_up(ax: Axes, made_up: Mapping[str, Rows]) -> None:
    """The share of made-up sets that the grid fits at least as well as it fits the paper's."""
    bars = zip(GROUPS.values(), (style.INDIGO, style.AMBER), strict=True)
    for offset, (name, colour), rows in zip((-0.2, 0.2), bars, made_up.values(), strict=True):
        shares = [row["as_good"] / max(row["sets"], 1) for row in rows]
        drawn = ax.bar(np.arange(len(rows)) + offset, shares, 0.38, color=colour, label=name)
        ax.bar_label(drawn, fmt="{:.1%}", size=6)
    ax.set_xticks(range(len(rows)), [row["kind"].capitalize().replace(" ", "\n") for row in rows])
    ax.set(ylim=(0, 1.1), ylabel="Sets fitted as well\nas the paper's")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
