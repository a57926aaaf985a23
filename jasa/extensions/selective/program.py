"""The exact method on any band: an integer program, solved by HiGHS.

Interchangeable clusters would make the search repeat itself, so each possible cluster has one slot:
a lone annotator's is named by that annotator, a larger cluster's by its type and first sub-channel.
A slot has binary variables for being open, for each of its sub-channels and for each member.
"""

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from jasa.extensions import highs
from jasa.extensions.selective.bound import fewest_subchannels
from jasa.extensions.selective.offers import Flags
from jasa.model.checks import Floats, Ints
from jasa.model.clusters import Cluster
from jasa.model.system import ClusterType, Types
from jasa.model.tolerance import SLACK


class Slot(NamedTuple):
    """A possible cluster, and the numbers of its variables."""

    kind: ClusterType
    open: int
    annotators: Ints
    joins: Ints  # one variable for each of ``annotators``
    subchannels: Ints
    uses: Ints  # one for each of ``subchannels``


class Program:
    """Binary variables under sparse constraints, each "this weighted sum is at most that"."""

    def __init__(self) -> None:
        self.length = 0
        self.rows: list[tuple[Ints, Floats, float]] = []

    def variables(self, count: int) -> Ints:
        self.length += count
        return np.arange(self.length - count, self.length)

    def at_most(self, limit: float, *terms: tuple[ArrayLike, ArrayLike]) -> None:
        """Add a constraint; each term is (weights, variables)."""
        columns = [np.atleast_1d(variables) for _, variables in terms]
        weights = [np.full(len(c), w, float) for (w, _), c in zip(terms, columns, strict=True)]
        self.rows.append((np.concatenate(columns), np.concatenate(weights), limit))

    def maximise(self, counted: list[int], deadline: float) -> highs.Answer:
        """Set as many of the ``counted`` variables as possible."""
        from scipy.sparse import csr_array

        columns, weights, limits = zip(*self.rows, strict=True)
        starts = np.cumsum([0, *map(len, columns)])
        entries = np.concatenate(weights), np.concatenate(columns), starts
        matrix = csr_array(entries, shape=(len(limits), self.length))
        matrix.sum_duplicates()
        return highs.maximise(np.bincount(counted, minlength=self.length), matrix, limits, deadline)


def integer_program(
    nats: Floats, types: Types, bound: int, deadline: float
) -> tuple[list[Cluster], int]:
    """The best clusters found by the deadline, and ``bound`` lowered as far as was proven."""
    program, slots = Program(), []
    for kind in types:
        for slot in (_lone_slots if kind.size == 1 else _group_slots)(program, nats, kind):
            if time.monotonic() > deadline:
                return [], bound
            slots.append(slot)
    if not slots:
        return [], 0
    _at_most_once(program, [(slot.annotators, slot.joins) for slot in slots])
    _at_most_once(program, [(slot.subchannels, slot.uses) for slot in slots])
    opened = [slot.open for slot in slots]
    program.at_most(bound, (1, opened))
    best: list[Cluster] = []
    while True:
        answer = program.maximise(opened, deadline)
        clusters = _served_clusters(program, slots, answer.chosen, nats)
        best, bound = max(best, clusters, key=len), math.floor(min(bound, answer.bound))
        if not answer.finished or len(clusters) == answer.chosen[opened].sum():
            return best, bound


def _served_clusters(
    program: Program, slots: list[Slot], chosen: Flags, nats: Floats
) -> list[Cluster]:
    """The chosen clusters that the model accepts.

    HiGHS is more lenient, and may take a near miss for a served annotator. Each of those is
    forbidden by a new constraint: to join, that annotator needs some other sub-channel.
    """
    clusters = []
    for slot in (slot for slot in slots if chosen[slot.open]):
        joined, used = chosen[slot.joins], chosen[slot.uses]
        who, where = slot.annotators[joined], slot.subchannels[used]
        short = nats[np.ix_(who, where)].sum(axis=1) < slot.kind.load / SLACK
        for join in slot.joins[joined][short]:
            program.at_most(0, (1, join), (-1, slot.uses[~used]))
        if not short.any():
            clusters.append(Cluster(who.tolist(), slot.kind.rate_index, where.tolist()))
    return clusters


def _lone_slots(program: Program, nats: Floats, kind: ClusterType) -> Iterator[Slot]:
    subchannels = nats.shape[1]
    shares = np.minimum(nats / (kind.load / SLACK), 1)
    widths = fewest_subchannels(nats, kind.load / SLACK)
    for k in np.flatnonzero(widths <= subchannels):
        joins, uses = program.variables(1), program.variables(subchannels)
        program.at_most(0, (1, joins), (-shares[k], uses))  # Eq. (3)
        # The rest only tighten the relaxation.
        program.at_most(0, (widths[k], joins), (-1, uses))
        for use in uses:
            program.at_most(0, (1, use), (-1, joins))
        yield Slot(kind, joins[0], np.array([k]), joins, np.arange(subchannels), uses)


def _group_slots(program: Program, nats: Floats, kind: ClusterType) -> Iterator[Slot]:
    subchannels = nats.shape[1]
    for first in range(subchannels):
        lacking, later = kind.load / SLACK - nats[:, first], nats[:, first + 1 :]
        extras = np.where(lacking > 0, fewest_subchannels(later, lacking[:, None]), 0)
        able = np.flatnonzero(extras <= later.shape[1])
        if len(able) < kind.size:
            continue
        joins, uses = program.variables(len(able)), program.variables(subchannels - first)
        opened, others = uses[0], uses[1:]
        program.at_most(0, (kind.size, opened), (-1, joins))
        for variable in (*joins, *others):
            program.at_most(0, (1, variable), (-1, opened))
        for k, join in zip(able, joins, strict=True):
            if extras[k]:
                shares = np.minimum(later[k] / lacking[k], 1)
                program.at_most(0, (1, join), (-shares, others))  # Eq. (3)
        # The rest only tighten the relaxation: no spare members, and as many sub-channels as the
        # members need on average, and as the least demanding group needs.
        program.at_most(0, (-kind.size, opened), (1, joins))
        program.at_most(0, (extras[able], joins), (-kind.size, others))
        program.at_most(0, (np.sort(extras)[kind.size - 1], opened), (-1, others))
        yield Slot(kind, opened, able, joins, np.arange(first, subchannels), uses)


def _at_most_once(program: Program, claims: list[tuple[Ints, Ints]]) -> None:
    """Give each resource to one slot at most. A claim is (resources, their variables)."""
    resources, variables = map(np.concatenate, zip(*claims, strict=True))
    for resource in np.unique(resources):
        program.at_most(1, (1, variables[resources == resource]))
