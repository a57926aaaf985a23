"""Eq. (11) for a batch of trials, as small integers in the order of the ranking.

Logarithms and sorting would take most of the time of `jasa.throughput`. So a large batch looks each
SNR up in a table, which gives a *code*: the costs of all types as the binary digits of one integer.
Every cost falls as the SNR rises, so sorting these short codes ranks the annotators.
"""

from functools import cache, lru_cache

import numpy as np

from jasa.model import checks
from jasa.model.checks import Floats, Ints
from jasa.model.system import ClusterType, Types

# These were tuned with benchmarks/. They change the speed, and never the answer.
_LARGE_BATCH = 500  # trials
_FEW_ANNOTATORS = 128  # past here it is quicker to sort the SNRs than their codes
_STEP_CELLS = 40_000  # the SNRs that are looked up at once, so that they stay in the cache

# Read as integers, positive floats keep their order. Without its last 41 of 63 bits, an SNR is
# therefore the number of a bin that is at most 0.05% wide.
_DROPPED_BITS = 41
_TABULATED = (1e-4, 1e4)


def ranked_costs(snr: Floats, useful: int, budget: int, types: Types) -> Ints | None:
    """The costs of the ``useful`` best annotators as [type, rank, trial], or None for a bad SNR.

    A cost past the budget is given as ``budget + 1``, and the dtype holds the sum of any two.

    >>> from jasa import System
    >>> ranked_costs(np.array([[1.0, 0.0, 7.0]]), 3, 10, System().types)[:, :, 0].tolist()
    [[1, 3, 11], [1, 2, 11], [1, 1, 11]]
    """
    trials, annotators = snr.shape
    bits = _bits(budget)
    by_table = trials >= _LARGE_BATCH and bits * len(types) <= 64
    sort_codes = by_table and annotators <= _FEW_ANNOTATORS
    if not sort_codes:
        if not checks.all_linear(snr):
            return None
        snr = np.sort(snr, axis=1)[:, ::-1][:, :useful]
    costs = np.empty((len(types), useful, trials), np.min_scalar_type(2 * (budget + 1)))
    if not by_table:
        for n, kind in enumerate(types):
            costs[n] = np.minimum(kind.cost(snr.T), budget + 1)
        return costs

    if (codes := _looked_up_codes(snr, budget, types)) is None:
        return None
    in_order = (codes[:-1] <= codes[1:]).all()
    rows = list(codes) if in_order else _sorted(list(codes))
    for rank, row in enumerate(rows[:useful]):
        for n in range(len(types)):
            costs[n, rank] = row >> (n * bits)
    costs &= (1 << bits) - 1
    return costs


def _bits(budget: int) -> int:
    """How many binary digits of a code each cost has."""
    return (budget + 1).bit_length()


def _computed_codes(snr: Floats, budget: int, types: Types) -> Ints:
    bits = _bits(budget)
    codes = np.zeros(len(snr), np.min_scalar_type((1 << bits * len(types)) - 1))
    for n, kind in enumerate(types):
        codes |= np.minimum(kind.cost(snr), budget + 1).astype(codes.dtype) << (n * bits)
    return codes


def _looked_up_codes(snr: Floats, budget: int, types: Types) -> Ints | None:
    """The codes as [annotator, trial], or None for a bad SNR."""
    table = _table(budget, tuple(types))
    codes = np.empty(snr.shape[::-1], table.dtype)
    step = max(1, _STEP_CELLS // snr.shape[1])
    for start in range(0, len(snr), step):
        bins = snr[start : start + step].view(np.int64) >> _DROPPED_BITS
        codes[:, start : start + step] = table.take(bins, mode="clip").T
    # The table has no code for a negative, infinite or missing SNR, so only these need a check.
    annotators, trials = np.divmod(np.flatnonzero(codes == 0), len(snr))
    if not checks.all_linear(rest := snr[trials, annotators]):
        return None
    codes[annotators, trials] = _computed_codes(rest, budget, types)
    return codes


@lru_cache(maxsize=8)
def _table(budget: int, types: tuple[ClusterType, ...]) -> Ints:
    """Each bin's code. It is 0 outside the tabulated SNRs, and where a cost changes in the bin."""
    first, last = np.array(_TABULATED).view(np.int64) >> _DROPPED_BITS
    edges = (np.arange(first, last + 1, dtype=np.int64) << _DROPPED_BITS).view(float)
    codes = _computed_codes(edges, budget, types)
    table = np.zeros(last + 1, codes.dtype)
    table[first:last] = np.where(codes[:-1] == codes[1:], codes[1:], 0)
    return table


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
