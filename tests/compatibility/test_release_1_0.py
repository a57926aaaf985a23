"""What release 1.0.0 offered still works. That release wrote the files in release-1.0/."""

import json
import re
import shutil
import subprocess
import sys
from functools import reduce
from pathlib import Path

import pytest
import typer

import jasa
from jasa.cli.app import app
from jasa.experiments.yaml_file import read_yaml
from replication.params import ROOT
from replication.pipeline.source import Source

RELEASE = Path(__file__).with_name("release-1.0")
NAMES = json.loads((RELEASE / "names.json").read_bytes())


def test_its_program_prints_the_same_and_its_files_open(tmp_path):
    folder = shutil.copytree(RELEASE, tmp_path / "copy")
    done = subprocess.run(
        [sys.executable, "program.py"], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout == (RELEASE / "program.txt").read_text(encoding="utf-8")


def test_its_exports_and_flags_exist():
    assert set(NAMES["exports"]) <= set(jasa.__all__)
    commands = typer.main.get_command(app).commands
    for name, flags in NAMES["flags"].items():
        assert set(flags) <= {flag for option in commands[name].params for flag in option.opts}


def test_its_make_targets_stages_and_settings_exist():
    makefile = (ROOT / "Makefile").read_text(encoding="utf-8")
    assert set(NAMES["make"]) <= set(re.findall(r"^(\w+):", makefile, re.MULTILINE))
    assert set(NAMES["stages"]) <= set(read_yaml(ROOT / "dvc.yaml")["stages"])
    params = read_yaml(ROOT / "params.yaml")
    for path in NAMES["params"]:
        *sections, key = path.split("/")
        assert key in reduce(lambda section, name: section[name], sections, params), path


@pytest.mark.parametrize("name", [name for name, known in NAMES["notebooks"].items() if known])
def test_its_notebook_parameters_exist(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert set(NAMES["notebooks"][name]) <= set(Source(name).parameters)
