"""Where the pipeline's files are, and which figures dvc.yaml builds from which."""

from pathlib import Path

from jasa.experiments.yaml_file import read_yaml
from replication.params import ROOT

CUSTOM = Path("custom")
RESULTS = Path("results")
CLAIMS = RESULTS / "claims.json"
SENSITIVITY = RESULTS / "sensitivity.json"
RENDER = "render_"  # how the name of a figure's stage starts


def figure_inputs() -> dict[str, list[Path]]:
    """Each figure, in the order of dvc.yaml, with the result files it is drawn from."""
    return {
        name.removeprefix(RENDER): [p for p in map(Path, stage["deps"]) if p.parent == RESULTS]
        for name, stage in read_yaml(ROOT / "dvc.yaml")["stages"].items()
        if name.startswith(RENDER)
    }
