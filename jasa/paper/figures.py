"""The paper's result figures, Figs. 5 to 8."""

from collections.abc import Callable
from string import ascii_lowercase

import pandas as pd

from jasa.plots import style
from jasa.plots.curves import add_legend, fixed_budgets
from jasa.plots.plot import plot
from jasa.plots.style import Figure, styled
from replication.stated import thresholds


@styled
def panels(*results: pd.DataFrame, marked: tuple[str, ...] = ()) -> Figure:
    """Results two to a row, over one legend. ``marked`` names each one's thresholds."""
    rows, columns = (len(results) + 1) // 2, min(len(results), 2)
    figure = Figure(style.PAGE if columns == 2 else style.COLUMN, 0.65 + 2.3 * rows)
    for i, result in enumerate(results):
        letter = f"({ascii_lowercase[i]}) " if columns == 2 else ""
        marks = thresholds(marked[i]) if marked else ()
        ax = figure.add_subplot(rows, columns, i + 1)
        plot(result, ax, marks={at: f"{at:g}" for at in marks})
        ax.set_title(letter + fixed_budgets(result))
    entries = results[0]["design"].nunique() + bool(marked)
    add_legend(figure, 2 if columns == 1 else entries if entries <= 5 else (entries + 1) // 2)
    return figure


def fig5(a: pd.DataFrame, b: pd.DataFrame) -> Figure:
    return panels(a, b, marked=("fig5a", "fig5b"))


def fig6(a: pd.DataFrame, b: pd.DataFrame) -> Figure:
    return panels(a, b, marked=("fig6a", "fig6b"))


def fig8(result: pd.DataFrame) -> Figure:
    return panels(result, marked=("fig8",))


# Each figure's name, how it is drawn, and the result files it is drawn from.
RESULT_FIGURES: dict[str, tuple[Callable[..., Figure], list[str]]] = {
    "fig5_fading": (fig5, ["fig5a", "fig5b"]),
    "fig6_inversion": (fig6, ["fig6a", "fig6b"]),
    "fig7_complexity": (panels, ["fig7a_seconds", "fig7b_seconds", "fig7a", "fig7b"]),
    "fig8_target_snr": (fig8, ["fig8"]),
}
