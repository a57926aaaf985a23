"""What Section VII states. It is not in params.yaml, so that a change made there is noticed."""

from collections.abc import Mapping
from typing import Any

from jasa.experiments.settings import BUDGETS as BUDGET_KEYS
from jasa.model.system import PAPER

SWEPT = "swept"
BUDGETS: dict[str, dict[str, Any]] = {
    "fig5a": {"annotators": SWEPT, "subchannels": 10},
    "fig5b": {"annotators": 10, "subchannels": SWEPT},
    "fig6a": {"annotators": SWEPT, "subchannels": 10},
    "fig6b": {"annotators": 10, "subchannels": SWEPT},
    "fig7a": {"annotators": SWEPT, "subchannels": 15},
    "fig7b": {"annotators": 20, "subchannels": SWEPT},
    "fig8": {"annotators": 10, "subchannels": 10, "target_snr": SWEPT},
}
# Where each threshold is, its label, and the designs that the label speaks of.
THRESHOLDS: dict[str, list[tuple[Any, str, set[str]]]] = {
    "fig5a": [
        (7, "K ≤ 7: type 1 optimal", {"optimal", "type-1"}),
        (21, "K ≈ 21: optimum levels off", {"optimal"}),
        (25, "K ≥ 25: type 3 optimal", {"optimal", "type-3"}),
    ],
    "fig5b": [
        (8, "L ≤ 8: type 3 optimal", {"optimal", "type-3"}),
        (36, "L ≥ 36: type 1 optimal", {"optimal", "type-1"}),
        (48, "L = 48: levels off", {"optimal"}),
    ],
    "fig6a": [
        (8, "K ≤ 8: type 1 optimal", {"inversion", "inversion-type-1"}),
        (30, "K ≥ 30: inversion beats fixed power", {"inversion", "optimal"}),
        (74, "K ≥ 74: type 3 optimal", {"inversion", "inversion-type-3"}),
    ],
    "fig6b": [
        (3, "L ≤ 3: type 3 optimal", {"inversion", "inversion-type-3"}),
        (12, "L ≥ 12: type 1 optimal", {"inversion", "inversion-type-1"}),
        (22, "L ≥ 22: fixed power beats inversion", {"inversion", "optimal"}),
    ],
    "fig8": [
        ((0.5, 0.6), "0.5 to 0.6: fixed power beats inversion", {"inversion", "optimal"}),
        ((1.5, 1.9), "1.5 to 1.9: inversion beats fixed power", {"inversion", "optimal"}),
        (3.1, "From 3.1: inversion declines", {"inversion"}),
    ],
}


def fitted_channel(panel: str) -> dict[str, Any]:
    """Not stated, but fitted to the thresholds by notebooks/inferred_channel.ipynb."""
    pool = 100 if BUDGETS[panel]["annotators"] == SWEPT else 15
    return {"model": "rayleigh_amplitude", "mean_square": 0.25, "best_of": pool}


def changes(panel: str, settings: Mapping[str, Any], *, inferred: bool) -> list[str]:
    """How a result's model differs from the paper's, as in ["subchannels = 40"].

    The paper gives no trials, seed or range of a sweep, so no choice of those is a change.
    """
    channel = fitted_channel(panel) if inferred else {"model": "rayleigh", "mean_snr": 1}
    paper = _model({"target_snr": 1, "system": PAPER.keywords, "channel": channel} | BUDGETS[panel])
    given = {"channel.model": "rayleigh"} | _model(settings)
    given |= dict.fromkeys(settings["sweep"], SWEPT)
    if panel in THRESHOLDS and settings["measure"] != "throughput":
        given["measure"] = settings["measure"]
    if inferred and given["channel.model"] == channel["model"]:  # Its defaults are not the fit.
        given = {f"channel.{key}": "default" for key in channel} | given
    return [
        f"{key.removeprefix('system.')} {'is' if value == SWEPT else '='} {value}"
        for key, value in given.items()
        if value != paper.get(key)
    ]


def _model(settings: Mapping[str, Any]) -> dict[str, str]:
    """The settings that make up the model, as text, under the names that a sweep gives them."""
    flat = {key: settings.get(key) for key in BUDGET_KEYS}
    for section in ("system", "channel"):
        flat |= {f"{section}.{key}": value for key, value in settings[section].items()}
    return {key: _text(value) for key, value in flat.items() if value is not None}


def _text(value: Any) -> str:
    """Twelve digits, since a rate that was typed and one that was computed differ in the last."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_text, value))}]"
    return f"{value:.12g}" if isinstance(value, float) else str(value)
