"""The three analyses that the pipeline stores as JSON: what each depends on, and how it is made."""

import warnings
from importlib import import_module
from typing import Any

from jasa.model import checks
from replication.key import NUMERICAL, Key
from replication.params import Params

FORMAT_VERSION = 1
PAPER_EXPERIMENTS = ("fig5a", "fig5b", "fig6a", "fig6b", "fig7a", "fig7b", "fig8")
# Named and not imported, so that an edit to one analysis leaves the keys of the others alone.
_MODULES = {
    "claims": ("replication.claims", "replication.theory"),
    "sensitivity": ("replication.claims",),
    "inference": ("replication.inference.fit",),
}


def key_of(name: str, params: Params) -> Key:
    modules = _MODULES[checks.one_of("analysis", name, _MODULES)]
    key = Key().add_modules(__name__, *modules).add_packages(*NUMERICAL)
    with warnings.catch_warnings(action="ignore"):
        if name == "claims":
            key.add(params.model_dump(include={"theory", "example1", "inferred"}))
            key.add_experiments(map(params.inferred_experiment, PAPER_EXPERIMENTS))
            key.add_experiments(map(params.experiment, PAPER_EXPERIMENTS))
        elif name == "sensitivity":
            key.add(list(params.sensitivity.readings))
            for reading in params.sensitivity.readings.values():
                changes = {"trials": params.sensitivity.trials, **reading}
                key.add_experiments(params.experiment(each, changes) for each in PAPER_EXPERIMENTS)
        else:
            key.add(params.inference.model_dump(), params.defaults.get("seed"))
    return key


def compute(name: str, params: Params) -> Any:
    """The content of results/NAME.json."""
    stamp = {"format_version": FORMAT_VERSION, "fingerprint": key_of(name, params).digest}
    first, *others = map(import_module, _MODULES[name])
    if name == "claims":
        verdicts = [*first.judge_claims(params), *others[0].judge_theory(params)]
        return [verdict | stamp for verdict in verdicts]
    found = first.judge_readings(params) if name == "sensitivity" else first.infer(params)
    return found | stamp
