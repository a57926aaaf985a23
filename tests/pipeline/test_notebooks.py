"""What every notebook has, and how it takes its parameters."""

import ast
import re
import sys
import types

import pytest

import jasa
from jasa.paper.settings import read_study
from replication.params import ROOT
from replication.pipeline.refresh import outdated_parameters
from replication.pipeline.source import Source

ORDER = """
    start explore fig1_system fig2_search_tree fig3_knapsack fig4_merged_tree fig5_fading
    fig6_inversion fig7_complexity fig8_target_snr regimes sensitivity inferred_channel power
    selective crowds skilled beams scaling tutorial own_model
""".split()  # noqa: SIM905
LESSONS = [name for name in ORDER if name != "explore"]
STANDALONE = ["start", "fig5_fading", "fig6_inversion", "fig8_target_snr", *ORDER[-8:]]


@pytest.fixture(autouse=True)
def _in_the_checkout(monkeypatch):
    monkeypatch.chdir(ROOT)


@pytest.mark.parametrize("name", LESSONS)
def test_the_parameters_equal_params_yaml(name):
    source = Source(name)
    assert source.stated(read_study())
    assert not outdated_parameters(source), "run `make notebooks`"


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_has_its_model_its_reading_and_things_to_try(name):
    prose = "\n".join(Source(name).cells("markdown"))
    assert "$" in prose
    assert "## Reading the figure" in prose
    assert "## Things to try" in prose
    for link in re.findall(r"\]\((?!https?:)([^)#]+)", prose):
        assert (ROOT / "notebooks" / link).exists()


def test_each_notebook_links_to_its_neighbours():
    for i, name in enumerate(ORDER):
        links = re.findall(r"\((\w+)\.ipynb\)", Source(name).cells("markdown")[-1])
        assert {*ORDER[max(i - 1, 0) : i], *ORDER[i + 1 : i + 2]} <= set(links), name


@pytest.mark.parametrize("name", STANDALONE)
def test_a_standalone_notebook_uses_the_public_interface_alone(name):
    for node in Source(name).nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not re.search(r"replication|jasa\.|from jasa", ast.unparse(node))
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) == "jasa":
            assert node.attr in jasa.__all__


def test_two_panels_may_differ_in_any_setting():
    study = read_study()
    study["experiments"]["fig5b"]["trials"] = 7
    injected = Source("fig5_fading_inferred").injected(study)
    assert injected["extra_b"]["trials"] == 7
    assert injected["extra_a"]["trials"] == injected["trials"] == study["defaults"]["trials"]
    assert injected["reading"] == "inferred"


@pytest.fixture
def run_cells(monkeypatch):
    """Run these cells as IPython would, and then `setup_notebook`."""

    def run(*cells):
        main = types.ModuleType("__main__")
        main.In = list(cells)
        monkeypatch.setitem(sys.modules, "__main__", main)
        monkeypatch.setattr("warnings.showwarning", None)
        exec("\n".join(cells), vars(main))
        jasa.setup_notebook("selective")
        return main

    return run


CELL = "# Parameters. Ours.\ntrials = 5\nseed = None\nchannel = {'model': 'rician'}\nsave_to = None"


def test_none_takes_the_value_in_params_yaml(run_cells):
    typed = run_cells(CELL)
    assert (typed.trials, typed.seed, typed.channel) == (5, 0, {"model": "rician"})
    assert run_cells(CELL, "# Parameters\ntrials = None").trials == 100


def test_an_injected_channel_changes_only_the_keys_that_it_names(run_cells):
    found = run_cells(CELL, "# Parameters\nchannel = {'decay_db': 3}")
    assert found.channel == {"model": "tapped_delay_line", "decay_db": 3}


def test_a_misspelt_parameter_is_an_error(run_cells):
    with pytest.raises(ValueError, match=r"trails.*did you mean 'trials'"):
        run_cells(CELL, "# Parameters\ntrails = 5")


def test_it_works_from_the_top_of_a_checkout_but_saves_where_it_was_asked(run_cells, monkeypatch):
    monkeypatch.chdir(ROOT / "notebooks")
    found = run_cells(CELL, "# Parameters\nsave_to = 'mine'")
    assert found.save_to == ROOT / "notebooks/mine"
    assert found.save_to.cwd() == ROOT
