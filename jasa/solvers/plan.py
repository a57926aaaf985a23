"""Sequential clustering (Proposition 1), which every flat-fading solver relies on.

Some optimum ranks the annotators by SNR and cuts that ranking into consecutive clusters. A solver
therefore returns a `Plan`, the types in order, and this module turns it into clusters.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from jasa.model import checks
from jasa.model.checks import Floats, Ints
from jasa.model.clusters import Clusters
from jasa.model.system import Types

MAX_ANNOTATORS = 10**7
NODE_LIMIT = 1_000_000
_LONG = 2000  # annotators, past which `_long_order` is the quicker way to rank them
_INDEX_BITS = MAX_ANNOTATORS.bit_length()


class Plan(NamedTuple):
    """A sequential allocation, best annotators first."""

    choices: Sequence[int] | Ints  # each cluster's position in the list of types
    widths: Sequence[int] | Ints  # each cluster's number of sub-channels
    visited: int


def rank(name: str, values: ArrayLike) -> tuple[Floats, Ints, Floats]:
    """A checked copy, the annotators best first (of equals, the earlier), and their values."""
    array = checks.real_array(name, values, "annotators")
    check_annotators(name, len(array))
    if len(array) > _LONG:
        array = checks.linear_array(name, array, "annotators") + 0.0  # a copy, with no -0.0
        return array, _long_order(array), np.sort(array)[::-1]
    order = (-array).argsort(kind="stable")
    ranked = array[order]
    if len(array) and not 0 <= ranked[-1] <= ranked[0] < np.inf:  # NaN sorts last
        raise checks.not_linear(name, array)
    return array.copy(), order, ranked


def _long_order(values: Floats) -> Ints:
    """The same order as a stable `argsort`, which crawls once its input outgrows the cache.

    Read as integers, positive floats keep their order. So each value's last bits are replaced by
    its index, and a plain sort carries the indices along.
    """
    index_mask = (1 << _INDEX_BITS) - 1
    keys = ~(values.view(np.int64) | index_mask)  # inverted, so that the best come first
    keys |= np.arange(len(keys), dtype=np.int32)
    keys.sort()
    # Neighbours that differ only in the replaced bits are put in order by their real values.
    alike = (keys[1:] ^ keys[:-1]).view(np.uint64) <= index_mask
    unsure = np.flatnonzero(np.append(alike, False) | np.append(False, alike))
    order = np.bitwise_and(keys, index_mask, out=keys)
    order[unsure] = order[unsure][(-values[order[unsure]]).argsort(kind="stable")]
    return order


def check_annotators(name: str, annotators: int) -> None:
    if annotators > MAX_ANNOTATORS:
        raise ValueError(
            f"{name} has {annotators:,} annotators and the limit is {MAX_ANNOTATORS:,}; "
            "keep the best of them, or split the network"
        )


def check_nodes(visited: int, node_limit: int) -> None:
    if visited > node_limit:
        raise ValueError(
            f"the search passed its node limit (node_limit={node_limit:,}); "
            "method='auto' is exact and needs no such limit"
        )


def most_objects(annotators: int, subchannels: int, types: Types) -> int:
    """A bound on the throughput: each object takes a sub-channel and a cluster."""
    return min(subchannels, annotators // min(kind.size for kind in types))


def useful_annotators(annotators: int, subchannels: int, types: Types) -> int:
    """How many of the best annotators an allocation could use."""
    objects = most_objects(annotators, subchannels, types)
    return min(annotators, objects * max(kind.size for kind in types))


def stride_of(types: Types) -> int:
    """The spacing of the numbers of annotators that m clusters can use: 2 for sizes 1, 3 and 5."""
    return math.gcd(*(kind.size - types[0].size for kind in types)) or 1


def clusters_of(plan: Plan, order: Ints, types: Types, max_objects: int | None = None) -> Clusters:
    """Cut the ranking ``order`` as the plan says."""
    choices = np.asarray(plan.choices[:max_objects], int)
    rate_indices = np.array([kind.rate_index for kind in types]).take(choices)
    sizes = np.array([kind.size for kind in types]).take(choices)
    widths = np.asarray(plan.widths[:max_objects], int)
    return Clusters(rate_indices, sizes, widths, order[: sizes.sum()])
