"""Where on the (K, L) plane the paper's special cases apply, and what mixing types is worth."""

import numpy as np
import pandas as pd

from jasa.experiments.experiment import Experiment
from jasa.experiments.trials import batches, chunks_of
from jasa.solvers.paper.special_cases import annotator_constrained, spectrum_constrained

_PLANE = ["annotators", "subchannels"]
# Each power policy's optimal design, and how the names of its single-type designs start.
_POLICIES = {"Fixed power": ("optimal", "type-"), "Inversion": ("inversion", "inversion-type-")}


def regime_map(experiment: Experiment, result: pd.DataFrame) -> pd.DataFrame:
    """For each policy and point: the shares of draws that meet each criterion, and the gain.

    The gain is the mean optimum over the largest mean of a single type, less one.
    """
    if list(experiment.sweep) != _PLANE:
        raise ValueError(f"the regime map needs a sweep over {' then '.join(_PLANE)}")
    shares = _criterion_shares(experiment)
    means = result.pivot_table("mean", _PLANE, "design", sort=False)
    tables = []
    for (policy, (optimum, prefix)), share in zip(_POLICIES.items(), shares, strict=True):
        singles = means.loc[:, means.columns.str.startswith(prefix)]
        if optimum not in means or singles.empty:
            raise ValueError(f"the regime map needs the designs {optimum} and {prefix}1, ...")
        best = singles.max(axis=1)
        columns = {
            "policy": policy,
            "spectrum_constrained": share[:, 0],
            "annotator_constrained": share[:, 1],
            "best_type": singles.idxmax(axis=1).str.removeprefix(prefix).where(best > 0, "–"),
            "gain": (means[optimum] / best - 1).where(best > 0, 0),
        }
        tables.append(pd.DataFrame(columns).reset_index())
    return pd.concat(tables, ignore_index=True)


def _criterion_shares(experiment: Experiment) -> np.ndarray:
    """Shape (policies, points, criteria), on the experiment's own draws."""
    met = np.zeros((len(_POLICIES), len(experiment.points), 2))
    for trials in chunks_of(experiment):
        for points, batch in batches(experiment, trials):
            served, draws = np.unique(batch.served[batch.served > 0], return_counts=True)
            for point, budget in zip(points, batch.budgets, strict=True):
                for i, criterion in enumerate((spectrum_constrained, annotator_constrained)):
                    met[0, point, i] += criterion(batch.gains, budget, batch.system).sum()
                    met[1, point, i] += draws @ [
                        criterion(np.full(k, batch.target_snr), budget, batch.system)
                        for k in served
                    ]
    return met / experiment.trials
