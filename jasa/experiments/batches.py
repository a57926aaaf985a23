"""Consecutive trials at one setting, which is what a design is given."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from jasa.experiments.draws import Draws
from jasa.experiments.points import Point
from jasa.experiments.user_code import Seen
from jasa.model import power
from jasa.model.checks import Floats, Ints

_MOST_INSERTED = 2  # annotators, past which sorting again is quicker


@dataclass
class Batch:
    """Points that differ only in L share one batch, since the solvers take them together."""

    draws: Draws
    ranking: "Ranking"
    trials: range
    seed: int
    point: Point  # all but its sub-channels
    budgets: list[int]
    places: list[int]  # each budget's place in the list of points
    measure: str
    solved: dict[Any, Ints] = field(default_factory=dict)  # counts, by the design's name

    @property
    def gains(self) -> Floats:
        """Shape (trials, annotators), or (trials, annotators, subchannels)."""
        return self.draws["snr"]

    @cached_property
    def ranked(self) -> Floats:
        """The gains of each trial, best first."""
        return self.ranking.of_first(self.point.annotators)

    @cached_property
    def served(self) -> Ints:
        """K′, how many annotators channel inversion serves in each trial."""
        return power.served(self.ranked, self.point.target_snr, self.point.power_budget)


class Ranking:
    """Ranks the first K annotators of each trial. A sweep over K inserts them one at a time."""

    def __init__(self, gains: Floats) -> None:
        self._gains = gains
        self._ranked = np.empty((0, len(gains)))  # as [rank, trial], which is quicker to work on

    def of_first(self, annotators: int) -> Floats:
        if not 0 <= annotators - len(self._ranked) <= _MOST_INSERTED:
            self._ranked = np.sort(self._gains[:, :annotators], axis=1).T[::-1].copy()
        while (k := len(self._ranked)) < annotators:
            # Each rank keeps its gain, or takes the new one, or takes that of the rank above.
            new, ranked = self._gains[:, k].copy(), np.empty((k + 1, len(self._gains)))
            ranked[0] = new
            np.minimum(self._ranked, new, out=ranked[1:])
            np.maximum(self._ranked, ranked[:-1], out=ranked[:-1])
            self._ranked = ranked
        return self._ranked.T


def batches(
    points: Sequence[Point], trials: range, seed: int, measure: str, seen: Seen
) -> Iterator[Batch]:
    """A batch for each group of points. Groups with the same channel share their draws."""
    groups: dict[Point, list[int]] = defaultdict(list)
    for place, point in enumerate(points):
        groups[point if point.channel.selective else point._replace(subchannels=0)].append(place)

    def source(point: Point) -> tuple[str, int, int]:
        channel = point.channel
        most = channel.best_of or widest if channel.nested else point.annotators
        return channel.identity, most, point.subchannels

    widest = max(point.annotators for point in groups)
    drawn = None
    for point in sorted(groups, key=lambda point: (source(point), point.annotators)):
        if drawn != source(point):
            _, annotators, subchannels = drawn = source(point)
            whole = point.channel.draw(seed, trials, annotators, subchannels, seen)
            ranking = Ranking(whole["snr"])
        cut = slice(point.annotators)
        draws = {name: x[:, cut] for name, x in whole.items()} if point.channel.nested else whole
        budgets = [points[place].subchannels for place in groups[point]]
        yield Batch(draws, ranking, trials, seed, point, budgets, groups[point], measure)
