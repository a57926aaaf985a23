"""A table of edits against the stages that each makes stale."""

import re

import pytest
from project import Project

from jasa.experiments.yaml_file import read_yaml
from replication.params import ROOT, read_params
from replication.pipeline.check import check_params

CODE = "\nEDITED = True\n"


def harmless(project):
    project.append("jasa/solvers/paper/tree.py", "# A comment.\n")
    project.replace("jasa/model/system.py", '"""The system', '"""The whole system')
    project.append("custom/unrelated.py", CODE)
    project.append("params.yaml", "# A comment.\n")
    project.append("docs/model.md", "More prose.\n")
    project.replace("notebooks/fig5_fading.ipynb", "# Parameters. ", "# Parameters. Yes. ")
    project.replace("requirements.lock", "\nruff==", "\nruff==9")


def swap_axes(project):
    sweep = read_yaml(project / "params.yaml")["experiments"]["regimes"]["sweep"]
    project.set("experiments.regimes.sweep", dict(reversed(sweep.items())))


def append(name, text=CODE):
    return lambda project: project.append(name, text)


# Each edit, with a pattern that matches exactly the stages whose keys it changes. The copy has an
# experiment `mine` with a design of the user's, and one called `logged` on a measured channel.
EDITS = {
    "comments, docstrings and unrelated files": (harmless, ""),
    "a notebook's prose": (lambda p: p.add_cell("power", "More.", "markdown"), "report"),
    "a notebook's code": (lambda p: p.add_cell("power", "1 + 1"), "render_power"),
    "one setting": (
        lambda p: p.set("experiments.power_b.seed", 5),
        "simulate_power_b|render_power|report",
    ),
    "the order of two axes": (swap_axes, "(simulate|render)_regimes|report"),
    "a design of the user's": (
        lambda p: p.replace("custom/greedy.py", "return clusters", "return clusters[:1]"),
        "simulate_mine",
    ),
    "a file that a design reads": (append("custom/bonus.txt", "0"), "simulate_mine"),
    "a measured channel's file": (append("snr.csv", "3\n"), "simulate_logged"),
    # The crowds notebook has the string "measured", which could name that channel.
    "the SNR reader": (append("jasa/readers/snr.py"), "simulate_logged|render_crowds"),
    "a notebook's data": (append("jasa/data/scaling.csv", "\n"), "render_scaling"),
    "the selective solver": (
        append("jasa/extensions/selective/search.py"),
        ".*_selective|render_fig1_system",  # Fig. 1 can draw a selective channel.
    ),
    "the style": (append("jasa/plots/style.py"), "render_.*"),
    "matplotlib's version": (
        lambda p: p.replace("requirements.lock", "\nmatplotlib==", "\nmatplotlib==9"),
        "render_.*|report",
    ),
    "NumPy's version": (
        lambda p: p.replace("requirements.lock", "\nnumpy==", "\nnumpy==9"),
        "(?!table).*",
    ),
    "the model": (append("jasa/model/system.py"), ".*"),
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("keys"))
    small = {"annotators": 5, "sweep": {"subchannels": [3]}}
    (project / "custom/bonus.txt").write_text("1")
    project.append(
        "custom/paid.py", "def paid(*_): return {'x': int(open('custom/bonus' + '.txt').read())}"
    )
    (project / "snr.csv").write_text("snr_linear\n1\n2\n")
    project.set(
        "experiments.mine", small | {"designs": ["custom/greedy.py:greedy", "custom/paid.py:paid"]}
    )
    project.set("experiments.logged", small | {"channel": {"model": "measured", "file": "snr.csv"}})
    project.known = project.keys()
    return project


def changed_by(edit, project):
    before = project.known
    edit(project)
    project.known = project.keys()
    return {stage for stage in before if before[stage] != project.known[stage]}


@pytest.mark.parametrize(("edit", "stages"), EDITS.values(), ids=EDITS)
def test_an_edit_makes_stale_what_depends_on_it(project, edit, stages):
    assert changed_by(edit, project) == {s for s in project.known if re.fullmatch(stages, s)}


def test_a_file_behind_the_default_channel_is_in_the_key_of_fig_1(project):
    project.set("defaults.channel", {"model": "measured", "file": "snr.csv"})
    project.known = project.keys()
    assert {"render_fig1_system", "simulate_fig5a"} <= changed_by(append("snr.csv", "4\n"), project)


@pytest.mark.parametrize(
    ("name", "key", "value", "pool"),
    [
        ("fig8", "annotators", 20, 20),
        ("fig6a", "sweep", {"annotators": {"from": 10, "to": 125, "step": 10}}, 120),
        ("fig7b", "annotators", 110, 110),
    ],
)
def test_more_annotators_than_the_fitted_pool_enlarge_it(name, key, value, pool):
    fitted = read_params().experiments[name]
    params = read_params(experiments={name: fitted | {key: value}})
    assert {point.channel.best_of for point in params.inferred_experiment(name).points} == {pool}
    assert params.inferred_experiment("fig5b").points[0].channel.best_of == 15


def test_the_manuals_change_to_fig_8_draws_both_readings(tmp_path):
    project = Project(tmp_path)
    project.set("experiments.fig8.annotators", 20)
    project.set("inferred.trials", 50)
    ran = project.figures("fig8_target_snr", "fig8_target_snr_inferred")
    assert {"render_fig8_target_snr", "render_fig8_target_snr_inferred"} <= ran
    assert "its inferred reading uses best_of=20" in project.output


def test_every_stage_depends_on_its_own_key(project):
    stages = read_yaml(ROOT / "dvc.yaml")["stages"]
    for name, stage in stages.items():
        if name != "keys" and "foreach" not in stage:
            assert name in project.known
            assert f"results/keys/{name}" in stage["deps"]


@pytest.fixture
def check(tmp_path, monkeypatch):
    project = Project(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("replication.params.ROOT", tmp_path)

    def check(old, new):
        project.replace("params.yaml", old, new)
        check_params(read_params())

    return check


@pytest.mark.parametrize(
    ("old", "new", "suggestion"),
    [
        ("  target_error:", "  target_eror:", "target_error"),
        ("  fig5b:\n", "  fig5_b:\n", "fig5b"),
        ("crowds:", "crowd:", "crowds"),
        ("measure:", "measures:", "measure"),
    ],
)
def test_a_misspelt_key_suggests_the_right_one(check, old, new, suggestion):
    with pytest.raises(ValueError, match=rf"params\.yaml.*did you mean '{suggestion}'"):
        check(old, new)


@pytest.mark.parametrize(
    "name", ["snr_0.5", "my run", "K(10)", "a/b", "-x", "a@b", "Fig8", "claims", "fig7a_seconds"]
)
def test_a_name_that_would_break_dvc_or_the_shell_is_refused(check, name):
    entry = f"'{name}': {{annotators: 5, sweep: {{subchannels: [3]}}}}"
    with pytest.raises(ValueError, match=rf"(?i)experiments: the name '{re.escape(name)}'"):
        check("\nexperiments:\n", f"\nexperiments:\n  {entry}\n")
