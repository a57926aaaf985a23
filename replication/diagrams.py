"""The algorithms at work: search trees (Figs. 2 and 4) and knapsack tables (Fig. 3)."""

from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import ConnectionPatch, Rectangle

from jasa.plots import style
from jasa.plots.curves import add_legend, label
from jasa.plots.style import Figure, styled
from jasa.solvers.paper.tree import Node, Tree
from replication.examples import Knapsack

_MAX_ROWS = 40
_BOXES: dict[str, dict[str, Any]] = {
    "Best path": {"facecolor": style.INK, "edgecolor": style.INK},
    "Kept": {"facecolor": "white", "edgecolor": style.INK},
    "Pruned: over a budget": {"facecolor": "0.95", "edgecolor": "0.55", "linestyle": "--"},
}


@styled
def plot_tree(tree: Tree) -> Figure:
    """Fig. 2: every node that Algorithm 1 created."""
    figure = Figure(style.COLUMN, 1.2 + 0.3 * max(map(len, tree.levels)))
    _draw_tree(figure.subplots(), tree)
    add_legend(figure, 3)
    return figure


@styled
def plot_merged_tree(tree: Tree, table_level: int) -> Figure:
    """Fig. 4, with the edges that merging saves, and Table I for one level."""
    if table_level >= len(tree.levels):
        raise ValueError(f"table_level is {table_level}, but the last is {len(tree.levels) - 1}")
    figure = Figure(style.PAGE, 1.1 + 0.28 * max(map(len, tree.levels)))
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    places = _draw_tree(left, tree)
    for parents, level in pairwise(tree.levels):
        for node in level:
            for parent in parents:
                if parent is not node.parent and parent.feasible and _types(parent) < _types(node):
                    ends = np.array([places[id(parent)], places[id(node)]]).T
                    left.plot(*ends, ":", color="0.5", linewidth=0.7, label="Merged edge")
    left.set_title(f"(a) {left.get_title('left')}")

    rows = [
        [str(e), " + ".join(f"{c} × type {n + 1}" for n, c in sorted(_types(node).items()))]
        + [f"{used:g}" for used in node[:2]]
        for e, node in enumerate(tree.levels[table_level], start=1)
    ]
    table = right.table(
        rows,
        colLabels=["Node", "Clusters", "Annotators", "Sub-channels"],
        colWidths=[0.11, 0.42, 0.22, 0.25],
        cellLoc="center",
        edges="horizontal",
        bbox=(0, 0, 1, 0.97),
    )
    table.auto_set_font_size(False)
    table.set_fontsize(6.5)
    for cell in table.get_celld().values():
        cell.set(linewidth=0.4, edgecolor="0.6")
    right.set_title(f"(b) Table I, at level {table_level}")
    right.set_axis_off()
    add_legend(figure, 7)
    return figure


def _types(node: Node) -> Counter[int]:
    return Counter() if node.parent is None else _types(node.parent) + Counter([node.choice])


def _draw_tree(ax: Axes, tree: Tree) -> dict[int, tuple[int, float]]:
    """Draw the levels left to right. Returns each node's place, by identity: nodes can be equal."""
    if (widest := max(map(len, tree.levels))) > _MAX_ROWS:
        raise ValueError(f"a level has {widest} nodes, and at most {_MAX_ROWS} can be drawn")
    best = set(map(id, tree.best_path()))
    places: dict[int, tuple[int, float]] = {}
    for m, level in enumerate(tree.levels):
        for e, node in enumerate(level):
            place = places[id(node)] = m, e - (len(level) - 1) / 2
            chosen = id(node) in best
            if node.parent is not None:
                ax.plot(
                    *np.array([places[id(node.parent)], place]).T,
                    color=style.type_look(node.choice).colour,
                    linewidth=2.4 if chosen else 0.9,
                    label=f"Type {node.choice + 1}",
                )
            box = list(_BOXES.values())[0 if chosen else 1 if node.feasible else 2]
            ax.text(
                *place,
                f"{node.annotators}, {node.subchannels:g}",
                color="white" if chosen else style.INK if node.feasible else "0.4",
                ha="center",
                va="center",
                bbox={"boxstyle": "round,pad=0.35", "linewidth": 0.7, **box},
            )
    for name, box in _BOXES.items():
        ax.add_patch(Rectangle((0, 0), 0, 0, label=name, linewidth=0.7, **box))
    ax.set(xlim=(-0.3, len(tree.levels) - 0.7), ylim=(widest / 2, -widest / 2), yticks=[])
    ax.set(xticks=range(len(tree.levels)), xlabel="Level (objects labelled), m")
    ax.set_title("Nodes show annotators, sub-channels used")
    ax.spines["left"].set_visible(False)
    return places


@styled
def plot_knapsack(solved: Knapsack) -> Figure:
    """Fig. 3: a table for each type, with the back-track."""
    tables = np.array(solved.tables)
    if max(tables.shape) > _MAX_ROWS:
        raise ValueError(f"at most {_MAX_ROWS - 1} annotators and sub-channels can be drawn")
    figure = Figure(style.PAGE, 1.3 + 0.17 * tables.shape[1])
    axes = figure.subplots(1, len(tables), sharey=True, squeeze=False)[0]
    for n, (ax, table) in enumerate(zip(axes, tables, strict=True)):
        rows, columns = (np.arange(length) for length in table.shape)
        scale = {"vmin": 0, "vmax": 2.2 * max(tables.max(), 1), "cmap": style.HEAT}
        ax.pcolormesh(columns, rows, table, edgecolors="white", linewidth=0.5, **scale)
        for (k, budget), value in np.ndenumerate(table):
            ax.text(budget, k, str(value), ha="center", va="center_baseline", size=7)
        new = f"type {n + 1} ({solved.sizes[n]}, {solved.costs[n]:g})"
        title = f"Adding {new}" if n else f"With {new}"
        ax.set(xticks=columns, yticks=rows, xlabel=label("subchannels"), title=title)
    axes[0].set(ylabel=label("annotators"))
    for n, k, budget in solved.path:
        cell = Rectangle((budget - 0.5, k - 0.5), 1, 1, fill=False, clip_on=False, zorder=3)
        cell.set(edgecolor=style.RED, linewidth=1.2, label="Back-track")
        axes[n].add_patch(cell)
    for (n, k, budget), (then_n, then_k, then_budget) in pairwise(solved.path):
        same = n == then_n
        arrow = ConnectionPatch(
            (budget, k),
            (then_budget, then_k),
            axes[n].transData,
            axes[then_n].transData,
            arrowstyle="-|>",
            connectionstyle="arc3" if same else "arc3,rad=0.1",
            linestyle="-" if same else ":",
            color=style.RED,
            shrinkA=7,
            shrinkB=7,
            in_layout=False,
        )
        figure.add_artist(arrow)
        name = "Take one cluster of this type" if same else "No more clusters of this type"
        axes[n].plot([], [], "-" if same else ":", color=style.RED, label=name)
    add_legend(figure, 3)
    return figure
