"""The one style: sizes, colours, names, and files whose bytes depend on the figure alone."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Any, NamedTuple, ParamSpec, TypeVar

import matplotlib as mpl
import matplotlib.figure
import seaborn as sns

from jasa.files import write_atomically
from jasa.model import checks

COLUMN, PAGE = 3.5, 7.16  # inches, in a two-column IEEE paper
BLUE, AMBER, GREEN, RED, PURPLE, BROWN, PINK, GREY, YELLOW, SKY = sns.color_palette("colorblind")
INK, INDIGO = (0.1, 0.1, 0.1), (0.33, 0.22, 0.7)
HEAT = sns.color_palette("mako_r", as_cmap=True)

_RC = {
    **{key: value for key, value in mpl.rcParamsDefault.items() if not key.startswith("backend")},
    **sns.axes_style("ticks"),
    "font.sans-serif": ["DejaVu Sans"],  # it ships with matplotlib, so every machine has it
    "font.size": 7.5,
    "axes.titlesize": 8,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "0.92",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "legend.columnspacing": 1.4,
    "lines.linewidth": 1,
    "lines.markeredgewidth": 0.8,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "pdf.fonttype": 42,
    "svg.hashsalt": "jasa",
    "savefig.dpi": 200,
}
_NO_DATE: dict[str, dict[str, None]] = {
    "pdf": {"CreationDate": None},
    "png": {},
    "svg": {"Date": None},
}


class Look(NamedTuple):
    label: str
    colour: Any
    marker: str
    line: Any = "-"


_LOOKS = {
    "optimal": Look("Optimal, fixed power", INK, "o"),
    "tree": Look("Tree search (Alg. 1)", BROWN, "x"),
    "inversion": Look("Optimal, inversion", RED, "P"),
    "merged-tree": Look("Merged tree (Alg. 3)", PURPLE, "v"),
    "knapsack": Look("Knapsack (Alg. 2)", RED, "P"),
    "exhaustive": Look("Exhaustive search", SKY, "x"),
    "best-inversion": Look("Inversion, best γ₀ for each draw", BROWN, "<"),
    "joint-power": Look("Joint power control", PURPLE, "*"),
    "selective-exact": Look("Exact", INK, "o"),
    "selective": Look("Our heuristic", PURPLE, "*"),
    "selective-matching": Look("Matching (Section VI)", BROWN, "X"),
}
_TYPES = [(BLUE, "^"), (AMBER, "s"), (GREEN, "D"), (PINK, "p"), (SKY, "h"), (BROWN, ">")]
_SPARE = [(INDIGO, "X"), (SKY, "p"), (GREY, "h"), (PINK, ">"), (BROWN, "d"), (YELLOW, "8")]


def type_look(rate_index: int) -> Look:
    return Look(f"Type {rate_index + 1} only", *_TYPES[rate_index % len(_TYPES)])


def looks(designs: list[str]) -> dict[str, Look]:
    """How to draw each design. A built-in one looks the same in every figure."""
    found, others = {}, 0
    for design in designs:
        policy, _, number = design.partition("type-")
        if design in _LOOKS:
            found[design] = _LOOKS[design]
        elif number.isdecimal() and policy in ("", "inversion-"):
            look = type_look(int(number) - 1)
            inverted = look._replace(label=f"{look.label}, inversion", line=(0, (4, 1.5)))
            found[design] = inverted if policy else look
        else:
            found[design] = Look(literal(design), *_SPARE[others % len(_SPARE)])
            others += 1
    return found


def literal(text: object) -> str:
    """``text`` as a label that matplotlib will not read as mathematics."""
    return str(text).replace("$", r"\$")


@contextmanager
def _style() -> Iterator[None]:
    with mpl.rc_context(_RC):
        yield


P = ParamSpec("P")
R = TypeVar("R")


def styled(draw: Callable[P, R]) -> Callable[P, R]:
    """Draw in this style, whatever the user's matplotlibrc says, and leave theirs as it was."""
    return wraps(draw)(_style()(draw))


class Figure(matplotlib.figure.Figure):
    """A figure that needs no display, and shows itself in a notebook."""

    def __init__(self, width: float, height: float) -> None:
        super().__init__((width, height), layout="constrained")

    def _repr_png_(self) -> bytes:
        return render(self, "png", dpi=130)


@styled
def render(figure: matplotlib.figure.Figure, kind: str, **options: Any) -> bytes:
    figure.savefig(buffer := io.BytesIO(), format=kind, metadata=_NO_DATE[kind], **options)
    return buffer.getvalue()


def save(figure: matplotlib.figure.Figure, path: str | Path) -> None:
    """Write the figure in the format that the path's suffix names."""
    kind = checks.one_of("picture format", Path(path).suffix[1:].lower(), _NO_DATE)
    write_atomically(path, render(figure, kind))


def save_both(figure: matplotlib.figure.Figure, directory: Path, name: str) -> list[Path]:
    """Write NAME.pdf and NAME.png, and return their paths."""
    paths = [directory / f"{name}.{kind}" for kind in ("pdf", "png")]
    for path in paths:
        save(figure, path)
    return paths
