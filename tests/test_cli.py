"""``jasa run``, and what every command shares."""

import subprocess
import sys

import pandas as pd
import pytest
from command import jasa


@pytest.mark.parametrize("arguments", [["--help"], ["--version"], ["solve", "--help"]])
def test_help_needs_no_numerical_or_plotting_library(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "jasa.cli.app", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"matplotlib", "seaborn", "pandas", "scipy"}


def test_run_writes_a_table_and_a_figure_with_progress(tmp_path):
    (tmp_path / "my.plane.yaml").write_text("sweep: {annotators: [2, 9], subchannels: [3, 8]}")
    done = jasa(tmp_path, "run", "my.plane.yaml", "--trials", "1e2", "--out", "a b", check=True)
    assert "100/100" in done.stderr
    written = sorted(path.name for path in (tmp_path / "a b").iterdir())
    assert written == ["my.plane.csv", "my.plane.pdf", "my.plane.png"]
    assert pd.read_csv(tmp_path / "a b/my.plane.csv")["trials"].tolist() == [100] * 4


@pytest.mark.parametrize(("file", "cause"), [("gone.yaml", "No such file"), ("bad.yaml", "trials")])
def test_bad_input_is_one_line_and_status_2(tmp_path, file, cause):
    (tmp_path / "bad.yaml").write_text("trails: 5")
    done = jasa(tmp_path, "run", file)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2
    assert line.startswith(f"error: {file}: ")
    assert cause in line
