"""The points of a sweep, and the batches of trials that designs are given at those points."""

import itertools
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from jasa.experiments.channels import Channel, ChannelMaker, Draws
from jasa.experiments.settings import linear, merged, replaced, within
from jasa.model import checks, power
from jasa.model.checks import Floats, Ints
from jasa.model.system import SYSTEM_KEYS, System
from jasa.solvers.plan import check_annotators

MAX_DRAW_CELLS = 10**7
MAX_DRAWN = 2 * 10**8  # numbers
_MOST_INSERTED = 2  # annotators, past which sorting again is quicker


class Point(NamedTuple):
    """Everything that can change along a sweep."""

    annotators: int
    subchannels: int
    target_snr: float
    power_budget: float
    system: System
    channel: Channel
    keywords: Mapping[str, Any]  # for a user's design

    @property
    def numbers_drawn(self) -> int:
        """How many numbers one trial's draw holds."""
        each = self.channel.depth * (self.subchannels if self.channel.selective else 1)
        return each * (self.channel.best_of or self.annotators)


def points_of(settings: Mapping[str, Any], directory: Path) -> list[Point]:
    """The last axis varies fastest."""
    sweep, points = settings["sweep"], []
    systems: dict[str, System] = {}
    make_point = partial(_point, make_channel=ChannelMaker(directory), systems=systems)
    for values in itertools.product(*sweep.values()):
        swept = dict(zip(sweep, values, strict=True))
        if (case := swept.pop("case", None)) is None:
            points.append(make_point(_changed(settings, swept)))
        else:
            with within(f"case {case!r}"):
                points.append(make_point(_changed(settings, sweep["case"][case] | swept)))
    fixed = [system for system in systems.values() if system.keywords["cluster_sizes"]]
    if len({x.target_error for x in fixed}) > len({x.cluster_sizes for x in fixed}):
        warnings.warn("cluster_sizes are fixed, so they do not follow target_error", stacklevel=1)
    return points


def _changed(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """The settings with changes to keys, to sections, or to a section's key as in "channel.m"."""
    result = merged(settings, {key: value for key, value in changes.items() if "." not in key})
    for key, value in changes.items():
        section, dot, name = key.partition(".")
        if dot:
            result[section] = replaced(result.get(section, {}), {name: value})
    return result


def _point(
    settings: Mapping[str, Any], make_channel: ChannelMaker, systems: dict[str, System]
) -> Point:
    for key in ("annotators", "subchannels"):
        if settings[key] is None:
            raise ValueError(f"{key}: this key is required, here or under 'sweep'")
    with within("sweep"):  # The fixed values have passed these checks already.
        annotators = checks.count("annotators", settings["annotators"])
        subchannels = checks.count("subchannels", settings["subchannels"])
        budget = power.power_budget_or_default(settings["power_budget"], annotators)
        if "target_snr_db" in settings:
            target_snr = linear("target_snr_db", settings["target_snr_db"])
        else:
            target_snr = checks.positive("target_snr", settings["target_snr"])
    check_annotators("the experiment", annotators)
    if (text := repr(settings["system"])) not in systems:  # Most points share theirs.
        with within("system"):
            for key in settings["system"]:
                checks.one_of("key", key, SYSTEM_KEYS)
            systems[text] = System(**settings["system"])
    system = systems[text]
    with within("channel"):
        channel = make_channel(settings["channel"], system, annotators)
    if channel.selective and max(annotators, 10_000) * subchannels > MAX_DRAW_CELLS:
        raise ValueError(
            f"a frequency-selective draw is limited to {MAX_DRAW_CELLS // 10_000:,} sub-channels "
            f"and {MAX_DRAW_CELLS:,} gains"
        )
    keywords = settings.get("design", {})
    point = Point(annotators, subchannels, target_snr, budget, system, channel, keywords)
    if point.numbers_drawn > MAX_DRAWN:
        raise ValueError(
            f"one trial would draw {point.numbers_drawn:,} numbers, and the limit is {MAX_DRAWN:,}"
            "; use fewer annotators or antennas, or a smaller best_of"
        )
    return point


@dataclass
class Batch:
    """Points that differ only in L and in a design's keywords, which share their draws."""

    points: dict[int, Point]  # by their places in the sweep
    draws: Draws
    ranking: "Ranking"
    trials: range
    seed: int
    measure: str
    counted: dict[str, Ints] = field(default_factory=dict)  # by the built-in design's name

    @cached_property
    def point(self) -> Point:
        """Any of the points, for the settings that they share."""
        return next(iter(self.points.values()))

    @cached_property
    def budgets(self) -> list[int]:
        """The values of L, which the solvers take together."""
        return list(dict.fromkeys(point.subchannels for point in self.points.values()))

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


def batches(points: Sequence[Point], trials: range, seed: int, measure: str) -> Iterator[Batch]:
    """The batches of these trials. Those with the same channel are cut from one draw."""
    widest = max(point.annotators for point in points)
    sources: dict[tuple[Channel, int, int], dict[object, dict[int, Point]]] = {}
    for place, point in sorted(enumerate(points), key=lambda pair: pair[1].annotators):
        channel = point.channel
        drawn = (channel.best_of or widest) if channel.nested else point.annotators
        source = channel, drawn, point.subchannels if channel.selective else 0
        setting = point.annotators, point.target_snr, point.power_budget, point.system
        sources.setdefault(source, defaultdict(dict))[setting][place] = point

    for (channel, annotators, subchannels), groups in sources.items():
        whole = channel.draw(seed, trials, annotators, subchannels)
        ranking = Ranking(whole["snr"])
        for group in groups.values():
            cut = slice(next(iter(group.values())).annotators)
            draws = {name: x[:, cut] for name, x in whole.items()} if channel.nested else whole
            yield Batch(group, draws, ranking, trials, seed, measure)
