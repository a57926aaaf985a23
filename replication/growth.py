"""Throughput for each annotator as a network grows at a fixed ratio of L to K."""

import numpy as np
import pandas as pd

from jasa.experiments.results import Z95
from jasa.solvers.sequential.batched import throughput
from replication.params import Params

_LEAST_TRIALS = 5


def growth_table(params: Params) -> pd.DataFrame:
    """The mean of throughput / K, with its 95% interval, for each ratio and size."""
    point, own, rows = params.default_point(), params.growth, []
    for annotators in own.annotators:
        trials = max(_LEAST_TRIALS, own.gains // annotators)
        snr = point.channel.draw(own.seed, range(trials), annotators, 0)
        for ratio in own.ratios:
            each = throughput(snr, round(ratio * annotators), point.system) / annotators
            rows.append(
                (ratio, annotators, each.mean(), each.std(ddof=1) / np.sqrt(trials), trials)
            )
    table = pd.DataFrame(rows, columns=["ratio", "annotators", "mean", "standard_error", "trials"])
    margin = Z95 * table["standard_error"]
    return table.assign(ci_low=table["mean"] - margin, ci_high=table["mean"] + margin)
