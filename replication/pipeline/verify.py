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
from jasa.paper.settings import read_study
from replication.analyses import PAPER_EXPERIMENTS
from replication.params import ROOT, read_params
from replication.pipeline.compare import Tolerance, compare
from replication.pipeline.keys import all_keys
from replication.pipeline.layout import CLAIMS, EXECUTED, INFERRED, RESULTS, figure_inputs
from replication.pipeline.source import Source

_EXPECTED = ROOT / "expected"
# No result, figure, lock or cache: the copy has only what is needed to compute.
_FOLDERS = ("jasa", "replication", "notebooks", "custom", "docs")
_FILES = ("dvc.yaml", "params.yaml", "requirements.lock", ".dvcignore", ".dvc/config")


def verify(chosen: list[str], seed: int | None) -> bool:
    """Print a line for each figure and one for the claims; return whether all agree."""
    compared = _compared()
    names = [checks.one_of("figure", name, compared) for name in chosen] or list(compared)
    params = read_params()
    reseeded = seed is not None and seed != params.defaults.get("seed")
    with warnings.catch_warnings(action="ignore"):
        trials = [params.experiment(name).trials for name in PAPER_EXPERIMENTS]
        keys = all_keys(params)
    tolerance = Tolerance(reseeded, min(*trials, params.sensitivity.trials), params.inferred.trials)
    print(f"Recomputing from nothing. Tolerance: {tolerance}.", flush=True)

    with tempfile.TemporaryDirectory(prefix="jasa-verify-") as folder:
        scratch, agreed = Path(folder), []
        copy_sources(scratch)
        for file in set().union(*(key.files for key in keys.values())):
            # A design or a data file of the user's may be anywhere in the checkout.
            if (
                file.is_relative_to(ROOT)
                and not (copy := scratch / file.relative_to(ROOT)).exists()
            ):
                write_atomically(copy, file.read_bytes())
        if seed is not None:
            content = YAML().load(scratch / "params.yaml")
            content["defaults"]["seed"] = seed
            YAML().dump(content, scratch / "params.yaml")
        if run_module(scratch, "replication", "figures", "--strict", *chosen, show=True).returncode:
            print("MISMATCH: the pipeline failed.")
            return False
        for name in names:
            if reseeded and compared[name][0].suffix == ".txt" and _follows_the_seed(name, scratch):
                print(f"{'ran':9}{name:26}not compared: what it prints depends on the seed")
                continue
            checked = [
                compare(_EXPECTED / path.name, _found(scratch, path), tolerance)
                for path in compared[name]
            ]
            agreed.append(all(ok for ok, _ in checked))
            details = "; ".join(text for ok, text in checked if ok == agreed[-1])
            print(f"{'ok' if agreed[-1] else 'MISMATCH':9}{name:26}{details}")
    print(f"{sum(agreed)} of {len(agreed)} agree with expected/.")
    return all(agreed)


def _follows_the_seed(figure: str, scratch: Path) -> bool:
    source = Source(figure)
    return source.injected(read_study(ROOT)) != source.injected(read_study(scratch))


def accept() -> None:
    """Copy the current results to expected/."""
    paths = {path for paths in _compared().values() for path in paths}
    for path, content in [(path, _found(ROOT, path).read_bytes()) for path in paths]:
        write_atomically(_EXPECTED / path.name, content)


def _compared() -> dict[str, list[Path]]:
    """What each figure is judged on: its results, timings aside, or else what it prints."""
    compared = {}
    for name, paths in figure_inputs().items():
        results = [path for path in paths if not path.stem.endswith(timing.SUFFIX)]
        printed = [RESULTS / "printed" / f"{name}.txt"]
        # An inferred figure makes its own draws; the results that it reads are the stated ones.
        compared[name] = printed if name.endswith(INFERRED) or not results else results
    return compared | {"claims": [CLAIMS]}


def _found(root: Path, path: Path) -> Path:
    """The file to compare, extracted from its notebook if it is what the notebook prints."""
    if path.suffix == ".txt":
        notebook = root / EXECUTED / f"{path.stem}.ipynb"
        cells = nbformat.read(notebook, as_version=4).cells
        outputs = (output for cell in cells for output in cell.get("outputs", []))
        texts = (
            output.get("text") or output.data["text/plain"] + "\n"
            for output in outputs
            if "image/png" not in output.get("data", {})
        )
        write_atomically(root / path, "".join(texts))
    return root / path


def copy_sources(scratch: Path) -> None:
    """Make ``scratch`` a DVC project that has computed nothing."""
    for name in _FOLDERS:
        shutil.copytree(ROOT / name, scratch / name, ignore=shutil.ignore_patterns(".*", "__py*"))
    for name in _FILES:
        write_atomically(scratch / name, (ROOT / name).read_bytes())


def run_module(
    scratch: Path, *arguments: str, show: bool = False
) -> subprocess.CompletedProcess[str]:
    """Run ``python -m`` in the copy, with this Python and the copy's own code."""
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ.get('PATH', '')}",
        "PYTHONPATH": str(scratch),
        "DVC_SITE_CACHE_DIR": str(scratch / ".dvc/tmp/site"),
    }
    return subprocess.run(
        [sys.executable, "-m", *arguments],
        cwd=scratch,
        env=environment,
        stdout=None if show else subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        check=False,
    )
