"""The most disjoint clusters that fit in a band: a quick search first, and HiGHS if it gives up."""

import math

import numpy as np
from numpy.typing import NDArray

from jasa.extensions.highs import maximise
from jasa.extensions.packing.search import MASK_BITS, NOBODY, Packed, masks_of, search
from jasa.model.checks import Floats, Ints

MAX_SUBSETS = 4000  # candidates whose supersets are looked for


def pack(
    members: Ints, widths: Floats, subchannels: int, beat: int, bound: int, deadline: float
) -> Packed:
    """Look for a packing of more than ``beat`` clusters, given that none has over ``bound``.

    A candidate is a row of ``members``, and ``deadline`` is a reading of `time.monotonic`.
    """
    found = search(members, widths, subchannels, beat, bound, deadline)
    if (beat := max(beat, len(found.rows))) == found.bound:
        return found
    from scipy import sparse  # slow, and seldom needed

    usable = np.flatnonzero(widths <= subchannels)
    usable = usable[undominated(members[usable], widths[usable])]
    columns, places = np.nonzero(members[usable] != NOBODY)
    holds = sparse.csr_array((np.ones(len(columns)), (members[usable[columns], places], columns)))
    answer = maximise(
        values=np.ones(len(usable)),
        matrix=sparse.vstack([holds, sparse.csr_array(widths[None, usable])]),
        limits=np.append(np.ones(holds.shape[0]), subchannels),
        deadline=deadline,
    )
    rows = usable[answer.chosen].tolist() if answer.chosen.sum() > beat else found.rows
    return Packed(rows, max(beat, math.floor(min(bound, answer.bound))))


def undominated(members: Ints, widths: Floats) -> NDArray[np.bool_]:
    """Which candidates have no proper subset among the others that is as narrow."""
    keep = np.ones(len(members), bool)
    if members.max(initial=0) >= MASK_BITS:
        return keep
    masks = masks_of(members)
    sizes = np.bitwise_count(masks)
    # Dropping candidates only saves time, so the time spent on it is limited too.
    for row in np.argsort(sizes, kind="stable")[:MAX_SUBSETS]:
        if keep[row] and sizes[row] < sizes.max():
            supersets = (masks & masks[row] == masks[row]) & (sizes > sizes[row])
            keep[supersets & (widths >= widths[row])] = False
    return keep
