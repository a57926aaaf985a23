"""A user's design or channel: same draws, verified answers, and no stale results."""

import numpy as np
import pytest
from in_process import run_serially

import jasa
from jasa import Cluster

SETTINGS = {"annotators": 6, "sweep": {"subchannels": [4]}, "trials": 600}


def run(**settings):
    return run_serially(SETTINGS, **settings)


def test_a_local_function_runs_on_workers_with_the_same_draws():
    def mine(snr, subchannels, system):
        return jasa.solve(snr, subchannels, system)

    def powered(snr, subchannels, system, power_budget):
        return jasa.solve_power(snr, subchannels, power_budget, system)

    def doubled(rng, size, scale=1):
        return scale * rng.exponential(1, size)

    designs = ["optimal", mine, "joint-power", powered]
    table = run(designs=designs, channel={"model": doubled, "scale": 2}, workers=2)
    assert table["mean"][0] == table["mean"][1] < table["mean"][2] == table["mean"][3]
    assert table["mean"][0] > run()["mean"][0]
    assert (table["share_optimal"] == 1).all()


def test_a_random_design_is_repeatable():
    def coin(snr, subchannels, system, rng):
        return jasa.solve(snr, subchannels) if rng.random() < 0.5 else []

    one, two = run(designs=[coin]), run(designs=[coin], workers=2)
    assert one.equals(two)
    assert 0.4 < one["share_optimal"][0] < 0.6


def better_snr(snr, subchannels, system):
    snr *= 100
    return jasa.solve(snr, subchannels)


@pytest.mark.parametrize(
    "cheat",
    [
        better_snr,
        lambda snr, subchannels, system: jasa.solve(snr, 10 * subchannels),
        lambda snr, subchannels, system: [*jasa.solve(snr, subchannels).clusters] * 2,
        lambda snr, subchannels, system: jasa.solve_power(snr, subchannels, 1e6),
        lambda snr, subchannels, system: [Cluster([snr.argmax()], 2, range(subchannels))],
        lambda snr, subchannels, system: 99,
    ],
    ids=["SNRs", "sub-channels", "reuse", "power", "cluster size", "a bare number"],
)
def test_an_infeasible_design_gets_no_curve(cheat):
    with pytest.raises(ValueError, match=r"design .*trial \d+.*infeasible"):
        run(designs=[cheat])


def test_a_failing_design_is_reported_with_its_line():
    with pytest.raises(ValueError, match=r"ZeroDivisionError.*line \d+, in <lambda>"):
        run(designs=[lambda snr, subchannels, system: 1 // 0])


@pytest.mark.parametrize(
    ("channel", "message"),
    [(lambda rng, size: np.ones(3), "shape"), (lambda rng, size: -np.ones(size), "-1")],
)
def test_a_bad_channel_is_refused(channel, message):
    with pytest.raises(ValueError, match=f"channel.*{message}"):
        run(channel=channel)


def test_editing_a_function_or_what_it_uses_invalidates_the_cache(tmp_path):
    source = (
        "import jasa\nCAP = 1\n"
        "def cap():\n    return CAP + 0\n"
        "def mine(snr, subchannels, system):\n"
        "    return jasa.solve(snr, subchannels - 0, max_objects=cap())\n"
    )

    def mean(text):
        (tmp_path / "mine.py").write_text(text)
        return run(designs=[f"{tmp_path}/mine.py:mine"], cache=tmp_path / "cache")["mean"][0]

    first = mean(source)
    assert mean("# a comment\n" + source) == first
    assert len(list((tmp_path / "cache").iterdir())) == 1
    for old, new in (("CAP = 1", "CAP = 2"), ("+ 0", "+ 1"), ("- 0", "- 3")):
        assert mean(source.replace(old, new)) != first


def test_a_function_gets_its_arguments_however_it_names_the_first_ones():
    def mine(*given, rng, target_snr):
        return {"x": target_snr + 0 * rng.random(), "best": given[0].max()}

    def channel(*given, system="its own", gain=1, gain_db=0):
        return np.full(given[1], len(system) * gain + gain_db)

    settings = {"channel": {"model": channel, "gain": 2}, "sweep": {"channel.gain_db": [1]}}
    table = run(designs=[mine], target_snr=3, subchannels=1, **settings)
    assert table["mean"].tolist() == [3, 7 * 2 + 1]
