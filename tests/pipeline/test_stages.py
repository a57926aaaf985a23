"""The real pipeline, with few trials, in a temporary copy that has no .git."""

import re
import shutil

import pytest
from project import Project

FIG8 = {"simulate@fig8", "render_fig8_target_snr"}


@pytest.mark.release
def test_make_and_dvc_rerun_the_same_stages(tmp_path, monkeypatch):
    project = Project(tmp_path / "a clone")
    figure = project / "figures/fig8_target_snr.png"
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    (long := tmp_path / ("t" * 100)).mkdir()  # longer than the path of a socket may be
    monkeypatch.setenv("TMPDIR", str(long))

    def notebooks():
        return {path: path.stat().st_mtime_ns for path in (project / "notebooks").rglob("*")}

    def dvc():
        output = project.run("dvc", "repro", "render_fig8_target_snr")
        return set(re.findall(r"Running stage '(.*)'", output)) - {"keys"}

    untouched = notebooks()
    assert project.figures("fig8_target_snr", "--strict") == FIG8
    assert re.search(r"\[ ?\d/3\] render_fig8", project.output)
    assert "%|" not in project.output  # no progress bar
    assert notebooks() == untouched
    first, lock = figure.read_bytes(), (project / "dvc.lock").read_bytes()
    assert dvc() == set()

    # One setting, and back again from DVC's cache.
    project.replace("params.yaml", "to: 10, step: 0.1", "to: 10, step: 0.5")
    assert dvc() == FIG8
    assert figure.read_bytes() != first
    monkeypatch.setenv("JASA_WORKERS", "1")
    assert project.figures("fig8_target_snr") == set()
    project.replace("params.yaml", "to: 10, step: 0.5", "to: 10, step: 0.1")
    assert project.figures("fig8_target_snr") == {"render_fig8_target_snr"}
    assert figure.read_bytes() == first
    assert (project / "dvc.lock").read_bytes() == lock

    # A fresh clone has the lock and the figures, computes anyway, and changes neither.
    for name in ("results", ".jasa-cache", ".dvc/cache"):
        shutil.rmtree(project / name)
    project.add_cell("fig8_target_snr", "figure.clear()\n1 / 0")
    assert project.figures("fig8_target_snr", fails=True) == FIG8
    assert "fig8_target_snr.ipynb: ZeroDivisionError" in project.output
    assert "Traceback" not in project.output
    assert figure.read_bytes() == first
    assert (project / "results/fig8.csv").exists()


def test_a_new_figure_is_one_command_and_its_inputs_are_watched(tmp_path):
    project = Project(tmp_path)
    project.set("defaults.seed", 4)
    project.run("replication", "new", "my-idea")
    assert '"seed = 4' in (project / "notebooks/my-idea.ipynb").read_text(encoding="utf-8")
    assert "in use" in project.run("replication", "new", "my-idea", fails=True)
    assert project.figures("my-idea", "--strict") == {"simulate@my-idea", "render_my-idea"}
    assert (project / "figures/my-idea.pdf").exists()

    # A path that is put together at run time is one that the key cannot know.
    (project / "hidden.txt").write_text("1")
    project.add_cell("my-idea", "open('hidden' + '.txt').read()")
    project.figures("my-idea", "--strict", fails=True)
    assert "read hidden.txt, which its key leaves out" in project.output


def test_an_edit_during_a_run_is_kept_and_the_stage_stays_stale(tmp_path):
    project = Project(tmp_path)
    save = "open('notebooks/' + 'fig2_search_tree.ipynb', 'a').write('\\n\\n')"
    project.add_cell("fig2_search_tree", save)
    project.figures("fig2_search_tree")
    assert "was edited while render_fig2_search_tree" in project.output
    assert (project / "notebooks/fig2_search_tree.ipynb").read_bytes().endswith(b"\n\n\n")
    assert "render_fig2_search_tree:" not in (project / "dvc.lock").read_text()
