"""The most disjoint clusters that fit in a band: a quick search first, and HiGHS if it gives up."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jasa.model.checks import Floats, Ints

NOBODY = -1  # pads a cluster's row of members
MASK_BITS = 64  # The search holds a cluster in one machine word, with a bit for each annotator.
SEARCH_STEPS = 3000

Masks = NDArray[np.uint64]


class Packed(NamedTuple):
    rows: list[int]  # the chosen candidates; none if the throughput to beat was not beaten
    bound: int  # No packing of the candidates has more clusters than this.


def masks_of(members: Ints) -> Masks:
    bits = np.uint64(1) << members.astype(np.uint64)
    return np.bitwise_or.reduce(np.where(members == NOBODY, np.uint64(0), bits), axis=1)


def pack(
    members: Ints,
    widths: Floats,
    subchannels: int,
    *,
    beat: int,
    bound: int,
    deadline: float,
    nodes: int | None = None,
) -> Packed:
    """Look for a packing of more than ``beat`` clusters, given that none has over ``bound``.

    A candidate is a row of ``members``. HiGHS stops at the deadline, or after this many nodes.
    """
    found = search(members, widths, subchannels, beat=beat, bound=bound)
    if max(beat, len(found.rows)) == found.bound:
        return found
    usable = np.flatnonzero(undominated(members, widths, widths) & (widths <= subchannels))
    rows, proven = _integer_program(members[usable], widths[usable], subchannels, deadline, nodes)
    better = usable[rows].tolist() if len(rows) > max(beat, len(found.rows)) else found.rows
    return Packed(better, max(beat, len(better), math.floor(min(bound, proven + 1e-6))))


def undominated(members: Ints, widths: Floats, achieved: Floats) -> NDArray[np.bool_]:
    """Which candidates have no proper subset that has ``achieved`` as small a width."""
    keep = np.ones(len(members), bool)
    if members.max(initial=0) >= MASK_BITS:
        return keep
    masks, sizes = masks_of(members), (members != NOBODY).sum(axis=1)
    for size in np.unique(sizes)[:-1]:
        larger = np.flatnonzero(keep & (sizes > size))
        larger_masks, larger_widths = masks[larger], widths[larger]
        useful = keep & (sizes == size) & (achieved <= larger_widths.max(initial=0))
        # Dropping candidates only saves time, so the time spent on it is limited too.
        for row in np.flatnonzero(useful)[:SEARCH_STEPS]:
            inside = larger_masks & masks[row] == masks[row]
            keep[larger[inside & (larger_widths >= achieved[row])]] = False
    return keep


class _Group(NamedTuple):
    """The candidates of one width and one size, and how many of them are wanted."""

    width: float
    size: int
    masks: Masks
    wanted: int = 0

    def covered(self) -> int:
        return int(np.bitwise_or.reduce(self.masks))


class _GaveUp(Exception):
    pass


def search(members: Ints, widths: Floats, subchannels: int, *, beat: int, bound: int) -> Packed:
    """`pack` by a search of limited length. If that gives up, the bound is left as it was.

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
        if next(steps, None) is None:
            raise _GaveUp

    def mixes(first: int, need: int, room: float, cover: int, used: int) -> Iterator[list[_Group]]:
        """The ways to want ``need`` more clusters from the groups from ``first`` on."""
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
        step()
        if not _enough_annotators(mix):
            return None
        group, *others = mix
        for i, mask in enumerate(group.masks):
            same = group._replace(masks=group.masks[i + 1 :], wanted=group.wanted - 1)
            rest = [g._replace(masks=g.masks[g.masks & mask == 0]) for g in (same, *others)]
            if (placed := place([g for g in rest if g.wanted])) is not None:
                return [mask, *placed]
        return None

    best: list[np.uint64] = []
    try:
        for target in range(beat + 1, bound + 1):
            # Lone annotators go last, because any that are left will do.
            ordered = (
                sorted(mix, key=lambda group: (group.size == 1, len(group.masks)))
                for mix in mixes(0, target, subchannels, 0, 0)
            )
            if not (placed := next(filter(None, map(place, ordered)), None)):
                bound = target - 1
                break
            best = placed
    except _GaveUp:
        pass
    narrowest = (np.where(masks == mask, widths, np.inf).argmin() for mask in best)
    return Packed([int(fitting[row]) for row in narrowest], bound)


def _enough_annotators(mix: list[_Group]) -> bool:
    """Whether each group covers the annotators that it needs, alone and with those before it."""
    cover = needed = 0
    for group in mix:
        own = group.covered()
        cover |= own
        needed += group.wanted * group.size
        if own.bit_count() < group.wanted * group.size or cover.bit_count() < needed:
            return False
    return True


def _integer_program(
    members: Ints, widths: Floats, subchannels: int, deadline: float, nodes: int | None
) -> tuple[Ints, float]:
    """HiGHS's best rows, and its bound."""
    import time

    from scipy import sparse
    from scipy.optimize import milp

    rows, places = np.nonzero(members != NOBODY)
    holds = sparse.csr_array((np.ones(len(rows)), (members[rows, places], rows)))
    result = milp(
        c=-np.ones(len(widths)),
        integrality=1,
        bounds=(0, 1),
        constraints=[(holds, 0, 1), (widths[None], 0, subchannels)],
        options={
            "mip_rel_gap": 0,
            "node_limit": nodes,
            "presolve": False,
            "time_limit": max(deadline - time.monotonic(), 0.01),
        },
    )
    if result.x is None:
        return np.array([], int), math.inf
    return np.flatnonzero(result.x > 0.5), -result.mip_dual_bound
