"""Running times of the methods for truncated channel inversion (Fig. 7)."""

import timeit
from functools import partial

import numpy as np
import pandas as pd

from jasa.experiments.designs import built_in
from jasa.experiments.experiment import Experiment
from jasa.experiments.results import result_table
from jasa.experiments.trials import batches, chunks_of
from jasa.solvers.inversion import plan_equalised

SUFFIX = "_seconds"  # added to an experiment's name for the file of its timings


def time_designs(experiment: Experiment, repeats: int) -> pd.DataFrame:
    """Seconds for one solve at each point's median K′.

    A repeat is the quicker of two solves in a row, which leaves out the one that warms up.
    """
    seconds = np.zeros((len(experiment.designs), len(experiment.points), repeats))
    solves = {}
    for points, batch in batches(experiment, next(chunks_of(experiment))):
        served = int(np.median(batch.served))
        for row, name in enumerate(experiment.designs):
            design = built_in(batch.system).get(name)
            if design is None or (method := design.inversion_method) is None:
                raise ValueError(f"only the inversion designs can be timed, not {name!r}")
            for point, budget in zip(points, batch.budgets, strict=True):
                instance = served, batch.target_snr, budget, batch.system
                solves[row, point] = partial(plan_equalised, *instance, method)
    # Whole rounds, so that a busy moment widens every interval instead of bending one curve.
    for repeat in range(repeats):
        for (row, point), solve in solves.items():
            seconds[row, point, repeat] = min(timeit.repeat(solve, number=1, repeat=2))
    error = seconds.std(axis=2, ddof=1) / np.sqrt(repeats)
    table = result_table(experiment, seconds.mean(axis=2), error, np.full(error.shape, np.nan))
    table = table.assign(trials=repeats)
    table.attrs["settings"] = timing_settings(experiment, repeats)
    return table


def timing_settings(experiment: Experiment, repeats: int) -> dict[str, object]:
    return experiment.settings | {"measure": "seconds", "repeats": repeats}
