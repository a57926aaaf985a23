"""`estimate_votes`: how often a real crowd errs, and how much its errors go together."""

import re
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import hypergeom

from jasa.model import checks
from jasa.readers.cells import Table, counted, is_missing, listed
from jasa.readers.formats import load
from jasa.readers.layout import Layout, find_column, matches

COLUMNS = ["item", "worker", "label", "truth"]


class VoteEstimate(NamedTuple):
    """What `System` needs to know about a crowd, and how much data that rests on."""

    error_probability: float
    vote_correlation: float
    items: int
    votes: int


def estimate_votes(table: str | Path | pd.DataFrame) -> VoteEstimate:
    """Estimate the chance p that a vote is wrong, and the correlation ρ of two errors on one item.

    By moments: with q the share of pairs of votes on one item in which both are wrong,
    ρ = (q − p²) / (p·(1 − p)). The beta-binomial model has no negative ρ, so a negative estimate
    is returned as 0, with a warning that gives it.

    Args:
        table: a DataFrame, or a text or xlsx file, with a row for each vote and the columns
            item, worker, label and truth. Rows with no label or truth are left out, with a warning.

    >>> votes = pd.DataFrame({"item": list("aabbccdd"), "worker": [1, 2] * 4, "truth": 1})
    >>> estimate_votes(votes.assign(label=[0, 0, 1, 1, 1, 1, 1, 1]))
    VoteEstimate(error_probability=0.25, vote_correlation=1.0, items=4, votes=8)
    """
    return estimate_from_counts(wrong_vote_counts(table))


def wrong_vote_counts(table: str | Path | pd.DataFrame) -> pd.DataFrame:
    """How many ``items`` had each number of ``votes`` with each number ``wrong``."""
    if isinstance(table, pd.DataFrame):
        names = [str(name) for name in table.columns]
        chosen = table.iloc[:, [find_column(names, name) for name in COLUMNS]]
        return _count(chosen.set_axis(COLUMNS, axis=1))
    if not isinstance(table, str | Path):
        raise ValueError(f"table must be a path or a DataFrame, got {type(table).__name__}")
    try:
        return _count(_read(Path(table)))
    except ValueError as error:
        raise ValueError(f"{table}: {error}") from None


def estimate_from_counts(counts: pd.DataFrame) -> VoteEstimate:
    """`estimate_votes` from the result of `wrong_vote_counts`."""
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


def measured_majority_error(counts: pd.DataFrame, k: int) -> float:
    """The chance that most of a random k of an item's votes are wrong, averaged over the items.

    Items with fewer than k votes are left out.
    """
    if (k := checks.count("k", k, low=1)) % 2 == 0:
        raise ValueError(f"k must be odd, so that a vote cannot tie, got {k}")
    enough = counts[counts["votes"] >= k]
    if enough.empty:
        raise ValueError(f"no item has k={k} votes")
    chances = hypergeom.sf(k // 2, enough["votes"], enough["wrong"], k)
    return float(np.average(chances, weights=enough["items"]))


def _read(path: Path) -> pd.DataFrame:
    notes: list[str] = []
    table = load(path, notes)
    if not isinstance(table, Table) or not table.head:
        raise ValueError(f"expected a table with the columns {', '.join(COLUMNS)}")
    found = [sum(bool(matches(cells, name)) for name in COLUMNS) for _, cells in table.head]
    header = found.index(max(found))
    layout = Layout(table, header, header + 1)
    columns = [find_column(layout.names, name) for name in COLUMNS]
    rows = {n: [cells[j] for j in columns] for n, cells in layout.rows(notes)}
    for note in notes:
        warnings.warn(f"{path}: {note}", stacklevel=4)
    return pd.DataFrame(list(rows.values()), list(rows), COLUMNS)


def _canonical(label: str) -> str:
    """One spelling of a label: pandas writes 1 as 1.0 in a column that has gaps."""
    label = label.casefold()
    return {"true": "1", "false": "0"}.get(label, re.sub(r"^\+|(?<=\d)[.,]0+$", "", label))


def _count(votes: pd.DataFrame) -> pd.DataFrame:
    votes = votes.astype(object).map(lambda cell: "" if pd.isna(cell) else str(cell).strip())
    if (unnamed := votes["item"] == "").any():
        raise ValueError(f"row {unnamed.idxmax()} has no item")
    # "none" and "-" can be answers; they are gaps only if they would make a third class.
    answers = votes[["label", "truth"]].map(_canonical)
    gaps = (
        answers.map(is_missing) if len(set(answers.to_numpy().flat) - {""}) > 2 else answers == ""
    )
    if left_out := int(gaps.any(axis=1).sum()):
        warnings.warn(f"left out {counted(left_out, 'row')} with no label or truth", stacklevel=4)
    votes = votes.assign(**answers)[~gaps.any(axis=1).to_numpy()]
    if votes.empty:
        raise ValueError("no vote has both a label and a truth")
    if len(classes := sorted({*votes["label"], *votes["truth"]})) > 2:
        raise ValueError(f"the vote model is binary, but label and truth hold {listed(classes)}")
    items = votes.assign(wrong=votes["label"] != votes["truth"]).groupby("item")
    if (disputed := items["truth"].nunique() > 1).any():
        raise ValueError(f"item {disputed.idxmax()!r} has more than one truth")
    if repeats := int((votes.duplicated(["item", "worker"]) & (votes["worker"] != "")).sum()):
        message = f"in {counted(repeats, 'row')} a worker votes on an item again; all are counted"
        warnings.warn(message, stacklevel=4)
    counts = items["wrong"].agg(votes="size", wrong="sum")
    return counts.value_counts().sort_index().reset_index(name="items")
