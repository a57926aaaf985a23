"""``make verify`` passes on this code, with any seed, and fails on a changed solver."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from replication.params import ROOT
from replication.pipeline.compare import compare
from replication.pipeline.verify import copy_sources

EXPECTED = ROOT / "expected"


def test_a_changed_solver_is_caught_and_a_changed_seed_is_not(tmp_path):
    copy_sources(tmp_path)
    shutil.copytree(EXPECTED, tmp_path / "expected")

    def verify(*arguments):
        command = [sys.executable, "-m", "replication", "verify", "fig8_target_snr", *arguments]
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        return done.returncode, done.stdout.splitlines()[1]

    status, line = verify("--seed", "1")
    assert (status, line.split()[0]) == (0, "ok")
    assert "at most 0%" not in line

    solver = tmp_path / "jasa/solvers/batch.py"
    solver.write_bytes(solver.read_bytes().replace(b"(need <= limits)", b"(need < limits)"))
    status, line = verify()
    assert (status, line.split()[0]) == (1, "MISMATCH")
    assert "means differ; optimal" in line


@pytest.mark.parametrize(
    ("row", "change", "reseeded"),
    [
        (0, {"verdict": "holds"}, False),
        (0, {"share_of_draws": 0.5}, True),
        (-1, {"verdict": "holds"}, True),
    ],
)
def test_a_changed_verdict_is_caught(tmp_path, row, change, reseeded):
    expected, found = EXPECTED / "claims.json", tmp_path / "claims.json"
    assert compare(expected, expected, reseeded, 10_000)[0]
    verdicts = json.loads(expected.read_bytes())
    verdicts[row] |= change
    found.write_text(json.dumps(verdicts))
    assert not compare(expected, found, reseeded, 10_000)[0]
