"""A notebook's parameters, its use of cached results, and the sliders."""

import nbformat
import pytest

from jasa.experiments.results import write_result
from replication.explore import explorer
from replication.params import ROOT
from replication.pipeline import notebook
from replication.pipeline.layout import figure_inputs
from replication.pipeline.render import execute

FIG8 = ROOT / "notebooks/fig8_target_snr.ipynb"


@pytest.mark.parametrize("name", figure_inputs())
def test_each_notebook_has_a_parameters_cell_and_its_figure(name):
    cells = nbformat.read(ROOT / f"notebooks/{name}.ipynb", as_version=4).cells
    assert sum("parameters" in cell.metadata.get("tags", []) for cell in cells) == 1
    outputs = (output for cell in cells for output in cell.get("outputs", []))
    assert any("image/png" in output.get("data", {}) for output in outputs)


def test_a_parameter_changes_the_figure_but_not_the_committed_one():
    committed = ROOT / "figures/fig1_system.png"
    before = committed.read_bytes(), committed.stat().st_mtime_ns
    executed = execute(ROOT / "notebooks/fig1_system.ipynb", {"annotators": 3})
    assert "of 3 annotators" in str(executed)
    assert (committed.read_bytes(), committed.stat().st_mtime_ns) == before


def test_papermill_fails_on_a_misspelt_parameter():
    with pytest.raises(ValueError, match=r"trails.*did you mean 'trials'"):
        execute(FIG8, {"trails": 5})


def test_a_stored_result_is_used_only_if_settings_and_code_match(tmp_path, monkeypatch):
    def mean(**parameters):
        return notebook.Notebook({"trials": 20, **parameters}, "fig8").result("fig8")["mean"].max()

    monkeypatch.setattr(notebook, "ROOT", tmp_path)
    planted = notebook.Notebook({"trials": 20}, "fig8").result("fig8").assign(mean=99.0)
    write_result(planted, tmp_path / "results/fig8.csv")
    assert mean() == 99
    assert max(mean(seed=1), mean(trials=21), mean(system={"target_error": 0.05})) < 99
    planted.attrs["fingerprint"] = "other code"
    write_result(planted, tmp_path / "results/fig8.csv")
    assert mean() < 99


def test_every_control_redraws_the_pictures():
    controls, _, *images = explorer().children
    for control, value in zip(controls.children, (9, 12, 3, 0.05, "inversion", 1), strict=True):
        before = [image.value for image in images]
        control.value = value
        assert [image.value for image in images] != before
