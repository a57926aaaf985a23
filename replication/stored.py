"""The slow results that notebooks show: the pipeline's own if they are current, else new ones."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from jasa.experiments import results, timing
from jasa.experiments.experiment import build_experiment
from replication.analyses import compute, stored_analysis
from replication.params import Params


def stored_or_computed(path: str, params: Params) -> Any:
    """The content of results/claims.json, sensitivity.json or inference.json for ``params``."""
    return stored_analysis(Path(path), params) or compute(Path(path).stem, params)


def timings(settings: Mapping[str, Any], repeats: int, path: str) -> pd.DataFrame:
    """The running times of an experiment's designs."""
    experiment = build_experiment(settings)
    table = results.stored(Path(path), experiment, timing.timing_settings(experiment, repeats))
    return timing.time_designs(experiment, repeats) if table is None else table
