"""Fig. 7 times the method and the instance that it says it does."""

import jasa
from jasa.experiments import timing
from jasa.experiments.experiment import build_experiment


def test_each_point_gets_the_time_of_its_own_solve(monkeypatch):
    def clock(solve, number, repeat):
        """A nanosecond for each node, and a slow first call."""
        return [1e-9 * solve()[0].visited + 0.001 * (call == 0) for call in range(repeat)]

    monkeypatch.setattr(timing.timeit, "repeat", clock)
    methods = ["knapsack", "exhaustive"]
    settings = {"annotators": 9, "power_budget": 1e9, "trials": 5, "designs": methods}
    experiment = build_experiment(settings | {"sweep": {"subchannels": [3, 8]}})
    table = timing.time_designs(experiment, repeats=2)
    solved = [jasa.solve_inversion([1] * 9, budget, method=m) for m in methods for budget in (3, 8)]
    assert table["mean"].tolist() == [1e-9 * allocation.visited for allocation in solved]


def test_a_long_solve_is_timed_twice_only_in_the_first_round(monkeypatch):
    calls = []

    def clock(solve, number, repeat):
        calls.append(repeat)
        return [0.005 if "exhaustive" in solve.args else 0.004] * repeat

    monkeypatch.setattr(timing.timeit, "repeat", clock)
    settings = {"annotators": 9, "subchannels": 3, "designs": ["knapsack", "exhaustive"]}
    timing.time_designs(build_experiment(settings), repeats=3)
    assert calls == [2, 2, 2, 1, 2, 1]
