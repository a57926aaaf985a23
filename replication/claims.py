"""Verdicts on Section VII's claims, from the same draws as the figures."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from jasa.experiments.experiment import Experiment, code_digest, fingerprint_of
from jasa.experiments.trials import chunks_of, outcomes
from jasa.experiments.workers import in_parallel
from jasa.model.checks import Ints
from replication.params import Params
from replication.rules import judge
from replication.stated import CLAIMS

_SYMBOLS = {"annotators": "K", "subchannels": "L", "target_snr": "γ0"}
# Every draw's outcome is held at once. Past this many, the first are judged.
MAX_TRIALS = 200_000
EXPERIMENTS = list(dict.fromkeys(name for claim in CLAIMS for name in claim.experiment.split()))


def judge_claims(params: Params, changes: Mapping[str, Any] | None = None) -> list[dict[str, Any]]:
    """One verdict for each claim, with ``changes`` applied to every experiment."""
    experiments = {name: params.experiment(name, changes) for name in EXPERIMENTS}
    counts = {name: _every_draw(experiment) for name, experiment in experiments.items()}
    verdicts = []
    for claim in CLAIMS:
        names = claim.experiment.split()
        axis, values = next(iter(experiments[names[0]].sweep.items()))
        usable = all(
            len(e.sweep) == 1 and e.trials > 1 and set(e.sweep) <= set(_SYMBOLS)
            for e in map(experiments.__getitem__, names)
        )
        trials = min(MAX_TRIALS, *(experiments[name].trials for name in names))
        joined = {
            design: np.hstack([counts[name][design][:trials] for name in names])
            for design in claim.rule.designs
            if usable and all(design in counts[name] for name in names)
        }
        verdict = judge(claim.rule, _SYMBOLS.get(axis, axis), np.array(values), joined)
        verdicts.append({"id": claim.id, "claim": claim.text, **verdict})
    return verdicts


def _every_draw(experiment: Experiment) -> dict[str, Ints]:
    chunks = [trials for trials in chunks_of(experiment) if trials.start < MAX_TRIALS]
    parts = dict(in_parallel(partial(outcomes, experiment), chunks))
    return {
        name: np.vstack([parts[trials][name] for trials in chunks]) for name in parts[chunks[0]]
    }


def judge_readings(params: Params) -> dict[str, Any]:
    """The verdicts under each reading in ``params.sensitivity``."""
    section = params.sensitivity
    verdicts = [
        {"reading": name, **verdict}
        for name, changes in section.readings.items()
        for verdict in judge_claims(params, {"trials": section.trials, **changes})
    ]
    return {"fingerprint": readings_fingerprint(params), "verdicts": verdicts}


def readings_fingerprint(params: Params) -> str:
    experiments = [params.experiment(name).fingerprint for name in EXPERIMENTS]
    section = params.sensitivity.model_dump(exclude={"draws"})
    return fingerprint_of(code_digest(("replication",)), section, experiments)


def single_draws(experiment: Experiment, draws: int) -> pd.DataFrame:
    """The first design's outcome on each of the first draws: a column a draw, a row a point."""
    counts = next(iter(outcomes(experiment, range(draws)).values()))
    return pd.DataFrame(counts.T, index=next(iter(experiment.sweep.values())))
