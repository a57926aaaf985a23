"""Majority votes of real crowds, against Eq. (5) and against the beta-binomial model."""

import pandas as pd

from jasa.experiments.experiment import Experiment
from jasa.model.voting import majority_error
from jasa.readers.votes import estimate_from_counts, measured_majority_error
from replication.params import ROOT, Params


def vote_errors(params: Params) -> pd.DataFrame:
    """For each public data set and odd number of votes: the measured and the modelled error."""
    rows = []
    for name, counts in pd.read_csv(ROOT / "jasa/data/vote_counts.csv").groupby("dataset"):
        error, correlation, *_ = estimate_from_counts(counts)
        for votes in range(1, min(params.crowds.largest_vote, counts["votes"].max()) + 1, 2):
            rows.append(
                {
                    "dataset": name,
                    "error_probability": error,
                    "vote_correlation": correlation,
                    "votes": votes,
                    "measured": measured_majority_error(counts, votes),
                    "independent": majority_error(error, votes),
                    "beta_binomial": majority_error(error, votes, correlation),
                }
            )
    return pd.DataFrame(rows)


def cluster_sizes(experiment: Experiment) -> pd.DataFrame:
    """A row for each correlation and a column for each rate; empty where a rate is left out."""
    systems = [point.system for point in experiment.points]
    index = [system.vote_correlation for system in systems]
    return pd.DataFrame([system.cluster_sizes for system in systems], index, dtype=float)
