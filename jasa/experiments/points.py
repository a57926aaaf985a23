"""The points of a sweep: every combination of its values, each with its complete settings."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from jasa.experiments.channels import ChannelMaker, identity_of
from jasa.experiments.code_keys import digest_of
from jasa.experiments.draws import Channel
from jasa.experiments.settings import (
    IN_DB,
    MAX_POINTS,
    SECTIONS,
    Span,
    linear,
    merged,
    parse,
    replaced,
    within,
)
from jasa.experiments.user_files import named_files
from jasa.model import checks, power
from jasa.model.system import PAPER, System
from jasa.solvers.plan import check_annotators

BUDGETS = ("annotators", "subchannels", "target_snr", "target_snr_db", "power_budget")
MAX_DRAW_CELLS = 10**7
_SYSTEM_KEYS = list(PAPER.keywords)


@dataclass(frozen=True)
class Keywords:
    """Arguments for a user's design. Unlike a dict, they can be compared whatever they hold."""

    identity: str
    values: Mapping[str, Any] = field(compare=False)

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Keywords":
        files = named_files(values.values())
        return cls(identity_of(sorted(values.items()), files) if values else "", values)


class Point(NamedTuple):
    """Everything that can change along a sweep."""

    annotators: int
    subchannels: int
    target_snr: float
    power_budget: float
    system: System
    channel: Channel
    keywords: Keywords

    @property
    def numbers_drawn(self) -> int:
        """How many numbers one trial's draw holds."""
        each = self.channel.depth * (self.subchannels if self.channel.selective else 1)
        return each * (self.channel.best_of or self.annotators)

    @property
    def identity(self) -> list[object]:
        budgets = [self.annotators, self.subchannels, self.target_snr, self.power_budget]
        return [budgets, _digest(self.system), self.channel.identity, self.keywords.identity]


@lru_cache
def _digest(system: System) -> str:
    return digest_of(system.keywords)


def checked_sweep(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The sweep with a list of values for each axis, and a mapping for the named cases."""
    sweep: dict[str, Any] = {}
    for axis, given in settings["sweep"].items():
        with within("sweep"):
            if axis != "case":
                _check_key(axis, "case")
            if axis.endswith(IN_DB) and f"{axis}_db" in settings["sweep"]:
                raise ValueError(f"give {axis} or {axis}_db, not both")
        with within(f"sweep.{axis}"):
            sweep[axis] = _cases(given) if axis == "case" else _values(given)
    if math.prod(map(len, sweep.values())) > MAX_POINTS:
        raise ValueError(f"sweep: more than {MAX_POINTS:,} points")
    for name, changes in sweep.get("case", {}).items():
        nested = [f"{key}.{each}" for key in SECTIONS for each in changes.get(key, {})]
        if both := {*changes, *nested} & set(sweep):
            raise ValueError(f"sweep: the case {name!r} sets {both.pop()}, which is swept too")
    return sweep


def _check_key(key: Any, *others: str) -> None:
    if not str(key).startswith(("channel.", "design.")):
        nested = [*(f"system.{name}" for name in _SYSTEM_KEYS), "channel.mean_snr", "design.KEY"]
        checks.one_of("key", key, [*BUDGETS, *others, *nested])


def _values(given: Any) -> list[Any]:
    if isinstance(given, Mapping):
        return parse(Span, given).values()
    if not isinstance(given, list) or not given:
        raise ValueError(f"expected a list of values, or {{from: 1, to: 10}}; got {given!r}")
    if len(set(map(repr, given))) < len(given):
        raise ValueError("a value is listed twice")
    return given


def _cases(given: Any) -> dict[str, dict[str, Any]]:
    named = isinstance(given, Mapping) and all(isinstance(x, Mapping) for x in given.values())
    if not named or not given:
        example = "{weak: {channel: {mean_snr: 0.5}}, strong: {channel: {mean_snr: 2}}}"
        raise ValueError(f"expected a name and settings for each case, as in {example}")
    cases = {str(name): dict(changes) for name, changes in given.items()}
    for name, changes in cases.items():
        with within(name):
            for key, value in changes.items():
                _check_key(key, *SECTIONS)
                if key == "system" and isinstance(value, System):
                    changes[key] = value.keywords
                elif key == "channel" and not isinstance(value, Mapping):
                    changes[key] = {"model": value}
                elif key in SECTIONS and not isinstance(value, Mapping):
                    raise ValueError(f"{key}: expected a mapping; got {value!r}")
    return cases


def points_of(settings: Mapping[str, Any], directory: Path) -> list[Point]:
    """The last axis varies fastest."""
    sweep, points = settings["sweep"], []
    make_point = partial(_point, make_channel=ChannelMaker(directory), systems={})
    for values in itertools.product(*sweep.values()):
        swept = dict(zip(sweep, values, strict=True))
        if (case := swept.pop("case", None)) is None:
            points.append(make_point(_changed(settings, swept)))
        else:
            with within(f"case {case!r}"):
                points.append(make_point(_changed(settings, sweep["case"][case] | swept)))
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
                checks.one_of("key", key, _SYSTEM_KEYS)
            systems[text] = System(**settings["system"])
    system = systems[text]
    with within("channel"):
        channel = make_channel(settings["channel"], system, annotators)
    if channel.selective and max(annotators, 10_000) * subchannels > MAX_DRAW_CELLS:
        raise ValueError(
            f"a frequency-selective draw is limited to {MAX_DRAW_CELLS // 10_000:,} sub-channels "
            f"and {MAX_DRAW_CELLS:,} gains"
        )
    keywords = Keywords.of(settings.get("design", {}))
    return Point(annotators, subchannels, target_snr, budget, system, channel, keywords)
