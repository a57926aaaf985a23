"""The slow results that notebooks show: the pipeline's own if they are current, else new ones."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from jasa.experiments import results, timing
from jasa.experiments.experiment import build_experiment
from replication.analyses import compute, key_of
from replication.params import Params


def stored_or_computed(path: str, params: Params) -> Any:
    """The content of results/claims.json, sensitivity.json or inference.json for ``params``."""
    name = Path(path).stem
    with suppress(OSError, ValueError, LookupError):
        stored = json.loads(Path(path).read_bytes())
        stamped = stored[0] if isinstance(stored, list) else stored
        if stamped["fingerprint"] == key_of(name, params).digest:
            return stored
    return compute(name, params)


def timings(settings: Mapping[str, Any], repeats: int, path: str) -> pd.DataFrame:
    """The running times of an experiment's designs."""
    experiment = build_experiment(settings)
    table = results.stored(
        Path(path), timing.timing_settings(experiment, repeats), experiment.fingerprint
    )
    return timing.time_designs(experiment, repeats) if table is None else table
