"""`estimate_votes`: how often a real crowd errs, and how much its errors go together."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from jasa.readers.table import Column
from jasa.readers.vote_table import Source, Truth, marked_votes


class _Estimate(NamedTuple):
    error_probability: float
    vote_correlation: float
    items: int
    votes: int


class VoteEstimate(_Estimate):
    """What `System` needs to know about a crowd, and how much data that rests on."""

    worker_errors: pd.Series  # each worker's share of wrong votes; not part of the tuple


def estimate_votes(
    table: Source,
    *,
    item: Column | None = None,
    worker: Column | list[Column] | None = None,
    label: Column | None = None,
    truth: Truth | None = None,
    missing: str | Sequence[str] | None = None,
) -> VoteEstimate:
    """Estimate the chance p that a vote is wrong, and the correlation ρ of two errors on one item.

    By moments: with q the share of pairs of votes on one item in which both are wrong,
    ρ = (q − p²) / (p·(1 − p)). The beta-binomial model has no negative ρ, so a negative estimate
    is returned as 0, with a warning that gives it.

    Args:
        table: a DataFrame or a file, with a row for each vote, or a row for each item and a column
            for each worker. Rows with no label or truth are left out, with a warning.
        item, worker, label: a column's name, or its number from 1. The usual names are recognised.
            A list of workers gives the columns of a wide table.
        truth: a column likewise, or a second table or a mapping from items to their truths.
        missing: the words that mean no answer, besides a blank; by default NA and its like.

    >>> votes = pd.DataFrame({"item": list("aabbccdd"), "worker": [1, 2] * 4, "truth": 1})
    >>> estimate_votes(votes.assign(label=[0, 0, 1, 1, 1, 1, 1, 1]))
    VoteEstimate(error_probability=0.25, vote_correlation=1.0, items=4, votes=8)
    """
    votes = marked_votes(table, item=item, worker=worker, label=label, truth=truth, missing=missing)
    counts = votes.groupby("item")["wrong"].agg(votes="size", wrong="sum")
    estimate = estimate_from_counts(counts.value_counts().sort_index().reset_index(name="items"))
    named = votes[votes["worker"] != ""]
    estimate.worker_errors = named.groupby("worker", sort=False)["wrong"].mean().rename("error")
    return estimate


def estimate_from_counts(counts: pd.DataFrame) -> VoteEstimate:
    """The estimate from how many ``items`` had each number of ``votes`` and of ``wrong`` ones."""
    votes, wrong, items = counts[["votes", "wrong", "items"]].to_numpy(float).T
    pairs = items @ (votes * (votes - 1))
    if not pairs:
        raise ValueError("no item has two votes, so their correlation cannot be estimated")
    error = items @ wrong / (items @ votes)
    both = items @ (wrong * (wrong - 1)) / pairs
    correlation = (both - error**2) / (error * (1 - error)) if 0 < error < 1 else 0.0
    usable = min(max(correlation, 0.0), 1.0)
    if abs(usable - correlation) > 1e-12:
        message = f"the estimated vote correlation is {correlation:.3g}; using {usable:g}"
        warnings.warn(message, stacklevel=3)
    return VoteEstimate(float(error), float(usable), int(items.sum()), int(items @ votes))
