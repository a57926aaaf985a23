"""Where the pipeline's files are, and which figures dvc.yaml builds."""

import json
from pathlib import Path

from jasa.experiments.yaml_file import read_yaml
from jasa.files import write_atomically

RESULTS = Path("results")
KEYS = RESULTS / "keys"
EXECUTED = RESULTS / "notebooks"
CLAIMS = RESULTS / "claims.json"
REPORT = RESULTS / "report.html"
RENDER = "render_"  # how the name of a figure's stage starts
INFERRED = "_inferred"  # how the name of a figure ends when it shows the inferred reading


def figure_inputs() -> dict[str, list[Path]]:
    """Each figure, in the order of dvc.yaml, with the result files that it is drawn from."""
    return {
        name.removeprefix(RENDER): [p for p in map(Path, stage["deps"]) if p.parent == RESULTS]
        for name, stage in read_yaml(Path("dvc.yaml"))["stages"].items()
        if name.startswith(RENDER)
    }


def notebook_of(figure: str) -> Path:
    """The notebook that draws a figure. One notebook draws both readings."""
    return Path("notebooks") / f"{figure.removesuffix(INFERRED)}.ipynb"


def key_file(stage: str) -> Path:
    return KEYS / stage.replace("@", "_")


def write_json(path: Path, content: object) -> None:
    write_atomically(path, json.dumps(content, indent=1, ensure_ascii=False) + "\n")
