"""The clusters that a rule might allow, listed cheaply and judged only when they matter."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, combinations
from typing import NamedTuple, Protocol

import numpy as np

from jasa.extensions.packing.search import NOBODY
from jasa.model.checks import Floats, Ints

Choice = list[tuple[list[int], int]]  # the members and the width of each chosen cluster


class Widths(NamedTuple):
    """Sub-channels for each of some clusters. Infinity means that no number will do."""

    enough: Floats  # shown to serve the cluster
    needed: Floats  # proven to be necessary


class Rule(Protocol):
    """A model of which clusters work. Clusters come as rows of annotators, all of one size."""

    # For each useful size and each annotator, a width below which it is in no such cluster.
    # For size 1 this is the exact width.
    least: dict[int, Floats]

    def glance(self, members: Ints) -> Floats:
        """A cheap lower bound on each cluster's width."""

    def judge(self, members: Ints) -> Widths:
        """Each cluster's width, as closely as it can be found."""


def widest_useful(rule: Rule, members: Ints) -> Floats:
    """A cluster is of use only if it is narrower than each of its members would be alone."""
    if members.shape[1] == 1 or 1 not in rule.least:
        return np.full(len(members), np.inf)
    return rule.least[1][members].min(axis=1) - 1


class Level(NamedTuple):
    """The annotators who might be in a cluster of this size and width, but are wider alone."""

    size: int
    width: float
    places: Ints  # in the crowd


def levels(rule: Rule, crowd: Ints, widest: float) -> Iterator[Level]:
    for size, everyone in rule.least.items():
        least = everyone[crowd]
        alone = rule.least[1][crowd] if size > 1 and 1 in rule.least else np.inf
        for width in np.unique(least[least <= widest]).tolist():
            # A lone annotator has one width, so it belongs to no other level.
            able = least <= width if size > 1 else least == width
            yield Level(size, width, np.flatnonzero(able & (width < alone)))


def pool_size(rule: Rule, crowd: Ints, widest: float) -> int:
    """The most clusters that a `Pool` would have to list."""
    return sum(math.comb(len(level.places), level.size) for level in levels(rule, crowd, widest))


class Pool:
    """The useful clusters within a crowd, and what is known so far of their widths.

    ``members`` has a padded row for each cluster, and holds places in the crowd.
    """

    def __init__(self, rule: Rule, crowd: Ints, widest: float) -> None:
        self.rule, self.crowd = rule, crowd
        blocks, glances = [np.empty((0, max(rule.least)), int)], [np.empty(0)]
        for size, width, places in levels(rule, crowd, widest):
            members = places[_subsets(len(places), size)]
            # The others were listed at a smaller width.
            members = members[(rule.least[size][crowd] == width)[members].any(axis=1)]
            needed = rule.glance(crowd[members])
            useful = needed <= np.minimum(widest, widest_useful(rule, crowd[members]))
            members = members[useful]
            blocks.append(np.full((len(members), max(rule.least)), NOBODY))
            blocks[-1][:, :size] = members
            glances.append(needed[useful])
        self.members, self.needed = np.vstack(blocks), np.concatenate(glances)
        self.sizes = (self.members != NOBODY).sum(axis=1)
        self.judged = self.sizes == 1
        self.enough = np.where(self.judged, self.needed, np.inf)

    def like(self, rows: list[int], count: int) -> Ints:
        """Those of the rows that are not judged, with ``count`` more of each size and width."""
        waiting = [row for row in rows if not self.judged[row]]
        for size, width in set(zip(self.sizes[waiting], self.needed[waiting], strict=True)):
            similar = np.flatnonzero(~self.judged & (self.sizes == size) & (self.needed == width))
            # Neighbouring rows share members, so the rows are taken from all over.
            waiting += similar[:: len(similar) // count + 1].tolist()
        return np.unique(np.array(waiting, int))

    def judge(self, rows: Ints) -> None:
        for size in np.unique(self.sizes[rows]):
            block = rows[self.sizes[rows] == size]
            members = self.crowd[self.members[block, :size]]
            widths = np.maximum(self.rule.judge(members), self.needed[block])
            widths[widths > widest_useful(self.rule, members)] = np.inf
            self.enough[block], self.needed[block] = widths
        self.judged[rows] = True

    def chosen(self, rows: list[int]) -> Choice:
        return [
            (self.crowd[self.members[row, : self.sizes[row]]].tolist(), int(self.enough[row]))
            for row in rows
        ]


@lru_cache(maxsize=128)
def _subsets(count: int, size: int) -> Ints:
    flat = chain.from_iterable(combinations(range(count), size))
    return np.fromiter(flat, np.int8).reshape(-1, size)
