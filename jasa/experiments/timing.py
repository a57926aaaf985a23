"""Running times of the methods for truncated channel inversion (Fig. 7)."""

import timeit
from functools import partial

import numpy as np
import pandas as pd

from jasa.experiments.batches import batches
from jasa.experiments.designs import BATCHED, Design
from jasa.experiments.experiment import Experiment
from jasa.experiments.results import curve_table, result_table
from jasa.experiments.user_code import Seen
from jasa.solvers.inversion import plan_equalised

SUFFIX = "_seconds"  # added to an experiment's name for the file of its timings
_QUICK_SECONDS = 0.005


def time_designs(experiment: Experiment, repeats: int) -> pd.DataFrame:
    """Seconds for one solve at each point's median K′.

    A quick solve is timed twice in a row, which leaves out the one that warms up.
    """
    seconds = np.zeros((len(experiment.jobs), len(experiment.points), repeats))
    solves = {}
    trials = range(min(experiment.trials, BATCHED))
    for batch in batches(experiment.points, trials, experiment.seed, "nodes", Seen()):
        served = int(np.median(batch.served))
        for row, job in enumerate(experiment.jobs):
            if not isinstance(job.design, Design) or job.design.optimum != "inversion":
                raise ValueError(f"only the inversion designs can be timed, not {job.name!r}")
            for point, budget in zip(batch.places, batch.budgets, strict=True):
                instance = served, batch.point.target_snr, budget, batch.point.system
                solves[row, point] = partial(plan_equalised, *instance, **job.design.keywords)
    # Whole rounds, so that a busy moment widens every interval instead of bending one curve.
    for repeat in range(repeats):
        for (row, point), solve in solves.items():
            taken = timeit.timeit(solve, number=1)
            if taken < _QUICK_SECONDS:
                taken = min(taken, timeit.timeit(solve, number=1))
            seconds[row, point, repeat] = taken
    means, errors = seconds.mean(axis=2), seconds.std(axis=2, ddof=1) / np.sqrt(repeats)
    curves = [
        curve_table(experiment, job.name, mean, error, np.nan).assign(trials=repeats)
        for job, mean, error in zip(experiment.jobs, means, errors, strict=True)
    ]
    table = result_table(experiment, curves)
    table.attrs["settings"] = timing_settings(experiment, repeats)
    return table


def timing_settings(experiment: Experiment, repeats: int) -> dict[str, object]:
    return experiment.settings | {"measure": "seconds", "repeats": repeats}
