"""Sequential clustering (Proposition 1), which every flat-fading solver relies on.

Some optimum ranks the annotators by SNR and cuts that ranking into consecutive clusters. A solver
therefore returns a `Plan`, the types in order, and this module turns it into clusters.
"""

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


class Plan(NamedTuple):
    """A sequential allocation, best annotators first."""

    choices: Sequence[int] | Ints  # each cluster's position in the list of types
    widths: Sequence[int] | Ints  # each cluster's number of sub-channels
    visited: int


def rank(name: str, values: ArrayLike) -> tuple[Floats, Ints]:
    """A checked copy of one SNR or gain an annotator, and the annotators from best to worst."""
    array = checks.real_array(name, values, "annotators")
    check_annotators(name, len(array))
    # A stable sort gives ties the same order on every machine, but is slower on long arrays.
    order = (-array).argsort(kind="stable" if len(array) <= 10_000 else None)
    if len(array) and not 0 <= array[order[-1]] <= array[order[0]] < np.inf:  # NaN sorts last
        checks.linear_array(name, array, "annotators")
    return array.copy(), order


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


def clusters_of(plan: Plan, order: Ints, types: Types, max_objects: int | None = None) -> Clusters:
    """Cut the ranking ``order`` as the plan says."""
    choices = np.asarray(plan.choices[:max_objects], int)
    rate_indices = np.array([kind.rate_index for kind in types]).take(choices)
    sizes = np.array([kind.size for kind in types]).take(choices)
    widths = np.asarray(plan.widths[:max_objects], int)
    return Clusters(rate_indices, sizes, widths, order[: sizes.sum()])
