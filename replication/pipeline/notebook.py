"""The link from a notebook's parameters cell to params.yaml and the cached results."""

import json
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import Image, display

from jasa.cli.shell import show_as_note
from jasa.experiments import engine, timing
from jasa.experiments.experiment import Experiment
from jasa.experiments.results import stored_or
from jasa.experiments.settings import merged, parse, plain
from jasa.model import checks
from jasa.plots import style
from jasa.plots.curves import axes_of
from replication import claims
from replication.params import ROOT, Params, read_params
from replication.pipeline.cells import assigned_names, parameter_cells
from replication.pipeline.layout import RESULTS, SENSITIVITY

_SHARED = ["seed", "system", "channel"]
_OWN = ["trials", "annotators", "subchannels", "target_snr", "power_budget", "designs"]


class Notebook:
    """The settings of one notebook: params.yaml, changed by each parameter that is not None.

    Args:
        namespace: the notebook's ``globals()``.
        names: the experiments and the sections of params.yaml that it uses.
    """

    def __init__(self, namespace: Mapping[str, Any], *names: str) -> None:
        warnings.showwarning = show_as_note
        params = read_params()
        keys = {name: _parameters_of(params, name) for name in names}
        known = [*dict.fromkeys(key for name in names for key in keys[name]), "save_to"]
        for name in assigned_names(*parameter_cells(namespace.get("In", []))):
            checks.one_of("parameter", name, known)
        given = {key: plain(namespace[key]) for key in known if namespace.get(key) is not None}
        self._save_to = given.get("save_to")
        edits: dict[str, dict[str, Any]] = {}
        content = params.model_dump()
        for name in names:
            changes = {key: given[key] for key in keys[name] if key in given}
            if name in params.experiments:
                sweep = params.experiments[name]["sweep"]
                swept = {axis: changes.pop(_sweep_name(axis), sweep[axis]) for axis in sweep}
                edits[name] = changes | ({} if swept == sweep else {"sweep": swept})
            else:
                content[name] = merged(content[name], changes)
        self.params = parse(Params, content)
        self._experiments = {name: self.params.experiment(name, edits[name]) for name in edits}

    def experiment(self, name: str) -> Experiment:
        return self._experiments[name]

    def result(self, name: str) -> pd.DataFrame:
        """The pipeline's result if its settings and code are the current ones; else a new run."""
        experiment = self.experiment(name)
        return stored_or(
            lambda: engine.simulate(experiment, cache=ROOT / engine.CACHE),
            ROOT / RESULTS / f"{name}.csv",
            settings=experiment.settings,
            fingerprint=experiment.fingerprint,
        )

    def timings(self, name: str) -> pd.DataFrame:
        """Likewise for the running times of an experiment's designs."""
        experiment, repeats = self.experiment(name), self.params.fig7.repeats
        return stored_or(
            lambda: timing.time_designs(experiment, repeats),
            ROOT / RESULTS / f"{name}{timing.SUFFIX}.csv",
            settings=timing.timing_settings(experiment, repeats),
            fingerprint=experiment.fingerprint,
        )

    def verdicts_by_reading(self) -> pd.DataFrame:
        """Likewise for the claims under each reading."""
        with suppress(OSError, ValueError):
            stored = json.loads((ROOT / SENSITIVITY).read_bytes())
            if stored["fingerprint"] == claims.readings_fingerprint(self.params):
                return pd.DataFrame(stored["verdicts"])
        return pd.DataFrame(claims.judge_readings(self.params)["verdicts"])

    def show(self, figure: style.Figure, name: str) -> None:
        """Display the figure. Files are written only if ``save_to`` names a directory."""
        if self._save_to is not None:
            style.save_both(figure, Path(self._save_to), name)
        display(Image(figure._repr_png_()))


def digest(result: pd.DataFrame, points: int = 6) -> pd.DataFrame:
    """Each design's mean at a few points spread over a sweep."""
    table = result.pivot_table("mean", "design", axes_of(result), sort=False)
    shown = np.unique(np.linspace(0, table.shape[1] - 1, points).round().astype(int))
    return table.iloc[:, shown].round(2)


def _parameters_of(params: Params, name: str) -> list[str]:
    if name == "defaults":
        return _SHARED
    if name in Params.model_fields:
        return list(type(getattr(params, name)).model_fields)
    with warnings.catch_warnings(action="ignore"):  # the notebook's own settings may differ
        sweep = params.experiment(name).sweep
    return [*(key for key in _OWN if key not in sweep), *_SHARED, *map(_sweep_name, sweep)]


def _sweep_name(axis: str) -> str:
    return f"sweep_{axis.rpartition('.')[2]}"
