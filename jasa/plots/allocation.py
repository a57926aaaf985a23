"""An allocation as a picture: the access point, its sub-channels and the clusters (Fig. 1)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Arc, Polygon

from jasa.model.allocation import Allocation
from jasa.plots import style
from jasa.plots.figure import Figure
from jasa.plots.style import literal

_MAX_ROWS = 12
# Where each column starts, in units of one symbol, and how many symbols it holds.
_CHANNELS, _CHANNEL_SLOTS = 3.2, 5
_MEMBERS, _MEMBER_SLOTS = 9.6, 7
_OUTCOME = 16.8
_ROW = 1.25


@style.style()
def plot_allocation(allocation: Allocation, ids: Sequence[str] | None = None) -> Figure:
    """One row for each cluster, and one for what is left over."""
    if ids is not None and len(ids) != len(allocation.gains):
        raise ValueError(f"ids has {len(ids)} names for {len(allocation.gains)} annotators")
    clusters, snr = allocation.clusters, allocation.snr
    shown, hidden = clusters[:_MAX_ROWS], max(0, len(clusters) - _MAX_ROWS)
    rows = max(len(shown) + bool(hidden), 1)
    depth = _ROW * rows + 0.8
    figure = Figure(style.PAGE, 0.325 * (depth + 1.5))
    ax = figure.add_axes((0, 0, 1, 1), xlim=(-1.3, 20.7), ylim=(depth, -1.5))
    figure.set_layout_engine("none")
    ax.set_axis_off()
    mast = (0.0, max(0.0, _ROW * (len(shown) - 1) / 2 - 0.4))
    _access_point(ax, *mast)
    unit = "SNR" if snr.ndim == 1 else "mean SNR"
    headings = {
        _CHANNELS: f"Sub-channels (L = {allocation.subchannels:,})",
        _MEMBERS: f"Annotators (K = {len(snr):,}), with linear {unit}",
        _OUTCOME + 0.4: f"Labelled: {allocation.throughput:,}",
    }
    for x, heading in headings.items():
        ax.text(x - 0.4, -1, heading, weight="bold", va="center")

    def annotators(y: float, members: Sequence[int], colour: Any) -> float:
        for x, k in _slots(ax, _MEMBERS, y, members, _MEMBER_SLOTS):
            name = str(k if ids is None else ids[k])
            _symbol(ax, x, y, "o", name if len(name) < 8 else f"…{name[-6:]}", colour)
            level = snr[k].mean() if snr[k].size else 0
            ax.text(x, y + 0.58, f"{level:.2g}", size=5.5, ha="center", va="center", color="0.3")
        return _MEMBERS + min(len(members), _MEMBER_SLOTS)

    def subchannels(y: float, channels: Sequence[int], colour: Any) -> float:
        for x, channel in _slots(ax, _CHANNELS, y, channels, _CHANNEL_SLOTS):
            _symbol(ax, x, y, "s", str(channel), colour)
        return _CHANNELS + min(len(channels), _CHANNEL_SLOTS)

    for m, (members, n, channels) in enumerate(shown):
        y, colour = _ROW * m, style.type_look(n).colour
        _arrow(ax, (mast[0] + 0.75, mast[1]), (_CHANNELS - 0.5, y), colour)
        _arrow(ax, (subchannels(y, channels, colour) - 0.4, y), (_MEMBERS - 0.55, y), colour)
        _arrow(ax, (annotators(y, members, colour) - 0.4, y), (_OUTCOME - 0.2, y), colour)
        rate = f"type {n + 1}, {allocation.system.rates[n]:.2f} bit/symbol"
        ax.text(_OUTCOME, y, f"Object {m}\n{rate}", va="center", size=6.5)
    if hidden:
        ax.text(_CHANNELS - 0.4, _ROW * len(shown), f"and {hidden:,} more clusters", va="center")

    idle = np.setdiff1d(np.arange(len(snr)), clusters.members).tolist()
    free: Sequence[int] = range(int(clusters.widths.sum()), allocation.subchannels)
    if clusters.channels is not None:
        free = np.setdiff1d(np.arange(allocation.subchannels), clusters.channels).tolist()
    subchannels(_ROW * rows, free, style.GREY)
    annotators(_ROW * rows, idle, style.GREY)
    left = "Unused" if idle or free else "Nothing is unused"
    note = f"{left}\nlimited by {allocation.binding}"
    ax.text(_OUTCOME, _ROW * rows, note, va="center", size=6.5, color="0.35")
    return figure


def _slots(
    ax: Axes, x: float, y: float, items: Sequence[int], room: int
) -> list[tuple[float, int]]:
    """Where to draw the items that fit. The rest are counted in the last place."""
    if len(items) > room:
        ax.text(x + room - 1.4, y, f"+{len(items) - room + 1:,}", va="center", size=6)
        items = items[: room - 1]
    return [(x + i, item) for i, item in enumerate(items)]


def _symbol(ax: Axes, x: float, y: float, marker: str, text: str, colour: Any) -> None:
    size = 19 if marker == "o" else 17
    ax.plot(x, y, marker, markersize=size, markeredgecolor=colour, markerfacecolor=(*colour, 0.2))
    ax.text(
        x, y + 0.02, literal(text), ha="center", va="center", size=min(7, 28 / max(len(text), 1))
    )


def _arrow(ax: Axes, start: tuple[float, float], end: tuple[float, float], colour: Any) -> None:
    line = {"arrowstyle": "-|>", "color": colour, "linewidth": 0.8, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", end, start, arrowprops=line)


def _access_point(ax: Axes, x: float, y: float) -> None:
    ax.add_patch(Polygon([(x, y), (x - 0.35, y + 1.2), (x + 0.35, y + 1.2)], color=style.INK))
    ax.plot(x, y, "o", color=style.INK, markersize=4)
    for width in (0.6, 1.0):
        for angle in (0, 180):
            wave = Arc((x, y), width, width, angle=angle, theta1=-40, theta2=40, linewidth=0.8)
            wave.set_edgecolor(style.INK)
            ax.add_patch(wave)
    ax.text(x, y + 1.6, "Access point", ha="center", va="center")
