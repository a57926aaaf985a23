"""``make verify``: recompute in a scratch copy, and compare with the values in expected/."""

import os
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import nbformat
from ruamel.yaml import YAML

from jasa.experiments import timing
from jasa.files import write_atomically
from jasa.model import checks
from replication.claims import EXPERIMENTS
from replication.params import ROOT, read_params
from replication.pipeline.compare import TOLERANCE, compare
from replication.pipeline.layout import CLAIMS, RENDER, RESULTS, figure_inputs

_EXPECTED = ROOT / "expected"
# No result, figure, lock or cache: the copy has only what is needed to compute.
_SOURCES = "jasa notebooks custom data docs benchmarks dvc.yaml params.yaml requirements.lock"


def verify(chosen: list[str], seed: int | None) -> bool:
    """Print a line for each figure and one for the claims; return whether all agree."""
    compared = _compared()
    names = [checks.one_of("figure", name, compared) for name in chosen] or list(compared)
    params = read_params()
    reseeded = seed is not None and seed != params.defaults.get("seed")
    with warnings.catch_warnings(action="ignore"):
        trials = [params.experiment(name).trials for name in EXPERIMENTS]
    print(f"Recomputing from nothing. Tolerance: {TOLERANCE[reseeded]}.", flush=True)
    with tempfile.TemporaryDirectory(prefix="jasa-verify-") as folder:
        scratch, agreed = Path(folder), []
        copy_sources(scratch)
        if seed is not None:
            content = YAML().load(scratch / "params.yaml")
            content["defaults"]["seed"] = seed
            YAML().dump(content, scratch / "params.yaml")
        for name in names:
            done = run_dvc(scratch, "repro", name if name == "claims" else RENDER + name)
            if done.returncode:
                checked = [(False, f"the pipeline failed:\n{done.stdout[-2000:]}")]
            else:
                fewest = min(*trials, params.sensitivity.trials)
                checked = [
                    compare(_EXPECTED / path.name, _found(scratch, path), reseeded, fewest)
                    for path in compared[name]
                ]
            agreed.append(all(ok for ok, _ in checked))
            details = "; ".join(text for ok, text in checked if ok == agreed[-1])
            print(f"{'ok' if agreed[-1] else 'MISMATCH':9}{name:18}{details}", flush=True)
    print(f"{sum(agreed)} of {len(agreed)} agree with expected/.")
    return all(agreed)


def accept() -> None:
    """Copy the current results to expected/."""
    paths = {path for paths in _compared().values() for path in paths}
    for path, content in [(path, _found(ROOT, path).read_bytes()) for path in paths]:
        write_atomically(_EXPECTED / path.name, content)


def _compared() -> dict[str, list[Path]]:
    """What each figure is judged on: its results, timings aside, or else what it prints."""
    figures = {
        name: [path for path in paths if not path.stem.endswith(timing.SUFFIX)]
        or [RESULTS / "printed" / f"{name}.txt"]
        for name, paths in figure_inputs().items()
    }
    return figures | {"claims": [CLAIMS]}


def _found(root: Path, path: Path) -> Path:
    """The file to compare, extracted from its notebook if it is what the notebook prints."""
    if path.suffix == ".txt":
        notebook = root / RESULTS / "notebooks" / f"{path.stem}.ipynb"
        cells = nbformat.read(notebook, as_version=4).cells
        outputs = (output for cell in cells for output in cell.get("outputs", []))
        texts = (
            output.get("text") or output.data["text/plain"] + "\n"
            for output in outputs
            if output.output_type != "display_data"
        )
        write_atomically(root / path, "".join(texts))
    return root / path


def copy_sources(scratch: Path) -> None:
    """Make ``scratch`` a DVC project that has computed nothing."""
    for name in (*_SOURCES.split(), ".dvcignore", ".dvc/config"):
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, scratch / name, ignore=shutil.ignore_patterns("__py*"))
        else:
            write_atomically(scratch / name, (ROOT / name).read_bytes())
    write_atomically(scratch / ".dvc/config.local", "[core]\nno_scm = true\n")


def run_dvc(scratch: Path, *arguments: str) -> subprocess.CompletedProcess[str]:
    """Run DVC in the copy, with this Python and the copy's own jasa."""
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ.get('PATH', '')}",
        "PYTHONPATH": str(scratch),
        "DVC_SITE_CACHE_DIR": str(scratch / ".dvc/tmp/site"),
    }
    return subprocess.run(
        [sys.executable, "-m", "dvc", *arguments],
        cwd=scratch,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        check=False,
    )
