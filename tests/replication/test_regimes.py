"""The regime map, against the solvers on single draws."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import jasa
from jasa.solvers.paper.special_cases import annotator_constrained, spectrum_constrained
from replication import regimes

SINGLE = ["type-1", "type-2", "type-3"]
SETTINGS = {
    "trials": 30,
    "target_snr": 1.2,
    "sweep": {"annotators": [1, 14, 3], "subchannels": [2, 30]},
    "designs": ["optimal", "inversion", *SINGLE, *(f"inversion-{name}" for name in SINGLE)],
}
GAINS = jasa.draws(annotators=14, trials=30)


def regime_map(**changes):
    return regimes.regime_map(jasa.run(SETTINGS | changes, workers=1, cache=None), GAINS)


@pytest.mark.parametrize("power_budget", [None, 4])
def test_shares_and_gains_are_those_of_the_draws_solved_one_by_one(power_budget):
    def solve(row, gains, method="auto"):
        if row.policy == "Fixed power":
            return jasa.solve(gains, row.subchannels, method=method)
        return jasa.solve_inversion(gains, row.subchannels, 1.2, power_budget, method=method)

    table = regime_map(power_budget=power_budget)
    assert len(table) == 12
    for row in table.itertuples():
        draws = GAINS[:, : row.annotators]
        optima = [solve(row, gains) for gains in draws]
        served = [optimum.snr[optimum.snr > 0] for optimum in optima]
        for criterion in (spectrum_constrained, annotator_constrained):
            met = [len(snr) > 0 and criterion(snr, row.subchannels) for snr in served]
            assert getattr(row, criterion.__name__) == pytest.approx(np.mean(met))
        best = max(sum(solve(row, gains, name).throughput for gains in draws) for name in SINGLE)
        total = sum(optimum.throughput for optimum in optima)
        assert row.gain == pytest.approx(total / best - 1 if best else 0)


def test_each_digit_is_drawn_at_its_own_budgets():
    rows = regime_map().query("policy == 'Inversion'")
    ax = Figure().subplots()
    regimes.draw_regimes(ax, rows)
    across, up = (
        [int(tick.get_text()) for tick in axis.get_ticklabels()] for axis in (ax.xaxis, ax.yaxis)
    )
    drawn = {(across[x], up[y]): t.get_text() for t in ax.texts for x, y in [t.get_position()]}
    assert drawn == rows.set_index(["annotators", "subchannels"])["best_type"].to_dict()
    assert (drawn[1, 2], drawn[14, 2], drawn[14, 30]) == ("–", "3", "1")


def test_a_result_that_cannot_give_the_map_is_refused():
    with pytest.raises(ValueError, match="needs the designs inversion and"):
        regime_map(designs=["optimal", *SINGLE])
    with pytest.raises(ValueError, match="needs a sweep over annotators and subchannels"):
        regime_map(annotators=5, sweep={"subchannels": [2]})
