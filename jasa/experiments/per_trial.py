"""`jasa.run_trials` and `jasa.draws`: what happens in each trial."""

from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jasa.experiments.experiment import Experiment, Given, checked_settings, experiment_from
from jasa.experiments.outcomes import Outcome
from jasa.experiments.points import points_of
from jasa.experiments.results import point_table, result_table
from jasa.experiments.schedule import CACHE, Where, blocks

MAX_ROWS = 5_000_000
MAX_DRAWN = 2 * 10**8  # numbers


def run_trials(
    experiment: Given = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: str | Path | None = CACHE,
    progress: bool = True,
    resources: bool = True,
    **settings: Any,
) -> pd.DataFrame:
    """Run an experiment as `run` does, and return a row for each design, point and trial.

    The columns are the swept settings, design, trial, throughput, annotators_used,
    subchannels_used, power_used (empty at fixed power), type_1, type_2, ... and any named numbers
    of your designs. With ``resources=False`` the resources and types are left out, which is many
    times quicker for the built-in designs. A table may have 5,000,000 rows.

    >>> table = run_trials(annotators=3, subchannels=10**6, trials=2, cache=None)
    >>> table[["trial", "throughput", "annotators_used", "type_1"]].values.tolist()
    [[0, 3, 3, 3], [1, 3, 3, 3]]
    """
    checked = experiment_from(experiment, settings)
    if (rows := checked.trials * len(checked.points) * len(checked.jobs)) > MAX_ROWS:
        raise ValueError(
            f"the table would have {rows:,} rows, and the limit is {MAX_ROWS:,}; use fewer trials, "
            "points or designs, or jasa.run for the means"
        )
    measure, baseline = checked.settings["measure"], checked.settings.get("baseline")
    resources = resources and measure == "throughput"
    found = outcomes(checked, Where(workers, scheduler, cache, progress), resources=resources)
    points = point_table(checked)
    front = points.loc[points.index.repeat(checked.trials)].reset_index(drop=True)
    trial = np.tile(np.arange(checked.trials), len(points))
    parts = []
    for design, outcome in found.items():
        columns = {
            name: values.T.ravel().astype(int if values.dtype.kind == "i" else float)
            for name, values in outcome.columns.items()
            if resources or name == measure or name in outcome.own
        }
        if baseline and measure in columns and measure in found[baseline].columns:
            columns["gain"] = columns[measure] - found[baseline].columns[measure].T.ravel()
        parts.append(front.assign(design=design, trial=trial).join(pd.DataFrame(columns)))
    table = result_table(checked, parts)
    if unchecked := [design for design, outcome in found.items() if outcome.own]:
        table["checked"] = ~table["design"].isin(unchecked)
    return table


def outcomes(
    experiment: Experiment, where: Where | None = None, *, resources: bool = False
) -> dict[str, Outcome]:
    """Each design's outcome on all the trials."""
    with closing(blocks(experiment, where or Where(), resources=resources)) as found:
        parts = list(found)
    return {name: Outcome.joined([part[name] for part in parts]) for name in parts[0]}


def draws(
    *,
    annotators: int,
    trials: int = 10_000,
    seed: int = 0,
    channel: Any = "rayleigh",
    subchannels: int | None = None,
    system: Any = None,
) -> Any:
    """The gains that `run` uses with these settings, shape (trials, annotators).

    A frequency-selective channel needs ``subchannels``, and adds that axis. A channel that draws
    other arrays too gives a dict of them all, with the gains under "snr".

    >>> draws(annotators=20, trials=1000, seed=3).shape
    (1000, 20)
    """
    given = {"annotators": annotators, "trials": trials, "seed": seed, "channel": channel}
    given |= {"subchannels": subchannels or 0, "system": system or {}}
    settings = checked_settings(given)
    (point,) = points_of(settings, Path())
    if point.channel.selective and subchannels is None:
        raise ValueError("subchannels: a frequency-selective channel needs their number")
    if (size := settings["trials"] * point.numbers_drawn) > MAX_DRAWN:
        raise ValueError(f"that is {size:,} numbers, and the limit is {MAX_DRAWN:,}; draw fewer")
    trial_range = range(settings["trials"])
    drawn = point.channel.draw(settings["seed"], trial_range, point.annotators, point.subchannels)
    return drawn if point.channel.arrays else drawn["snr"]
