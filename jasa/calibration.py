"""`calibrate`: cluster sizes from the majorities measured in a pilot study, with no vote model.

Pick v of an item's votes at random. The chance that most of them are wrong is hypergeometric, and
its mean over the items is the measured error of a cluster of v. Each item gives one number between
0 and 1, so the items are the independent unit, however their votes go together.
"""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from jasa.model import checks
from jasa.model.checks import Floats, Ints
from jasa.model.system import PAPER, System, check_system
from jasa.model.tolerance import SLACK
from jasa.readers.cells import cleaned
from jasa.readers.table import Column, listed
from jasa.readers.vote_table import Source, Truth, marked_votes

LARGEST_CLUSTER = 1001
FEWEST_ITEMS = 30  # A size is tried only if this many items, or half of them, have enough votes.


class Majority(NamedTuple):
    """The evidence on one cluster size at one rate."""

    size: int
    items: int  # those with at least this many votes
    error: float
    bound: float  # the error with its margin
    passes: bool


Evidence = dict[float, list[Majority]]  # for each rate, the sizes up to the first that passes


def calibrate(
    votes: Source,
    rate: Column = "rate",
    confidence: float | None = 0.95,
    system: System | None = None,
    *,
    item: Column | None = None,
    worker: Column | list[Column] | None = None,
    label: Column | None = None,
    truth: Truth | None = None,
    missing: str | Sequence[str] | None = None,
) -> System:
    """A `System` with the pilot's rates, highest first, and their measured errors and sizes.

    Each rate gets the smallest odd cluster whose measured majority error is at most θ, or None
    with a warning. A cluster counts as right only if more than half of its votes are right, so
    with more than two classes a tie or a mere plurality counts as wrong.

    Args:
        votes: a table that `estimate_votes` reads, with one more column.
        rate: that column, which gives each vote's rate in bits a symbol.
        confidence: at each rate, a size that misses θ is chosen with a chance of at most
            1 − confidence. It is not joint over the rates. None takes the estimate with no margin.
        system: supplies θ and the link. Its rates, errors and vote model are not used.
        item, worker, label, truth, missing: as for `estimate_votes`.
    """
    system = PAPER if system is None else check_system(system)
    if rate is None:
        raise ValueError("pass the column of rates as rate=, by name or number")
    marked = marked_votes(
        votes, item=item, worker=worker, label=label, truth=truth, rate=rate, missing=missing
    )
    return calibrated_system(gather_evidence(marked, system.target_error, confidence), system)


def gather_evidence(votes: pd.DataFrame, target: float, confidence: float | None) -> Evidence:
    """`majorities` at each rate, from the result of `marked_votes`."""
    if confidence is not None and not 0.5 <= checks.number("confidence", confidence) < 1:
        raise ValueError(f"confidence must be at least 0.5 and below 1, got {confidence}")
    rates = cleaned(votes["rate"]).str.replace(",", ".")
    if wrong := [x for x in rates.unique() if not 0 < pd.to_numeric(x, "coerce") < np.inf]:
        raise ValueError(f"each rate must be a positive number, not {listed(wrong)}")
    numbers = rates.astype(float)
    # Rates that differ only by rounding, as 0.3 and 0.1 + 0.2 do, are one.
    votes = votes.assign(rate=numbers.groupby(numbers.astype(np.float32)).transform("first"))
    counts = votes.groupby(["rate", "item"])["wrong"].agg(["size", "sum"])
    return {
        rate: majorities(items["size"].to_numpy(), items["sum"].to_numpy(), target, confidence)
        for rate, items in reversed(list(counts.groupby("rate")))
    }


def majorities(votes: Ints, wrong: Ints, target: float, confidence: float | None) -> list[Majority]:
    """Try each odd size until one passes, given each item's numbers of votes and of wrong ones."""
    largest = min(np.sort(votes)[-min(FEWEST_ITEMS, (len(votes) + 1) // 2)], LARGEST_CLUSTER)
    base = votes.max() + 1  # Items with the same two numbers are counted together.
    pairs, items = np.unique(votes * base + wrong, return_counts=True)
    votes, wrong = np.divmod(pairs, base)
    tried = []
    for k, size in enumerate(range(1, largest + 1, 2), start=1):
        enough = votes >= size
        chances = stats.hypergeom.sf(size // 2, votes[enough], wrong[enough], size)
        error = bound = float(np.average(chances, weights=items[enough]))
        if confidence is not None:
            # Any size may pass by luck, so they share the risk: 1/2 + 1/6 + 1/12 + ... = 1.
            risk = (1 - confidence) / (k * (k + 1))
            failures = 1 + _hard_items_left_out(wrong / votes, items, enough)
            bound = upper_bound(np.append(chances, 1), np.append(items[enough], failures), risk)
        tried.append(Majority(size, int(items @ enough), error, bound, bound <= target * SLACK))
        if tried[-1].passes:
            break
    return tried


def upper_bound(values: Floats, counts: Ints, risk: float) -> float:
    """Gaffke's bound on a mean, for a sample to which one worst case, a 1, has been added.

    It is the upper quantile of the sample's mean under uniformly random weights, taken here from
    that mean's first three moments. For zeros and ones that quantile is Clopper and Pearson's.
    The added item keeps it honest when the items are few, or when none of them went wrong.
    """
    n, mean = counts.sum(), np.average(values, weights=counts)
    second, third = (np.average((values - mean) ** power, weights=counts) for power in (2, 3))
    if second == 0:
        return 1.0
    spread = np.sqrt(second / (n + 1))
    skew = 2 * third / ((n + 1) * (n + 2)) / spread**3
    return min(1.0, float(stats.pearson3.isf(risk, skew, mean, spread)))


def _hard_items_left_out(errors: Floats, items: Ints, enough: Any) -> int:
    """The number of items with too few votes if they are clearly harder than the rest, or else 0.

    Leaving those out would flatter the size, as when workers skip what they find hard.
    """
    kept, short = items * enough, items * ~enough
    if not short.any():
        return 0
    excess = np.average(errors, weights=short) - np.average(errors, weights=kept)
    pooled = np.average(errors, weights=items)
    noise = np.sqrt(pooled * (1 - pooled) * (1 / short.sum() + 1 / kept.sum()))
    return int(short.sum()) if excess > 3 * noise else 0


def calibrated_system(evidence: Evidence, system: System) -> System:
    """``system`` with the rates, errors and sizes that the evidence supports."""
    sizes = [tried[-1].size if tried[-1].passes else None for tried in evidence.values()]
    reasons = [
        f"rate {rate:g} {_shortfall(tried, system.target_error)}"
        for rate, tried in evidence.items()
        if not tried[-1].passes
    ]
    if more := reasons[12:]:
        reasons[12:] = [f"and {len(more):,} more; group the rates into a few values"]
    cause = f"be shown to reach target_error={system.target_error:g}: {'; '.join(reasons)}"
    if not any(sizes):
        raise ValueError(f"no rate can {cause}")
    if reasons:
        warnings.warn(f"left out the rates that cannot {cause}", stacklevel=3)
    errors = [tried[0].error for tried in evidence.values()]
    no_model: dict[str, Any] = {"vote_model": "exact", "vote_correlation": 0}
    return replace(
        system, rates=list(evidence), error_probabilities=errors, cluster_sizes=sizes, **no_model
    )


def _shortfall(tried: list[Majority], target: float) -> str:
    """What a larger pilot would need."""
    if promising := [each for each in tried if each.error <= target * SLACK]:
        best = min(promising, key=lambda each: each.bound)
        return (
            f"lacks items (size {best.size} errs {best.error:.3g} on {best.items:,} of them, "
            f"but its bound is {best.bound:.3g})"
        )
    # With fewer than about 3/θ items, not even a flawless pilot would show much.
    few = f"lacks items (it has {tried[0].items}) and " if tried[0].items * target < 3 else ""
    return (
        f"{few}lacks votes on each item, or is too poor for any cluster (size {tried[-1].size}, "
        f"the largest measured, errs {tried[-1].error:.3g})"
    )
