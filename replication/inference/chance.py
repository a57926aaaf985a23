"""How well the same grid fits thresholds that are not the paper's."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from replication.inference.grid import Grid
from replication.inference.thresholds import THRESHOLDS, Group

_MOST_MOVED = 1.5
_DRAWS_FOR_EACH_SET = 25  # most draws lack some threshold


def moved(group: Group, sets: int, rng: Generator) -> pd.DataFrame:
    """The paper's thresholds, each multiplied or divided by its own factor of up to 1.5."""
    columns = {}
    for name, value in group.paper.items():
        step, longest = THRESHOLDS[name].step, group.end
        factors = _MOST_MOVED ** rng.uniform(-1, 1, sets)
        columns[name] = np.minimum(np.round(value * factors / step) * step, longest)
    return pd.DataFrame(columns)


def of_other_channels(group: Group, sets: int, rng: Generator, *, ranked: bool) -> pd.DataFrame:
    """The thresholds of single draws of log-normal gains, which no reading in the grid has.

    Each draw has its own median, from 1/4 to 2, and its own spread. Only draws that have every
    threshold are kept, since the paper has them all.
    """
    draws = sets * _DRAWS_FOR_EACH_SET
    median, spread = 2 ** rng.uniform(-2, 1, (draws, 1)), rng.uniform(0.2, 1, (draws, 1))
    gains = median * rng.lognormal(0, spread, (draws, 100 if ranked else group.annotators))
    if ranked:
        gains = np.sort(gains, axis=1)[:, ::-1][:, : group.annotators]
    (measured,) = group.measure(gains, [1], [group.end])
    return pd.DataFrame(measured)[list(group.paper)].dropna().head(sets)


def fits_to_made_up(grid: Grid) -> list[dict[str, Any]]:
    """For each kind of made-up thresholds, how many sets the grid fits as well as the paper's."""
    rng, sets = np.random.default_rng([grid.seed, 2]), grid.settings.made_up
    kinds = {
        "moved at random": moved(grid.group, sets, rng),
        "another channel, fresh": of_other_channels(grid.group, sets, rng, ranked=False),
        "another channel, ranked": of_other_channels(grid.group, sets, rng, ranked=True),
    }
    of_paper = grid.shares(grid.group.paper).max()
    rows = []
    for kind, table in kinds.items():
        best = np.array([grid.shares(wanted).max() for wanted in table.to_dict("records")])
        rows.append(
            {
                "kind": kind,
                "sets": len(best),
                "paper": round(float(of_paper), 4),
                "as_good": int((best >= of_paper).sum()),
                "median": round(float(np.median(best)), 4) if len(best) else None,
            }
        )
    return rows
