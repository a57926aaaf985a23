"""``make verify`` passes on this code, with any seed, and fails on a changed solver."""

import json
import shutil

import pytest
from project import Project

from replication.params import ROOT
from replication.pipeline.compare import Tolerance, compare

EXPECTED = ROOT / "expected"


@pytest.mark.release
def test_a_changed_solver_is_caught_and_a_changed_seed_is_not(tmp_path, monkeypatch):
    monkeypatch.setenv("JASA_WORKERS", "1")  # Starting more would take longer than the work.
    project = Project(tmp_path, trials=100_000)
    shutil.copytree(EXPECTED, project / "expected")

    def verify(*arguments, fails):
        output = project.run("replication", "verify", "fig8_target_snr", *arguments, fails=fails)
        return output.splitlines()[-2]

    line = verify("--seed", "1", fails=False)
    assert line.startswith("ok")
    assert "at most 0%" not in line

    project.replace("jasa/solvers/sequential/batched.py", "need <= limits", "need < limits")
    line = verify(fails=True)
    assert line.startswith("MISMATCH")
    assert "means differ; optimal" in line


@pytest.mark.parametrize(
    ("row", "change", "reseeded"),
    [
        (0, {"verdict": "holds"}, False),
        (0, {"inferred_verdict": "not tested"}, False),
        (0, {"share_of_draws": 0.5}, True),
        (1, {"inferred_share_of_draws": 0.0}, True),
        (-1, {"verdict": "not tested"}, True),
    ],
)
def test_a_changed_verdict_is_caught(tmp_path, row, change, reseeded):
    expected, found = EXPECTED / "claims.json", tmp_path / "claims.json"
    tolerance = Tolerance(reseeded, trials=10_000, inferred_trials=2000)
    assert compare(expected, expected, tolerance)[0]
    verdicts = json.loads(expected.read_bytes())
    verdicts[row] |= change
    found.write_text(json.dumps(verdicts))
    assert not compare(expected, found, tolerance)[0]
