"""The real DVC pipeline, with few trials, in a temporary copy."""

import re
import shutil

import pytest
from ruamel.yaml import YAML

from replication import params
from replication.pipeline import stages
from replication.pipeline.verify import copy_sources, run_dvc

FIG5 = {"simulate@fig5a", "simulate@fig5b", "render_fig5_fading"}
FIG8 = {"simulate@fig8", "render_fig8_target_snr"}


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def test_each_edit_reruns_what_depends_on_it_and_nothing_else(tmp_path, monkeypatch):
    project = tmp_path / "a clone"
    copy_sources(project)
    settings = YAML().load(project / "params.yaml")
    settings["defaults"]["trials"] = 50
    YAML().dump(settings, project / "params.yaml")
    figure = project / "figures/fig8_target_snr.png"
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)

    def repro(*targets, status=0):
        done = run_dvc(
            project, "repro", *(targets or ("render_fig5_fading", "render_fig8_target_snr"))
        )
        assert bool(done.returncode) == bool(status), done.stdout
        return set(re.findall(r"Running stage '(.*)'", done.stdout))

    assert repro() == FIG5 | FIG8
    first, lock = figure.read_bytes(), (project / "dvc.lock").read_bytes()
    result = (project / "results/fig8.csv").read_bytes()

    monkeypatch.setenv("JASA_WORKERS", "1")
    assert repro() == set()

    # One figure's setting, and back again from DVC's cache.
    edit(project / "params.yaml", "to: 10, step: 0.1", "to: 10, step: 0.5")
    assert repro() == FIG8
    assert figure.read_bytes() != first
    edit(project / "params.yaml", "to: 10, step: 0.5", "to: 10, step: 0.1")
    assert repro() == {"render_fig8_target_snr"}
    assert figure.read_bytes() == first
    assert (project / "dvc.lock").read_bytes() == lock

    # A fresh clone has the lock and the figures, computes anyway, and changes neither.
    for name in ("results", ".jasa-cache", ".dvc/cache"):
        shutil.rmtree(project / name)
    assert repro("render_fig8_target_snr") == FIG8
    assert (project / "dvc.lock").read_bytes() == lock

    edit(project / "jasa/plots/style.py", '"font.size": 7.5', '"font.size": 9')
    assert repro("render_fig8_target_snr") == {"render_fig8_target_snr"}
    assert (restyled := figure.read_bytes()) != first

    edit(project / "jasa/plots/paper.py", "return panels(result,", "return 1 / 0, panels(result,")
    repro("render_fig8_target_snr", status=1)
    assert figure.read_bytes() == restyled

    edit(project / "jasa/solvers/batch.py", "(need <= limits)", "(need < limits)")
    assert repro("simulate@fig8") == {"simulate@fig8"}
    means = [
        line.split(b",")[2] for line in (project / "results/fig8.csv").read_bytes().splitlines()
    ]
    assert means != [line.split(b",")[2] for line in result.splitlines()]


@pytest.fixture
def check(tmp_path, monkeypatch):
    copy_sources(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(params, "ROOT", tmp_path)

    def check(old, new):
        edit(tmp_path / "params.yaml", old, new)
        stages.check()

    return check


@pytest.mark.parametrize(
    ("old", "new", "suggestion"),
    [
        ("  target_error:", "  target_eror:", "target_error"),
        ("  fig5b:", "  fig5_b:", "fig5b"),
        ("crowds:", "crowd:", "crowds"),
        ("measure:", "measures:", "measure"),
    ],
)
def test_a_misspelt_key_suggests_the_right_one(check, old, new, suggestion):
    with pytest.raises(ValueError, match=rf"params\.yaml.*did you mean '{suggestion}'"):
        check(old, new)


def test_a_design_that_dvc_does_not_watch_gets_a_note(check, tmp_path):
    shutil.copy(tmp_path / "custom/greedy.py", tmp_path / "mine.py")
    with pytest.warns(UserWarning, match=r"will not notice edits to mine\.py"):
        check("[optimal, type-1, type-2, type-3]", "[optimal, 'mine.py:greedy']")
