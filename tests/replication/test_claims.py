"""The checker of Section VII's claims: each rule can give each verdict, and so can the whole."""

import numpy as np
import pytest

from jasa.experiments import flat_designs as designs
from replication import rules
from replication.claims import EXPERIMENTS, judge_experiments
from replication.params import read_params
from replication.rules import HOLDS, NOT_REPLICATED, NOT_TESTED, SOME_DRAWS

X = np.arange(1, 7)
FLAT, RISING = np.full(6, 100), 10 * X


def verdict(rule, **draws):
    """Each design is given as (curve, number of draws) pairs."""
    counts = {
        name: np.vstack([np.tile(curve, (n, 1)) for curve, n in pairs]).astype(int)
        for name, pairs in draws.items()
    }
    return rules.judge(rule, "K", X, counts)["verdict"]


@pytest.mark.parametrize(
    ("rule", "true", "false"),
    [
        (rules.IsOptimal(("a", "b"), low=3), [0, 0, 99, 99, 100, 98], [99, 99, 90, 99, 99, 99]),
        (rules.IsOptimalSomewhere(("a", "b"), 2, 5), [0, 0, 0, 99, 0, 0], [99, 99, 0, 0, 99, 99]),
        (rules.StopsGrowing(("a",), low=3), [1, 2, 100, 100, 101, 101], RISING),
        (rules.Beats(("a", "b"), 2, 3), [0, 101, 101, 0, 0, 0], [200, 200, 99, 200, 200, 200]),
        (rules.Agree(("a", "b")), FLAT, [100, 100, 100, 101, 100, 100]),
        (rules.RisesThenFalls(("a",)), [1, 2, 3, 4, 3, 2], RISING),
        (rules.Declines(("a",), low=3), [1, 2, 6, 5, 5, 3], [9, 8, 6, 2, 5, 3]),
        (rules.Grow(("a",)), RISING, [10, 20, 10, 40, 50, 60]),
        (rules.GrowsLinearly(("a",)), RISING, 10 * X**3),
    ],
    ids=lambda value: type(value).__name__ if isinstance(value, rules.Rule) else "",
)
def test_each_rule_gives_each_verdict(rule, true, false):
    def with_share(percent):
        return verdict(rule, a=[(true, percent), (false, 100 - percent)], b=[(FLAT, 100)])

    assert [with_share(n) for n in (100, 5, 4)] == [HOLDS, SOME_DRAWS, NOT_REPLICATED]


@pytest.mark.parametrize(
    ("fast", "slow", "expected"),
    [(3**X, 2**X, HOLDS), (2**X, 3**X, NOT_REPLICATED), (X**4, X**2, NOT_REPLICATED)],
)
def test_exponential_growth_is_told_from_polynomial(fast, slow, expected):
    assert verdict(rules.GrowExponentially(("a", "b")), a=[(fast, 2)], b=[(slow, 2)]) == expected


def test_a_lead_within_the_paired_interval_is_no_win():
    noisy = [(FLAT + 1, 51), (FLAT - 1, 49)]
    assert verdict(rules.Beats(("a", "b")), a=noisy, b=[(FLAT, 100)]) == SOME_DRAWS


def test_a_claim_outside_the_sweep_is_not_judged():
    assert verdict(rules.StopsGrowing(("a",), low=21), a=[(FLAT, 2)]) == NOT_TESTED


def test_a_broken_solver_flips_verdicts(monkeypatch, tmp_path):
    def verdicts(folder):
        (tmp_path / folder).mkdir()
        monkeypatch.chdir(tmp_path / folder)  # The cache knows nothing of a patch.
        params = read_params()
        experiments = {name: params.experiment(name, {"trials": 300}) for name in EXPERIMENTS}
        return {row["id"]: row["verdict"] for row in judge_experiments(experiments)}

    def one_short(k, target, budget, system, method):
        objects = (counts := equalised(k, target, budget, system, method))["throughput"]
        return counts | {"throughput": objects - (method == "merged_tree" and objects > 2)}

    monkeypatch.setenv("JASA_WORKERS", "1")  # so that the patches apply
    sound, equalised, best_counts = verdicts("sound"), designs._equalised, designs.best_counts
    monkeypatch.setattr(designs, "_equalised", one_short)
    monkeypatch.setattr(designs, "best_counts", lambda *given: best_counts(*given).clip(max=3))
    broken = verdicts("broken")
    assert (sound["6-1"], broken["6-1"]) == (HOLDS, NOT_REPLICATED)
    assert (sound["5a-1"], broken["5a-1"]) == (NOT_REPLICATED, HOLDS)
