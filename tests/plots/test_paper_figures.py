"""The notebooks of Figs. 5, 6 and 8 and ``jasa reproduce`` draw the same pictures."""

import math
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest

import jasa
from jasa.paper import reproduce
from jasa.paper.figures import DESIGNS_IN_PAPER, FIGURES, THRESHOLDS
from jasa.paper.settings import read_study
from jasa.plots.figure import FOR_PRINT
from jasa.plots.style import RC
from replication.stated import CLAIMS

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
TRIALS = 20
SHORT = {"annotators": [1, 8, 30, 100], "subchannels": [1, 12, 60], "target_snr": [0.5, 1.5, 4]}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """What ``jasa reproduce`` writes, for short sweeps and at a low resolution."""
    folder, study = tmp_path_factory.mktemp("reproduce"), read_study()
    for tables in FIGURES.values():
        for name in set(tables) & set(study["experiments"]):
            (axis,) = sweep = study["experiments"][name]["sweep"]
            sweep[axis] = [2, 6] if name.startswith("fig7") else SHORT[axis]
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("JASA_WORKERS", "1")
        patch.setattr(reproduce, "read_study", lambda: study)
        for settings in (RC, FOR_PRINT):
            patch.setitem(settings, "savefig.dpi", 50)
        list(reproduce.write_figures(folder, {"trials": TRIALS}))
        yield folder


def run_notebook(name, monkeypatch, **parameters):
    """Run the cells up to the figure in this process, and return their variables."""
    monkeypatch.setattr(jasa, "setup_notebook", lambda *entries: None)
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    variables = {}
    for cell in nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4).cells:
        if cell.cell_type == "code" and "figure" not in variables:
            exec(cell.source, variables)
            if "parameters" in cell.metadata.get("tags", []):
                variables |= parameters
    return variables


@pytest.mark.parametrize("reading", ["stated", "inferred"])
@pytest.mark.parametrize("name", DESIGNS_IN_PAPER)
def test_a_notebook_draws_what_reproduce_draws(out, name, reading, monkeypatch, tmp_path):
    small = {f"sweep_{axis}": values for axis, values in SHORT.items()}
    small |= {"trials": TRIALS, "inferred_trials": TRIALS}
    variables = run_notebook(name, monkeypatch, reading=reading, save_to=tmp_path, **small)
    picture = f"{name}.png" if reading == "stated" else f"{name}_inferred.png"
    np.testing.assert_array_equal(plt.imread(tmp_path / picture), plt.imread(out / picture))
    marks = [variables[key] for key in ("marks_a", "marks_b", "marks") if key in variables]
    assert marks == [THRESHOLDS[table] for table in FIGURES[name]]
    assert ("fitted" in variables["figure"].get_suptitle()) == (reading == "inferred")


def test_reproduce_writes_fig_7_and_one_draw_for_each_channel(out):
    assert (out / "fig7_complexity.pdf").exists()
    assert len(jasa.read_result(out / "fig7a_seconds.csv")) == 12
    shown = {name: set(pd.read_csv(out / f"{name}_inferred.csv")["trial"]) for name in THRESHOLDS}
    assert all(len(trials) == 1 for trials in shown.values())
    assert shown["fig5a"] == shown["fig6a"]
    assert shown["fig5b"] == shown["fig6b"] == shown["fig8"]


@pytest.mark.parametrize("name", DESIGNS_IN_PAPER)
def test_an_unknown_reading_is_refused(name, monkeypatch):
    with pytest.raises(ValueError, match="'stated' or 'inferred', not 'fitted'"):
        run_notebook(name, monkeypatch, reading="fitted")


@pytest.mark.parametrize("experiment", THRESHOLDS)
def test_the_labelled_thresholds_are_the_claims(experiment):
    rules = [claim.rule for claim in CLAIMS if claim.experiment == experiment]
    claimed = {end for rule in rules for end in (rule.low, rule.high) if math.isfinite(end)}
    labelled = {end: text for at, text in THRESHOLDS[experiment].items() for end in np.ravel(at)}
    assert set(labelled) == claimed
    assert all(f"{end:g}" in text for end, text in labelled.items())
