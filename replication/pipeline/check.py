"""Checking all of params.yaml, before any stage runs."""

import re
import warnings

from jasa.experiments import timing
from jasa.experiments.settings import within
from jasa.model import checks
from replication.params import Params
from replication.pipeline.layout import figure_inputs

RESERVED = ("claims",)  # results/metrics/claims.json is the pipeline's own


def check_params(params: Params) -> None:
    tables = (path for paths in figure_inputs().values() for path in paths if path.suffix == ".csv")
    needed = list(dict.fromkeys(path.stem.removesuffix(timing.SUFFIX) for path in tables))
    if missing := [name for name in needed if name not in params.experiments]:
        with within(f"params.yaml: experiments: {missing[0]} is missing"):
            for name in params.experiments:
                if name not in needed:
                    checks.one_of("key", name, missing)
            raise ValueError("a figure is drawn from it")

    # Some file systems ignore case.
    taken = {*RESERVED, *(f"{name}{timing.SUFFIX}".lower() for name in params.experiments)}
    for name in params.experiments:
        with within("params.yaml: experiments"):
            check_name(name, taken)
        taken.add(name.lower())

    with warnings.catch_warnings(action="ignore"):  # The stage itself gives any notice.
        for name in params.experiments:
            params.experiment(name)
        for name, changes in params.sensitivity.readings.items():
            with within(f"params.yaml: sensitivity.readings.{name}"):
                params.experiment(needed[0], changes)
        inferred = {name: params.inferred_experiment(name) for name in params.inferred.channels}

    for name, experiment in inferred.items():
        pool = experiment.settings["channel"].get("best_of")
        if pool != params.inferred.channels[name].get("best_of"):
            warnings.warn(
                f"{name} has more annotators than the pool that was fitted to the paper's text, "
                f"so its inferred reading uses best_of={pool}",
                stacklevel=1,
            )


def check_name(name: str, taken: set[str]) -> None:
    """A name becomes part of a DVC stage, a shell command and a file name, so it must suit all."""
    if not re.fullmatch(r"\w[\w-]*", name):
        better = re.sub(r"[^\w-]+", "_", name).strip("_-") or "my_figure"
        raise ValueError(
            f"the name {name!r} may hold only letters, digits, _ and -; try {better!r}"
        )
    if name.lower() in taken:
        raise ValueError(f"the name {name!r} is in use; choose another")
