"""Figures show the table they are given, whatever the user's own matplotlib settings."""

import matplotlib as mpl
import numpy as np
import pytest
from in_process import run_serially

import jasa
from jasa.plots import style


def run(**settings):
    return run_serially(**settings, trials=50)


@pytest.fixture(scope="module")
def result():
    return run(annotators=8, sweep={"subchannels": [2, 5, 9]}, designs=["optimal", "type-2"])


def test_a_curve_and_a_band_for_each_design(result):
    (ax,) = jasa.plot(result).axes
    assert [y for line in ax.lines for y in line.get_ydata()] == result["mean"].tolist()
    edges = np.concatenate([band.get_paths()[0].vertices[:, 1] for band in ax.collections])
    assert set(edges) == {*result["ci_low"], *result["ci_high"]}


def test_two_axes_give_a_heat_map_with_the_first_across():
    table = run(sweep={"annotators": [1, 5, 20], "subchannels": [2, 20]})
    cells = jasa.plot(table).axes[0].collections[0].get_array()
    np.testing.assert_array_equal(cells, table["mean"].to_numpy().reshape(3, 2).T)


@pytest.mark.parametrize("kind", ["png", "pdf", "svg"])
def test_the_bytes_ignore_the_users_settings(result, kind):
    plain = style.render(jasa.plot(result), kind)
    theirs = {"font.size": 30, "text.usetex": True, "savefig.bbox": "tight", "lines.linewidth": 9}
    with mpl.rc_context(theirs):
        assert style.render(jasa.plot(result), kind) == plain
        assert mpl.rcParams["font.size"] == 30


def test_a_name_is_not_read_as_mathematics(result):
    name = r"_cost $\nonsense{$ <b>"
    figure = jasa.plot(result.replace("type-2", name))
    style.render(figure, "png")  # as mathematics, it would not parse
    assert figure.legends[0].texts[1].get_text().strip() == name.replace("$", r"\$")


@pytest.mark.parametrize(
    "allocation",
    [
        jasa.solve([], 0),
        jasa.solve([7, 7, 1, 1, 1, 0], 5),
        jasa.solve(np.arange(5000) / 1000, 2000),
        jasa.solve_power([2, 1, 1, 0.1], 6),
        jasa.solve_selective([[7, 0, 0], [0, 2, 2]]),
    ],
    ids=["empty", "small", "large", "power", "selective"],
)
def test_any_allocation_can_be_drawn(allocation):
    figure = allocation.plot()
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert figure.get_figheight() < 12
