"""The committed figures, notebooks and verdict table are current."""

import json
import shutil

import nbformat
import pytest

from replication.claims import verdict_section
from replication.params import ROOT
from replication.pipeline.table import GENERATED
from replication.pipeline.verify import copy_sources, run_module

pytestmark = pytest.mark.release


@pytest.fixture
def clone(tmp_path):
    copy_sources(tmp_path)
    shutil.copytree(ROOT / "figures", tmp_path / "figures")
    shutil.copy(ROOT / "dvc.lock", tmp_path)
    (tmp_path / ".dvc/config.local").write_text("[core]\nno_scm = true\n")
    return tmp_path


def stale(clone):
    """The keys and figures that differ from dvc.lock, and the notebooks with older outputs."""
    for command in (("replication", "keys"), ("dvc", "status", "--json")):
        done = run_module(clone, *command)
        assert done.returncode == 0, done.stdout
    found = set()
    for stage, reasons in json.loads(done.stdout.splitlines()[-1]).items():
        for reason in reasons:
            if isinstance(reason, dict):
                paths = (path for changes in reason.values() for path in changes)
                found.update(p for p in paths if p.startswith(("results/keys/", "figures/")))
            elif stage != "keys":
                found.add(f"{stage}: {reason}")
    for path in (clone / "notebooks").glob("*.ipynb"):
        key = clone / f"results/keys/render_{path.stem}"
        stamp = nbformat.read(path, as_version=4).metadata.get("jasa", {}).get("key")
        if key.exists() and stamp != key.read_text().strip():
            found.add(f"notebooks/{path.name}")
    return found


def test_the_committed_outputs_are_current(clone):
    assert stale(clone) == set(), "run `make notebooks` and commit what it changes"


def test_a_stale_output_would_be_noticed(clone):
    (clone / "figures/power.png").write_bytes(b"another picture")
    params = clone / "params.yaml"
    params.write_bytes(params.read_bytes().replace(b"seed: 0", b"seed: 1"))
    noticed = {"figures/power.png", "notebooks/beams.ipynb", "results/keys/simulate_fig5a"}
    assert stale(clone) >= noticed


def test_the_manual_shows_the_expected_verdicts():
    page = (ROOT / "docs/replication.md").read_text(encoding="utf-8")
    verdicts = json.loads((ROOT / "expected/claims.json").read_bytes())
    assert GENERATED.search(page)[0].strip() == verdict_section(verdicts).strip()
