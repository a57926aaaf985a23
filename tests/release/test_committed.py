"""The committed figures, notebooks and verdict table are those that dvc.lock records."""

import json
import shutil

import pytest

from replication.params import ROOT
from replication.pipeline.verify import copy_sources, run_dvc

pytestmark = pytest.mark.release


@pytest.fixture
def clone(tmp_path):
    copy_sources(tmp_path)
    shutil.copytree(ROOT / "figures", tmp_path / "figures")
    shutil.copy(ROOT / "dvc.lock", tmp_path)
    return tmp_path


def stale(clone):
    """What differs from the lock, leaving out results/, which is not committed."""
    done = run_dvc(clone, "status", "--json")
    assert done.returncode == 0, done.stdout
    found = set()
    for stage, reasons in json.loads(done.stdout.splitlines()[-1]).items():
        for reason in reasons:
            if isinstance(reason, dict):
                found.update(*reason.values())
            else:
                found.add(f"{stage}: {reason}")
    return {path for path in found if not path.startswith("results/")}


def test_the_committed_outputs_are_current(clone):
    assert stale(clone) == set(), "run `make figures` and commit what it changes"


def test_a_stale_output_would_be_noticed(clone):
    edited = {"figures/power.png", "notebooks/power.ipynb", "docs/replication.md", "jasa/files.py"}
    for path in edited:
        (clone / path).write_bytes((clone / path).read_bytes() + b" ")
    params = clone / "params.yaml"
    params.write_bytes(params.read_bytes().replace(b"seed: 0", b"seed: 1"))
    assert stale(clone) >= edited | {"params.yaml"}
