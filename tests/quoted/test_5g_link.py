"""What the lesson on a 5G link says, against its own cells."""

import math

import matplotlib.pyplot as plt
import nbformat
import pytest
from prose import ROOT, says

import jasa

LESSON = "notebooks/link.ipynb"

pytestmark = pytest.mark.release


@pytest.fixture(scope="module")
def lesson():
    names = {}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jasa, "setup_notebook", lambda *_: None)
        patch.setattr(plt, "show", plt.close)
        for cell in nbformat.read(ROOT / LESSON, 4).cells:
            if cell.cell_type == "code":
                exec(cell.source, names)
    return names


def signs(lesson, row):
    """For each link, 1 or -1 if the row's interval is above or below zero, and otherwise 0."""
    intervals = (map(float, cell.split(" ± ")) for cell in lesson["verdicts"].loc[row])
    return [(gain > margin) - (gain < -margin) for gain, margin in intervals]


def test_two_conclusions_survive_and_the_third_needs_its_target_chosen(lesson):
    verdicts, stated = lesson["verdicts"], "inversion over fixed power, at the paper's target"
    assert set(verdicts.loc["best type, smallest crowd"]) == {"type-1"}
    assert set(verdicts.loc["best type, largest crowd"]) == {"type-3"}
    assert signs(lesson, "mixing over the best type") == [1] * 5
    assert signs(lesson, stated) == [1, -1, -1, -1, -1]
    assert signs(lesson, "the same, at its best target") == [1] * 5
    losses = verdicts.loc[stated].iloc[1:].map(lambda cell: float(cell.split()[0]))
    says(LESSON, f"only narrowly at {losses.idxmax().removeprefix('CQI, ')}")


def test_the_sweep_reaches_the_target_past_which_no_cluster_gets_cheaper(lesson):
    highest = 10 ** (lesson["sweep_target_snr_db"]["to"] / 10)
    assert all((link.subchannels_needed(highest) == 1).all() for link in lesson["links"].values())


def test_the_crowd_is_named_because_another_reverses_the_narrow_result(lesson):
    says(LESSON, f"At $K = {lesson['annotators']}$ and the paper's target")
    says("README.md", f"with {lesson['annotators']} annotators, inversion beats fixed power only")
    smaller = lesson["run"](lesson["inverted"], annotators=40, system=lesson["links"]["CQI, 2 dB"])
    assert smaller["gain_ci_low"].iloc[0] > 0


def test_why_the_papers_target_fails(lesson):
    shannon, *tables = lesson["links"].values()
    carried = max(system.link.nats(1) for system in tables)
    says(
        LESSON,
        f"needs {shannon.types[-1].load / math.log(2):.3f} bits a symbol",
        f"at most {carried / math.log(2):.3f}",
    )
    assert shannon.subchannels_needed(1).min() == 1
    assert min(system.subchannels_needed(1).min() for system in tables) == 2
