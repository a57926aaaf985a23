"""The sliders of notebooks/explore.ipynb."""

import warnings
from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import ipywidgets as widgets

from jasa.experiments.engine import simulate
from jasa.experiments.experiment import build_experiment
from jasa.model.allocation import Allocation
from jasa.model.system import PAPER
from jasa.plots.curves import plot
from jasa.plots.style import Figure
from jasa.solvers.fading import solve
from jasa.solvers.inversion import solve_inversion
from jasa.solvers.sequential.power import solve_power

_TRIALS = 500
_MOST_SUBCHANNELS = 30
# Each policy's design, and the solver that gives its allocation.
_POLICIES: dict[str, Callable[..., Allocation]] = {
    "optimal": solve,
    "inversion": solve_inversion,
    "best-inversion": partial(solve_inversion, target_snr="best"),
    "joint-power": solve_power,
}


def pictures(
    annotators: int, subchannels: int, mean_snr: float, target_error: float, policy: str, draw: int
) -> tuple[Figure, Figure]:
    """One draw's allocation, and the mean throughput against L with that draw marked."""
    single = "inversion-type" if policy == "inversion" else "type"
    experiment = build_experiment(
        {
            "trials": _TRIALS,
            "annotators": annotators,
            "sweep": {"subchannels": range(1, _MOST_SUBCHANNELS + 1)},
            "channel": {"mean_snr": mean_snr},
            "system": {"target_error": target_error},
            "designs": list(dict.fromkeys([policy, "optimal", *(f"{single}-{n}" for n in "123")])),
        }
    )
    point = experiment.points[0]
    gains = point.channel.draw(experiment.seed, range(draw, draw + 1), annotators, subchannels)[0]
    allocation = _POLICIES[policy](gains, subchannels, system=point.system)
    curve = plot(simulate(experiment, workers=1, cache=None, progress=False))
    curve.axes[0].plot(subchannels, allocation.throughput, "k*", markersize=9, clip_on=False)
    curve.axes[0].set_title("★ the draw above", loc="right", size=7)
    return allocation.plot(), curve


def explorer() -> Any:
    """Sliders over the two pictures, which are redrawn when a slider is released."""

    def slider(kind: Any, name: str, value: float, low: float, high: float, **more: Any) -> Any:
        return kind(value, min=low, max=high, description=name, continuous_update=False, **more)

    names = ["fixed power", "inversion", "inversion, best γ₀", "joint power control"]
    controls = {
        "annotators": slider(widgets.IntSlider, "K", 14, 1, 40),
        "subchannels": slider(widgets.IntSlider, "L", 9, 1, _MOST_SUBCHANNELS),
        "mean_snr": slider(widgets.FloatLogSlider, "Mean SNR", 1, -1, 2),
        "target_error": slider(
            widgets.FloatSlider, "Target error", PAPER.target_error, 0.01, 0.2, step=0.01
        ),
        "policy": widgets.Dropdown(
            options=list(zip(names, _POLICIES, strict=True)), description="Power"
        ),
        "draw": slider(widgets.IntSlider, "Draw", 0, 0, 50),
    }
    images = [widgets.Image(layout={"max_width": width}) for width in ("930px", "455px")]
    status = widgets.HTML()

    def redraw(_: object = None) -> None:
        status.value = "Solving…"
        try:
            with warnings.catch_warnings(action="ignore"):
                figures = pictures(**{key: control.value for key, control in controls.items()})
        except ValueError as error:
            status.value = escape(str(error))
            return
        for image, figure in zip(images, figures, strict=True):
            image.value = figure._repr_png_()
        status.value = "&nbsp;"

    for control in controls.values():
        control.observe(redraw, "value")
    redraw()
    rows = widgets.Box(list(controls.values()), layout={"flex_flow": "row wrap"})
    return widgets.VBox([rows, status, *images])
