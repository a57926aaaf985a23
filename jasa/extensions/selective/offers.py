"""Sets of sub-channels that could carry an object, each with the annotators it would reach.

Sets are Python integers used as bit masks, since the search mostly intersects and counts them.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jasa.model.checks import Floats, Ints
from jasa.model.system import ClusterType, Types
from jasa.model.tolerance import SLACK

Flags = NDArray[np.bool_]

_MOST_GROWN = 16  # sets of each type in one call


class Offer(NamedTuple):
    """A cluster whose members are still open: any ``size`` of ``reached`` will do."""

    rate_index: int
    size: int
    width: int
    subchannels: int
    reached: int


def indices(mask: int) -> list[int]:
    """The members of a set.

    >>> indices(0b1101)
    [0, 2, 3]
    """
    return [i for i, bit in enumerate(reversed(f"{mask:b}")) if bit == "1"]


def offers_on(nats: Floats, kind: ClusterType, chosen: Flags) -> list[Offer]:
    """An offer for each row of ``chosen``, shape (sets, subchannels)."""
    return _offers(kind, chosen, chosen @ nats.T >= kind.load / SLACK)


def every_offer(nats: Floats, types: Types, free: list[int]) -> list[Offer]:
    """Every subset of the ``free`` sub-channels that reaches more than its own subsets do."""
    subsets, smaller = _subsets(len(free))
    received = np.zeros((len(subsets), len(nats)))
    for i, subchannel in enumerate(free):
        np.add(received[: 1 << i], nats[:, subchannel], out=received[1 << i : 2 << i])
    offers = []
    for kind in types:
        reached = received >= kind.load / SLACK
        counts = reached.sum(axis=1)
        useful = np.flatnonzero(counts > counts[smaller].max(axis=0, initial=kind.size - 1))
        chosen = np.zeros((len(useful), nats.shape[1]), bool)
        chosen[:, free] = subsets[useful]
        offers += _offers(kind, chosen, reached[useful])
    return offers


def grown_offers(nats: Floats, types: Types, free: list[int], idle: list[int]) -> list[Offer]:
    """A few good subsets, where there are too many to list.

    A set starts from one of the first ``free`` sub-channels. It takes the ``idle`` annotators that
    it serves best, and adds the sub-channel that leaves them least short, until none of them is.
    """
    offers, available = [], nats[np.ix_(idle, free)]
    sets = min(len(free), _MOST_GROWN)
    for kind in types:
        shares = available / (kind.load / SLACK)
        shares = shares[shares.sum(axis=1) >= 1]
        if len(shares) < kind.size:
            continue
        subsets, received = np.eye(sets, len(free), dtype=bool), shares.T[:sets].copy()
        growing = np.arange(sets)
        for _ in range(len(free) - 1):
            lacking = np.maximum(1 - received[growing], 0)
            group = lacking.argsort(axis=1, kind="stable")[:, : kind.size]
            lacking = np.take_along_axis(lacking, group, axis=1)
            short = lacking.any(axis=1)
            if not (growing := growing[short]).size:
                break
            left = np.maximum(lacking[short, :, None] - shares[group[short]], 0)
            best = np.where(subsets[growing], np.inf, (left**2).sum(axis=1)).argmin(axis=1)
            subsets[growing, best] = True
            received[growing] += shares.T[best]
        chosen = np.zeros((sets, nats.shape[1]), bool)
        chosen[:, free] = subsets
        offers += offers_on(nats, kind, chosen)
    return offers


@cache
def _subsets(length: int) -> tuple[Flags, Ints]:
    """Row s flags the bits of s; and [i, s] is s less bit i, or the empty set if s lacks it."""
    numbers, bits = np.arange(1 << length), 1 << np.arange(length)[:, None]
    flags = numbers & bits > 0
    return flags.T, np.where(flags, numbers ^ bits, 0)


def _offers(kind: ClusterType, chosen: Flags, reached: Flags) -> list[Offer]:
    columns = chosen.sum(axis=1).tolist(), _masks(chosen), _masks(reached)
    return [Offer(kind.rate_index, kind.size, *row) for row in zip(*columns, strict=True)]


def _masks(flags: Flags) -> list[int]:
    if flags.shape[1] < 64:
        return (flags @ (1 << np.arange(flags.shape[1], dtype=np.int64))).tolist()
    return [int.from_bytes(row, "little") for row in np.packbits(flags, axis=1, bitorder="little")]
