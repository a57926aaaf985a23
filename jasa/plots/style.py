"""Our look: sizes, colours, and how each design and setting is drawn and named."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib as mpl
import matplotlib.style
from matplotlib.colors import to_rgb
from matplotlib.rcsetup import cycler

from jasa.plots.figure import FOR_PRINT

COLUMN, PAGE = 3.5, 7.16  # inches, in a two-column IEEE paper
# Seaborn's "colorblind" palette, written out because importing seaborn takes a second.
BLUE, AMBER, GREEN, RED = map(to_rgb, ["#0173b2", "#de8f05", "#029e73", "#d55e00"])
PURPLE, BROWN, PINK = map(to_rgb, ["#cc78bc", "#ca9161", "#fbafe4"])
GREY, YELLOW, SKY = map(to_rgb, ["#949494", "#ece133", "#56b4e9"])
INK, INDIGO = (0.1, 0.1, 0.1), (0.33, 0.22, 0.7)
HEAT = mpl.colormaps["YlGnBu"]
DASHED, DOTTED = (0, (4, 1.5)), (0, (1, 2))
LINES = ["-", DASHED, DOTTED, "-."]

RC: dict[Any, Any] = FOR_PRINT | {
    "figure.hooks": ["jasa.plots.figure:adopt"],
    "figure.figsize": (COLUMN, 2.6),
    "figure.dpi": 130,
    "figure.constrained_layout.use": True,
    "figure.titlesize": 8,
    "font.sans-serif": ["DejaVu Sans"],  # it ships with matplotlib, so every machine has it
    "font.size": 7.5,
    "axes.prop_cycle": cycler(color=[BLUE, AMBER, GREEN, RED, PURPLE, BROWN, SKY, GREY]),
    "axes.axisbelow": True,
    "axes.titlesize": 8,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "0.92",
    "grid.linewidth": 0.5,
    "image.cmap": HEAT.name,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "legend.columnspacing": 1.4,
    "lines.linewidth": 1,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.8,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
}


@contextmanager
def style(rc: Mapping[str, Any] | None = None) -> Iterator[None]:
    """Our look, for figures made within ``with jasa.style():``. ``rc`` changes parts of it.

    A figure that pyplot makes in the block keeps the look when it is saved or shown later.
    """
    interactive = mpl.is_interactive()
    try:
        with matplotlib.style.context(RC | dict(rc or {}), after_reset=True):
            try:
                yield
            finally:
                interactive = mpl.is_interactive()
    finally:
        # Jupyter turns this on with its first figure, and would show no more if we undid that.
        mpl.interactive(interactive)


class Look(NamedTuple):
    label: str
    colour: Any
    marker: str
    line: Any = "-"
    size: float = 1  # of the marker, relative to rcParams


# A design that often meets another is broken, or has smaller markers, so that both show.
_LOOKS = {
    "optimal": Look("Optimal, fixed power", INK, "o"),
    "tree": Look("Tree search (Alg. 1)", BROWN, "x", DOTTED),
    "inversion": Look("Optimal, inversion", RED, "P"),
    "merged-tree": Look("Merged tree (Alg. 3)", PURPLE, "v"),
    "knapsack": Look("Knapsack (Alg. 2)", RED, "P", DASHED),
    "exhaustive": Look("Exhaustive search", SKY, "x", DOTTED),
    "best-inversion": Look(r"Inversion, best $\gamma_0$ for each draw", BROWN, "<"),
    "joint-power": Look("Joint power control", PURPLE, "*", size=1.4),
    "cluster-power": Look("Power paid once a cluster", INDIGO, "d"),
    "selective-exact": Look("Exact", INK, "o", size=1.8),
    "selective": Look("Our heuristic", PURPLE, "*", DOTTED),
    "selective-matching": Look("Matching, types fixed first", BROWN, "X"),
    "selective-tree-matching": Look("Tree and matching (Section VI)", RED, "v", DASHED),
    "beams": Look("Beams and clusters chosen jointly", INDIGO, "o", size=1.5),
    "beams-by-norm": Look("Beams, clusters ranked by norm", RED, "v", DASHED),
    "no-beams": Look("No beamforming", GREY, "s"),
    "skilled": Look("Skill known, weighted vote", INDIGO, "o", size=1.5),
    "skilled-majority": Look("Skill known, majority vote", SKY, "d"),
    "skill-blind": Look("Skill-blind, as claimed", BROWN, "v", DASHED),
    "skill-blind-met": Look("Skill-blind, target met", RED, "^"),
}
_TYPES = [(BLUE, "^"), (AMBER, "s"), (GREEN, "D"), (PINK, "p"), (SKY, "h"), (BROWN, ">")]
SPARE = [(INDIGO, "X"), (SKY, "p"), (GREY, "h"), (PINK, ">"), (BROWN, "d"), (YELLOW, "8")]

LABELS = {
    "annotators": "Annotators, K",
    "subchannels": "Sub-channels, L",
    "target_snr": r"Target SNR, $\gamma_0$ (linear)",
    "target_snr_db": r"Target SNR, $\gamma_0$ (dB)",
    "power_budget": "Power budget (linear)",
    "case": "Case",
    "design": "Design",
    "channel.mean_snr": "Mean SNR (linear)",
    "channel.mean_snr_db": "Mean SNR (dB)",
    "channel.taps": "Channel taps",
    "channel.best_of": "Annotators in the pool",
    "channel.antennas": "Antennas",
    "channel.correlation": "Channel correlation",
    "channel.spread": "Spread of skill",
    "system.vote_correlation": r"Vote correlation, $\rho$",
    "system.target_error": r"Target error, $\theta$",
    "system.snr_gap_db": "SNR gap (dB)",
    "system.link_table": "Link table",
    "throughput": "Throughput (objects labelled)",
    "nodes": "Nodes or cells visited",
    "seconds": "Time for one solve (s)",
    "annotators_used": "Annotators used",
    "subchannels_used": "Sub-channels used",
    "power_used": "Power used (linear)",
    "share_optimal": "Share of trials at the optimum",
}


def label(key: str) -> str:
    """The axis label for a setting, a measure or a score."""
    name = key.removeprefix("design.")
    return LABELS.get(key, literal(re.sub("_db$", " (dB)", name)))


def type_look(rate_index: int) -> Look:
    return Look(f"Type {rate_index + 1} only", *_TYPES[rate_index % len(_TYPES)])


def looks(designs: Iterable[str]) -> dict[str, Look]:
    """How to draw each design. A built-in one looks the same in every figure."""
    found, others = {}, 0
    for design in designs:
        policy, _, number = design.partition("type-")
        if design in _LOOKS:
            found[design] = _LOOKS[design]
        elif number.isdecimal() and policy in ("", "inversion-"):
            look = type_look(int(number) - 1)
            inverted = look._replace(label=f"{look.label}, inversion", line=DASHED)
            found[design] = inverted if policy else look
        else:
            line = LINES[others // len(SPARE) % len(LINES)]
            found[design] = Look(literal(design), *SPARE[others % len(SPARE)], line)
            others += 1
    return found


def literal(text: object) -> str:
    """``text`` as a label that neither matplotlib nor LaTeX will read as mathematics."""
    if mpl.rcParams["text.usetex"]:
        return re.sub(r"[\\{}$&#^_%~<>|]", lambda sign: rf"\symbol{{{ord(sign[0])}}}", str(text))
    return str(text).replace("$", r"\$")
