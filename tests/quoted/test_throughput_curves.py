"""The numbers in the notebooks of Figs. 5, 6 and 8, and of the inferred channel."""

import re

import numpy as np
import pytest
from prose import WORDS, expected, printed, says

import jasa
from replication.inference import staircases
from replication.inference.thresholds import K_SWEEPS, true_from, true_up_to

FIG5, FIG6, FIG8, INFERENCE = (
    f"notebooks/{name}.ipynb"
    for name in ("fig5_fading", "fig6_inversion", "fig8_target_snr", "inferred_channel")
)
PAPER = jasa.System()


def means(name):
    table = jasa.wide_table(expected(f"{name}.csv"))
    return table.set_index(table.columns[0])


@pytest.mark.parametrize("notebook", [FIG5, FIG6, FIG8])
def test_the_papers_setting(notebook):
    says(
        notebook,
        "have {}, {} and {} annotators".format(*(WORDS[k] for k in PAPER.cluster_sizes)),
        f"$S = {PAPER.symbols:g}$, $B/L = {PAPER.subchannel_bandwidth:g}$",
        f"$T = {PAPER.duration:g}$",
    )


def test_fig_5():
    curves = means("fig5a")
    behind = curves.index[curves["type_3"] < 0.98 * curves["optimal"]].max()
    assert curves["optimal"][behind] > 1.5 * curves["optimal"][21]
    says(FIG5, f"not level off at K = 21, and type 3 alone is still behind it at K = {behind}.")


def test_the_caps_of_fig_5():
    whole, first, second, type_3 = re.findall(
        r"^(?:optimum|type 3 only).* (\S+)$", printed("fig5_fading_inferred"), re.M
    )
    assert float(first) > 0.98 * float(whole)
    assert second == type_3
    says(FIG5, "first cap hardly moves the optimum", "removes its lead over type 3 at $K = 100$")


def test_fig_6():
    gains = np.sort(jasa.draws(annotators=74, trials=1000))[:, ::-1]
    served = ((1 / gains).cumsum(axis=1) <= 74).sum(axis=1).mean()
    strong = (gains >= 1).sum(axis=1).mean()
    most = round(means("fig6a")["knapsack"][74])
    needed = most * PAPER.cluster_sizes[2]
    assert strong < needed < served
    assert round(served / strong) == 2
    curves = means("fig6b")
    assert 22 < curves.index[curves["knapsack"] > curves["optimal"]].max() < 30
    says(
        FIG6,
        "about twice as many",
        "somewhat later than the paper's L = 22",
        f"more than the {needed} that {WORDS[most]} clusters of type 3 need",
        f"type 1 costs exactly {WORDS[PAPER.subchannels_needed(1)[0]]} sub-channels",
    )


def test_fig_8():
    curve = means("fig8")["inversion"]
    assert curve.diff().idxmax() == curve.idxmax()
    before, at_peak = PAPER.subchannels_needed([curve.idxmax() - 0.1, curve.idxmax()])[0]
    assert before > at_peak
    says(FIG8, f"where type 1 first fits on {WORDS[at_peak]} sub-channels")


def test_the_winner_of_the_inference():
    found = expected("inference.json")
    best = found["finalists"]["k_sweeps"][0]
    both = max(found["one_reading"], key=lambda row: row["k_sweeps"] * row["k_ten"])
    fresh = [row for row in found["grids"]["k_sweeps"]["rows"] if row["pool"] is None]
    assert max(max(row["shares"]) for row in fresh) == 0
    says(
        INFERENCE,
        f"no reading with fresh annotators meets the {WORDS[len(K_SWEEPS.paper)]} thresholds",
        f"the {best['distribution'].removeprefix('rayleigh_')} at a scale of {best['scale']:g}, "
        f"ranked in a pool of {best['pool']}.",
        f"{both['rule'].capitalize().partition(' ×')[0]} times the largest $K$ serves both groups",
    )


def test_each_sweep_predicts_the_other():
    shares = {round(2 * row["share"]) / 2 for row in expected("inference.json")["predictions"][:2]}
    assert shares == {0.5}
    says(INFERENCE, "predicts the other on about half of the draws")


def test_no_single_draw_serves_both_panels_of_fig_6():
    optimal, type_1, type_3 = (table[1:11] for table in staircases.after_inversion(1))
    up_to = true_up_to(staircases.SUBCHANNELS, type_3 == optimal)
    start = true_from(staircases.SUBCHANNELS, type_1 == optimal)
    (served,) = 1 + np.flatnonzero((up_to == 3) & (start == 12))
    says(
        INFERENCE,
        f"thresholds of 3 and 12 need $K' = {served}$",
        f"only at $K' = {1 + (type_1 == optimal)[:, 9].argmin()}$",
    )
