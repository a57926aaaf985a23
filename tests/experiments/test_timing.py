"""Fig. 7 times the method and the instance that it says it does."""

import jasa
from jasa.experiments import timing
from jasa.experiments.experiment import build_experiment


def test_each_point_gets_the_time_of_its_own_solve(monkeypatch):
    calls = []

    def clock(solve, number):
        """A nanosecond for each node, and a slow first call."""
        calls.append(solve)
        return 1e-9 * solve()[0].visited + 0.001 * (calls[-2:] != [solve, solve])

    monkeypatch.setattr(timing.timeit, "timeit", clock)
    methods = ["knapsack", "exhaustive"]
    settings = {"annotators": 9, "power_budget": 1e9, "trials": 5, "designs": methods}
    experiment = build_experiment(settings | {"sweep": {"subchannels": [3, 8]}})
    table = timing.time_designs(experiment, repeats=2)
    solved = [jasa.solve_inversion([1] * 9, budget, method=m) for m in methods for budget in (3, 8)]
    assert table["mean"].tolist() == [1e-9 * allocation.visited for allocation in solved]
