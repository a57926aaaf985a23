"""The package works alone: installed outside the checkout, without DVC or Jupyter."""

import json
import os
import shutil
import subprocess
import sys
import venv

import pytest

from jasa.paper.figures import RESULT_FIGURES
from replication.params import ROOT
from replication.pipeline.compare import compare

pytestmark = pytest.mark.release


def call(folder, *command):
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHONPATH", "GIT_"))}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout


def wheel(folder):
    pip = sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation"
    call(folder, *pip, ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    """A repository of the working tree, which may itself be an archive or have new edits."""
    shutil.copytree(ROOT / "jasa", folder / "source/jasa")
    for name in ("pyproject.toml", "params.yaml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder / "source")
    git = "git", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Test"]):
        call(folder / "source", *git, *arguments)
    return f"git+{(folder / 'source').as_uri()}"


@pytest.mark.parametrize("build", [wheel, git_url])
def test_the_commands_work_in_a_clean_environment(tmp_path, build):
    venv.create(tmp_path / "env", with_pip=True, symlinks=True)
    pip, jasa = tmp_path / "env/bin/pip", tmp_path / "env/bin/jasa"
    call(tmp_path, pip, "install", "--constraint", ROOT / "requirements.lock", build(tmp_path))
    installed = {line.split("=")[0] for line in call(tmp_path, pip, "freeze").splitlines()}
    assert "numpy" in installed
    assert not installed & {"dvc", "jupyterlab", "papermill", "ipython", "distributed"}

    (tmp_path / "snr.csv").write_text("snr_linear\n7\n7\n1\n1\n1\n")
    answer = call(tmp_path, jasa, "solve", "snr.csv", "--subchannels=4", "--json", "--plot=a.png")
    assert json.loads(answer)["throughput"] == 3

    shutil.copytree(ROOT / "custom", tmp_path / "custom")
    call(tmp_path, jasa, "run", "custom/rician.yaml")
    assert (tmp_path / "results/rician.pdf").exists()

    call(tmp_path, jasa, "reproduce", "--out", "paper")
    for figure, (_, tables) in RESULT_FIGURES.items():
        assert (tmp_path / f"paper/{figure}.pdf").exists()
        for name in (f"{table}.csv" for table in tables if "seconds" not in table):
            agree, detail = compare(ROOT / "expected" / name, tmp_path / "paper" / name, False, 0)
            assert agree, detail
