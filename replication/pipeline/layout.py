"""Where the pipeline's files are, and which figures dvc.yaml builds."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from jasa.experiments.yaml_file import read_yaml

RESULTS = Path("results")
KEYS = RESULTS / "keys"
EXECUTED = RESULTS / "notebooks"
CLAIMS = RESULTS / "claims.json"
REPORT = RESULTS / "report.html"
RENDER = "render_"  # how the name of a figure's stage starts
INFERRED = "_inferred"  # how the name of a figure ends when it shows the inferred reading


def figure_stages() -> dict[str, dict[str, Any]]:
    """Each figure with its stage, in the order of dvc.yaml."""
    stages = read_yaml(Path("dvc.yaml"))["stages"]
    return {name.removeprefix(RENDER): stages[name] for name in stages if name.startswith(RENDER)}


def figure_inputs() -> dict[str, list[Path]]:
    """Each figure with the result files that it is drawn from."""
    return {
        name: [path for path in map(Path, stage.get("deps", [])) if path.parent == RESULTS]
        for name, stage in figure_stages().items()
    }


def notebook_of(figure: str) -> Path:
    """The notebook that draws a figure. One notebook draws both readings."""
    return Path("notebooks") / f"{figure.removesuffix(INFERRED)}.ipynb"


def files_in(*paths: str | Path) -> list[Path]:
    """These files and those in these folders, without what .dvcignore hides."""
    found = (file for path in map(Path, paths) for file in (path, *sorted(path.rglob("*"))))
    return [f for f in found if f.is_file() and not re.search(r"/(\.|__pycache__)", f.as_posix())]


@contextmanager
def unedited(*inputs: str | Path) -> Iterator[None]:
    """DVC hashes a stage's inputs after the run, so a stage must fail if they change during it."""
    files = files_in("params.yaml", "jasa", "replication", "custom", *inputs)
    saved = {file: file.stat().st_mtime_ns for file in files}
    yield
    if edited := [file for file in files if file.stat().st_mtime_ns != saved[file]]:
        raise ValueError(f"{edited[0]} was edited while the stage ran; run the command again")
