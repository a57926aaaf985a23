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


@dataclass
class Batch:
    """Points that differ only in L share one batch, since the solvers take them together."""

    draws: Draws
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
        if self.point.channel.best_of:
            return self.gains
        return np.sort(self.gains, axis=1)[:, ::-1]

    @cached_property
    def served(self) -> Ints:
        """K′, how many annotators channel inversion serves in each trial."""
        return power.served(self.ranked, self.point.target_snr, self.point.power_budget)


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
    for point in sorted(groups, key=source):
        if drawn != source(point):
            _, annotators, subchannels = drawn = source(point)
            whole = point.channel.draw(seed, trials, annotators, subchannels, seen)
        cut = slice(point.annotators)
        draws = {name: x[:, cut] for name, x in whole.items()} if point.channel.nested else whole
        budgets = [points[place].subchannels for place in groups[point]]
        yield Batch(draws, trials, seed, point, budgets, groups[point], measure)
