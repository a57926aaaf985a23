"""A short search for disjoint clusters, which settles most packings much sooner than HiGHS."""

import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jasa.model.checks import Floats, Ints

NOBODY = -1  # pads a cluster's row of members
MASK_BITS = 64  # The search holds a cluster in one machine word, with a bit for each annotator.
SEARCH_STEPS = 4000

Masks = NDArray[np.uint64]
_BITS = np.uint64(1) << np.arange(MASK_BITS, dtype=np.uint64)


class Packed(NamedTuple):
    rows: list[int]  # the chosen candidates; none if the throughput to beat was not beaten
    bound: int  # No packing of the candidates has more clusters than this.


def masks_of(members: Ints) -> Masks:
    return np.bitwise_or.reduce(_BITS[members] * (members != NOBODY), axis=1)


class _Group(NamedTuple):
    """The candidates of one width and one size, and how many of them are wanted."""

    width: float
    size: int
    masks: Masks
    wanted: int = 0

    def covered(self) -> int:
        return int(np.bitwise_or.reduce(self.masks))

    def rarest(self) -> np.uint64:
        """The bit of the annotator who is in the fewest candidates, though in at least one."""
        if self.size == 1:
            return self.masks[0]
        counts = np.count_nonzero(self.masks[:, None] & _BITS, axis=0)
        return _BITS[np.where(counts, counts, np.inf).argmin()]

    def where(self, keep: NDArray[np.bool_]) -> "_Group":
        return _Group(self.width, self.size, self.masks[keep], self.wanted)


class _GaveUp(Exception):
    pass


def search(
    members: Ints, widths: Floats, subchannels: int, beat: int, bound: int, deadline: float
) -> Packed:
    """`pack` in a limited number of steps. If they run out, the bound is left as it was.

    For each throughput in turn, it chooses how many clusters to take from each group, and then
    looks for disjoint clusters in those numbers. Counting annotators rules out most choices.
    """
    fitting = np.flatnonzero(widths <= subchannels)
    if members.max(initial=0) >= MASK_BITS:
        return Packed([], bound if fitting.size else beat)
    masks, widths = masks_of(members[fitting]), widths[fitting]
    sizes = np.bitwise_count(masks)
    groups = [
        _Group(width, size, masks[(widths == width) & (sizes == size)])
        for width in np.unique(widths).tolist()
        for size in np.unique(sizes[widths == width]).tolist()
    ]
    covers = [group.covered() for group in groups]
    steps = iter(range(SEARCH_STEPS))

    def step() -> None:
        if next(steps, None) is None or time.monotonic() > deadline:
            raise _GaveUp

    def mixes(first: int, need: int, room: float, cover: int, used: int) -> Iterator[list[_Group]]:
        """The ways to want ``need`` more clusters, in ``room``, from groups ``first`` and later.

        The groups taken so far hold the annotators in ``cover``, and want ``used`` of them.
        """
        if need == 0:
            yield []
            return
        for i in range(first, len(groups)):
            group, wider = groups[i], cover | covers[i]
            if need * group.width > room:
                break
            step()
            most = min(covers[i].bit_count(), wider.bit_count() - used) // group.size
            for n in range(min(need, most), 0, -1):
                left = room - n * group.width
                for rest in mixes(i + 1, need - n, left, wider, used + n * group.size):
                    yield [group._replace(wanted=n), *rest]

    def place(mix: list[_Group]) -> list[np.uint64] | None:
        """Disjoint clusters in the wanted numbers, if there are any."""
        if not mix:
            return []
        while mix := _narrowed(mix):
            # The annotator with the fewest candidates is in one of them, or is left out.
            group, *others = mix
            holding = group.masks & group.rarest() != 0
            for mask in group.masks[holding]:
                step()
                fewer = group._replace(wanted=group.wanted - 1)
                rest = [g.where(g.masks & mask == 0) for g in (fewer, *others) if g.wanted]
                if (placed := place(rest)) is not None:
                    return [mask, *placed]
            mix = [group.where(~holding), *others]
        return None

    def attempt(mix: list[_Group]) -> list[np.uint64] | None:
        step()
        mix = _narrowed(sorted(mix, key=lambda group: -group.size))
        # Lone annotators go last, because any that are left will do.
        return place(sorted(mix, key=lambda g: (g.size == 1, len(g.masks)))) if mix else None

    best: list[np.uint64] = []
    try:
        for target in range(beat + 1, bound + 1):
            attempts = map(attempt, mixes(first=0, need=target, room=subchannels, cover=0, used=0))
            if not (placed := next(filter(None, attempts), None)):
                bound = target - 1
                break
            best = placed
    except _GaveUp:
        pass
    narrowest = (np.where(masks == mask, widths, np.inf).argmin() for mask in best)
    return Packed([int(fitting[row]) for row in narrowest], bound)


def _narrowed(mix: list[_Group]) -> list[_Group]:
    """The mix without the candidates that leave later groups too few annotators; [] if hopeless."""
    narrowed: list[_Group] = []
    demands: list[tuple[int, int]] = []  # sets of annotators, and how many of each are needed
    for group in reversed(mix):
        for cover, needed in demands:
            if (spare := cover.bit_count() - needed) < group.size and group.size > 1:
                group = group.where(np.bitwise_count(group.masks & cover) <= spare)
        own, needed = group.covered(), group.wanted * group.size
        everyone, total = demands[-1] if demands else (0, 0)
        if own.bit_count() < needed or (own | everyone).bit_count() < needed + total:
            return []
        # The last demand is always that of all the later groups together.
        demands[-1:] = [(own, needed), (own | everyone, needed + total)]
        narrowed.insert(0, group)
    return narrowed
