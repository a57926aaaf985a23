"""Eq. (11) for a batch of trials, as small integers in the order of the ranking.

Logarithms and sorting would take most of the time of `jasa.throughput`. So a large batch looks its
costs up in a table, and where the annotators are few it sorts the costs instead of the SNRs.
"""

from functools import cache, lru_cache

import numpy as np

from jasa.model import checks
from jasa.model.checks import Floats, Ints
from jasa.model.system import ClusterType, Types

# These were tuned with benchmarks/. They change the speed, and never the answer.
_LARGE_BATCH = 1000  # trials
_FEW_ANNOTATORS = 40
_STEP_CELLS = 40_000  # the SNRs that are handled at once, so that they stay in the cache

# Read as integers, positive floats keep their order. Without its last 42 bits, an SNR is therefore
# the number of a bin that is at most 0.1% wide. The table covers the bins from 1e-5 to 1e3.
_DROPPED_BITS = 42
_FIRST_BIN, _LAST_BIN = (np.array([1e-5, 1e3]).view(np.int64) >> _DROPPED_BITS).tolist()


def ranked_costs(snr: Floats, useful: int, budget: int, types: Types) -> Ints | None:
    """The costs of the ``useful`` best annotators as [type, rank, trial], or None for a bad SNR.

    A cost past the budget is given as ``budget + 1``, and the dtype holds the sum of any two.

    >>> from jasa import System
    >>> ranked_costs(np.array([[1.0, 0.0, 7.0]]), 3, 10, System().types)[:, :, 0].tolist()
    [[1, 3, 11], [1, 2, 11], [1, 1, 11]]
    """
    trials, annotators = snr.shape
    costs_of = _looked_up if trials >= _LARGE_BATCH else _computed
    sort_costs = trials >= _LARGE_BATCH and annotators <= _FEW_ANNOTATORS
    rows = annotators if sort_costs else useful
    costs = np.empty((rows, len(types), trials), _dtype(budget))
    step = max(1, _STEP_CELLS // annotators)
    for start in range(0, trials, step):
        part = snr[start : start + step]
        if not checks.all_linear(part):
            return None
        if not sort_costs:
            part = np.sort(part, axis=1)[:, ::-1][:, :useful]
        costs[:, :, start : start + step] = costs_of(part.T, budget, types).swapaxes(0, 1)
    # Every type's cost falls as the SNR rises, so sorting the costs ranks the annotators.
    return np.stack(_sorted(list(costs))[:useful], axis=1) if sort_costs else costs.swapaxes(0, 1)


def _dtype(budget: int) -> np.dtype[np.integer]:
    return np.min_scalar_type(2 * (budget + 1))


def _computed(snr: Floats, budget: int, types: Types) -> Ints:
    """Eq. (11) for each type, with shape (types, *snr.shape)."""
    costs = np.minimum([kind.cost(snr) for kind in types], budget + 1)
    return costs.astype(_dtype(budget))


def _looked_up(snr: Floats, budget: int, types: Types) -> Ints:
    """The same as `_computed`, which is left only the SNRs in a bin where a cost changes."""
    bins = np.right_shift(snr.view(np.int64), _DROPPED_BITS, order="C")
    bins -= _FIRST_BIN
    costs = _table(budget, tuple(types)).take(bins, axis=1, mode="clip")
    unsure = np.unravel_index(np.flatnonzero(costs[0] == 0), snr.shape)
    costs[:, *unsure] = _computed(snr[unsure], budget, types)
    return costs


@lru_cache(maxsize=64)
def _table(budget: int, types: tuple[ClusterType, ...]) -> Ints:
    """The costs as [type, bin], with 0 for a bin whose two edges differ in any cost."""
    edges = (np.arange(_FIRST_BIN, _LAST_BIN + 1, dtype=np.int64) << _DROPPED_BITS).view(float)
    edges[0], edges[-1] = 0, np.finfo(float).max  # the outer bins take every other SNR
    costs = _computed(edges, budget, types)
    return costs[:, 1:] * (costs[:, 1:] == costs[:, :-1]).all(axis=0)


def _sorted(rows: list[Ints]) -> list[Ints]:
    """Sort every position of the rows at once, by putting fixed pairs of rows in order."""
    spare = np.empty_like(rows[0])
    for i, j in _sorting_network(len(rows)):
        np.minimum(rows[i], rows[j], out=spare)
        np.maximum(rows[i], rows[j], out=rows[j])
        rows[i], spare = spare, rows[i]
    return rows


@cache
def _sorting_network(length: int) -> list[tuple[int, int]]:
    """The pairs that Batcher's odd-even merge sort compares."""
    pairs = []
    for power in range((length - 1).bit_length()):
        run = 1 << power
        for gap in (run >> shift for shift in range(power + 1)):
            for start in range(gap % run, length - gap, 2 * gap):
                for i in range(start, min(start + gap, length - gap)):
                    if i // (2 * run) == (i + gap) // (2 * run):
                        pairs.append((i, i + gap))
    return pairs
