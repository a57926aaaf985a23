"""The stages of dvc.yaml that compute. They run from the top of the checkout."""

import json
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from jasa.experiments import engine, timing
from jasa.experiments.results import FORMAT_VERSION, write_result
from jasa.experiments.settings import within
from jasa.experiments.user_code import source_of
from jasa.files import write_atomically
from jasa.model import checks
from replication import rules
from replication.claims import judge_claims, judge_readings
from replication.params import read_params
from replication.pipeline.layout import CLAIMS, CUSTOM, RESULTS, SENSITIVITY, figure_inputs
from replication.theory import judge_theory


def check() -> None:
    """Check all of params.yaml, before DVC removes or runs anything."""
    params = read_params()
    tables = (path for paths in figure_inputs().values() for path in paths if path.suffix == ".csv")
    needed = list(dict.fromkeys(path.stem.removesuffix(timing.SUFFIX) for path in tables))
    if missing := [name for name in needed if name not in params.experiments]:
        with within(f"params.yaml: experiments: {missing[0]} is missing"):
            for name in params.experiments:
                if name not in needed:
                    checks.one_of("key", name, missing)
            raise ValueError("a figure is drawn from it")
    with warnings.catch_warnings(action="ignore"):  # the stage itself gives any notice
        for name in params.experiments:
            params.experiment(name)
        for name, changes in params.sensitivity.readings.items():
            with within(f"params.yaml: sensitivity.readings.{name}"):
                params.experiment(needed[0], changes)
    for file in dict.fromkeys(_files_named(params.model_dump())):
        if not file.absolute().is_relative_to(CUSTOM.absolute()):
            note = f"DVC will not notice edits to {file}; move it to {CUSTOM}/"
            warnings.warn(note, stacklevel=1)


def _files_named(setting: object) -> Iterator[Path]:
    """The files of a user's designs, channels and measurements."""
    if isinstance(setting, dict):
        if isinstance(setting.get("file"), str):
            yield Path(setting["file"])
        setting = list(setting.values())
    if isinstance(setting, list):
        for item in setting:
            yield from _files_named(item)
    elif isinstance(setting, str) and ":" in setting and (file := source_of(setting)).is_file():
        yield file


def simulate(name: str) -> None:
    """Run one experiment of params.yaml."""
    result = engine.simulate(read_params().experiment(name))
    write_result(result, RESULTS / f"{name}.csv")
    means = result.loc[result["design"] == result["design"].iloc[0], "mean"]
    metrics = {"average": round(means.mean(), 4), "peak": round(means.max(), 4)}
    _write_json(RESULTS / "metrics" / f"{name}.json", metrics)


def time(name: str) -> None:
    """Time the designs of one experiment."""
    params = read_params()
    result = timing.time_designs(params.experiment(name), params.fig7.repeats)
    write_result(result, RESULTS / f"{name}{timing.SUFFIX}.csv")


def claims() -> None:
    """Judge the paper's claims and its theory."""
    params = read_params()
    verdicts = [*judge_claims(params), *judge_theory(params)]
    _write_json(CLAIMS, [verdict | {"format_version": FORMAT_VERSION} for verdict in verdicts])
    counts = Counter(verdict["verdict"] for verdict in verdicts)
    kinds = rules.HOLDS, rules.SOME_DRAWS, rules.NOT_REPLICATED
    _write_json(RESULTS / "metrics/claims.json", {k.replace(" ", "_"): counts[k] for k in kinds})


def sensitivity() -> None:
    """Judge the claims under each reading of the paper."""
    _write_json(SENSITIVITY, {"format_version": FORMAT_VERSION, **judge_readings(read_params())})


def _write_json(path: Path, content: object) -> None:
    write_atomically(path, json.dumps(content, indent=1, ensure_ascii=False) + "\n")
