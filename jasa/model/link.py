"""The link: what a sub-channel carries at each SNR. The paper's is log₂(1 + SNR), in Eq. (2).

The solvers assume only that a higher SNR never carries less, and that an SNR of 0 carries nothing.
They count in nats, because ln(1 + SNR) can be computed accurately however low the SNR is.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jasa.model import checks
from jasa.model.checks import Floats
from jasa.model.tolerance import SLACK

# Rows of an SNR in dB and the bits a symbol from there on.
Table = Sequence[Sequence[float]] | NDArray[Any]


class Link(NamedTuple):
    """Shannon's formula, or a staircase if there are ``steps``. The gap divides the SNR first."""

    gap: float
    steps: tuple[float, ...]  # linear SNRs, in rising order
    heights: tuple[float, ...]  # the nats a symbol from each step on

    def nats(self, snr: ArrayLike, slack: float = SLACK) -> Floats:
        """The nats a symbol at each SNR. One that rounding left just under a step reaches it."""
        snr = snr if self.gap == 1 else np.divide(snr, self.gap)
        if not self.steps:
            return np.log1p(snr)
        reached = np.searchsorted(np.divide(self.steps, slack), snr, side="right")
        return np.append(0, self.heights)[reached]

    def snr(self, nats: ArrayLike) -> Floats:
        """The inverse: the lowest SNR that carries this much, or infinity if none does."""
        if not self.steps:
            with np.errstate(over="ignore"):
                return self.gap * np.expm1(nats)
        first = np.searchsorted(self.heights, np.divide(nats, SLACK))
        return self.gap * np.append(self.steps, np.inf)[first]


def link_of(gap_db: float, table: Table) -> Link:
    steps = tuple(10 ** (snr_db / 10) for snr_db, _ in table)
    return Link(10 ** (gap_db / 10), steps, tuple(bits * math.log(2) for _, bits in table))


def check_table(table: Any) -> Table:
    """``table`` as tuples of plain numbers, if it is a staircase that never falls."""
    array = checks.real_array("link_table", table, "rows", "2")
    if array.shape[1] != 2 or not array[:, 1].any():
        raise ValueError("link_table needs rows of [SNR in dB, bits a symbol], with some bits")
    for n, (snr_db, bits) in enumerate(rows := array.tolist()):
        checks.number(f"the SNR in dB of link_table[{n}]", snr_db, -300, 300)
        checks.number(f"the bits a symbol of link_table[{n}]", bits, 0, 1e6)
    for before, row in pairwise(rows):
        if row[0] <= before[0]:
            raise ValueError(f"link_table must be sorted by rising SNR, but {row} follows {before}")
        if row[1] < before[1]:
            raise ValueError(
                f"link_table's bits a symbol must not fall, but {row} follows {before}"
            )
    return tuple(map(tuple, rows))
