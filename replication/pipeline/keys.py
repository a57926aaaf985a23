"""The first stage. It writes a key for each other stage, and DVC reruns those whose key changed.

DVC by itself compares whole files, so a comment would rerun a simulation, and it knows only the
files that dvc.yaml lists, so it would miss a file that params.yaml names.
"""

import ast
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from jasa.experiments.code_keys import imported_by, syntax_digest, used_files, with_parents
from jasa.experiments.designs import modules_for
from jasa.files import write_atomically
from jasa.paper.settings import read_study
from replication import analyses
from replication.key import NUMERICAL, Key
from replication.params import ROOT, Params, read_params
from replication.pipeline.check import check_params
from replication.pipeline.layout import KEYS, RENDER, RESULTS, figure_inputs, key_file
from replication.pipeline.source import Source, as_python

_DRAWING = (
    *("matplotlib", "seaborn", "contourpy", "fonttools", "kiwisolver", "pillow", "pyparsing"),
    *("ipython", "matplotlib-inline", "nbformat", "papermill"),
)
_WRITING = ("jinja2", "latex2mathml", "mistune")
_ENGINE = "jasa.experiments.engine"
_STAGES = "replication.pipeline"


def write_keys() -> dict[str, Key]:
    """Check params.yaml, and write the key of every stage."""
    params = read_params()
    check_params(params)
    with warnings.catch_warnings(action="ignore"):  # The stage itself gives any notice.
        keys = all_keys(params)
    wanted = {key_file(stage): f"{key.digest}\n" for stage, key in keys.items()}
    for file, digest in wanted.items():
        if not file.exists() or file.read_text() != digest:
            write_atomically(file, digest)
    for file in set(KEYS.iterdir()) - set(wanted):
        file.unlink()
    return keys


def all_keys(params: Params) -> dict[str, Key]:
    study = read_study(ROOT)
    keys = {}
    for name in params.experiments:
        keys[f"simulate@{name}"] = _simulation(params, name)
    for name in ("fig7a", "fig7b"):
        keys[f"time@{name}"] = _simulation(params, name).add(params.fig7.repeats)
    for name in ("claims", "sensitivity", "inference"):
        keys[name] = analyses.key_of(name, params).add_modules(f"{_STAGES}.analyse")
    sources = [Source(name) for name in figure_inputs()]
    for source in sources:
        keys[RENDER + source.figure] = _rendering(source, params, study)

    keys["table"] = Key().add_modules(f"{_STAGES}.table")
    report = (
        Key().add_modules(f"{_STAGES}.report").add_files([Path(__file__).parent / "report.html"])
    )
    report.add_packages(*NUMERICAL, *_DRAWING, *_WRITING).add(study)
    for source in sources:
        report.add(source.figure, source.entries, source.cells("markdown"))
        report.files.add(source.path.resolve())
    # Every stage starts in a process that has imported the engine.
    return {name: key.add_modules(_ENGINE) for name, key in (keys | {"report": report}).items()}


def _simulation(params: Params, name: str) -> Key:
    key = Key().add_experiments([params.experiment(name)])
    return key.add_modules(f"{_STAGES}.simulate").add_packages(*NUMERICAL)


def _rendering(source: Source, params: Params, study: dict[str, Any]) -> Key:
    """The notebook's code and parameters, and the code and files that either of them names."""
    injected = source.injected(study)
    key = Key(files={source.path.resolve()}).add(injected).add_packages(*NUMERICAL, *_DRAWING)
    key.add([syntax_digest(as_python(cell)) for cell in source.cells("code")])
    key.add_experiments(params.experiment(e) for e in source.entries if e in params.experiments)
    if "defaults" in source.entries:
        key.add_experiments([params.default_experiment()])

    modules = {f"{_STAGES}.render"}
    for cell in source.cells("code"):
        modules |= imported_by(as_python(cell).encode())
    constants = [node.value for node in source.nodes if isinstance(node, ast.Constant)]
    texts = set(_texts([constants, injected]))
    for text in texts:
        modules.update(modules_for(text))
    files = [file for text in texts for file in _files_named(text)]
    # A module of the user's, as in `from custom.greedy import greedy`.
    paths = {f"{home.replace('.', '/')}.py" for name in modules for home in with_parents(name)}
    files += [ROOT / path for path in paths if (ROOT / path).is_file()]
    return key.add_files([*used_files(modules), *files])


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def _files_named(text: str) -> list[Path]:
    """The file that a string names, in the checkout or the package. DVC itself watches results/."""
    if len(text) > 200 or "\0" in text or Path(text).parts[:1] in (RESULTS.parts, ("figures",)):
        return []
    names = (text, text.rpartition(":")[0])  # as in "custom/greedy.py:greedy"
    paths = (folder / name for folder in (ROOT, ROOT / "jasa") for name in names)
    return [path for path in paths if path.is_file() and path.name != "params.yaml"]
