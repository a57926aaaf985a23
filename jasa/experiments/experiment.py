"""An experiment: checked settings, expanded into the points of its sweep."""

import hashlib
import inspect
import itertools
import json
import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from jasa.experiments.designs import built_in
from jasa.experiments.draws import Channel, channel_maker
from jasa.experiments.settings import MAX_POINTS, Settings, Span, parse, plain, within
from jasa.experiments.user_code import UserCode
from jasa.model import checks, power
from jasa.model.system import System, keywords_of
from jasa.solvers.plan import check_annotators

_BUDGETS = ("annotators", "subchannels", "target_snr", "power_budget")
_SYSTEM_KEYS = list(inspect.signature(System).parameters)
MAX_DRAW_CELLS = 10**7


class Point(NamedTuple):
    """Everything that can change along a sweep."""

    annotators: int
    subchannels: int
    target_snr: float
    power_budget: float
    system: System
    channel: Channel


@dataclass(frozen=True)
class Experiment:
    settings: dict[str, Any]  # complete, and fit for JSON; a sweep lists its values
    points: list[Point]  # the last axis varies fastest
    designs: dict[str, UserCode | None]  # None for a built-in design
    fingerprint: str  # of the settings and the code, the trial count aside

    @property
    def trials(self) -> int:
        return self.settings["trials"]

    @property
    def seed(self) -> int:
        return self.settings["seed"]

    @property
    def sweep(self) -> dict[str, list[Any]]:
        return self.settings["sweep"]


def build_experiment(given: Mapping[str, Any], directory: Path = Path()) -> Experiment:
    """Check everything that can be checked before a run. Paths are relative to ``directory``."""
    given = plain(given)
    if isinstance(given.get("system"), System):
        given["system"] = plain(keywords_of(given["system"]))
    settings = dict(parse(Settings, given))
    sweep = settings["sweep"] = {
        axis: _axis_values(axis, values, settings) for axis, values in settings["sweep"].items()
    }
    if math.prod(map(len, sweep.values())) > MAX_POINTS:
        raise ValueError(f"sweep: more than {MAX_POINTS:,} points")
    for key in ("annotators", "subchannels"):
        if settings[key] is None and key not in sweep:
            raise ValueError(f"{key}: this key is required, here or under 'sweep'")

    make_channel = channel_maker(directory)
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        points = [
            _point(settings, dict(zip(sweep, values, strict=True)), make_channel)
            for values in itertools.product(*sweep.values())
        ]
    if messages := list(dict.fromkeys(str(notice.message) for notice in notices)):
        more = f" (and {len(messages) - 1} more such notices)" if messages[1:] else ""
        warnings.warn(messages[0] + more, stacklevel=3)
    with within("channel"):
        for channel in dict.fromkeys(point.channel for point in points):
            channel.draw(0, range(1), 1, 1)
    with within("designs"):
        designs = _designs(settings["designs"], points, settings["measure"], directory)

    settings["designs"] = list(designs)
    settings = json.loads(json.dumps(settings, default=lambda x: getattr(x, "__name__", str(x))))
    fingerprint = fingerprint_of(
        {**settings, "trials": None},
        [code.digest for code in designs.values() if code],
        list(dict.fromkeys(point.channel.identity for point in points)),
    )
    return Experiment(settings, points, designs, fingerprint)


def _axis_values(axis: str, given: Any, settings: Mapping[str, Any]) -> list[Any]:
    with within("sweep"):
        if not axis.startswith("channel."):
            channel = dict.fromkeys([*settings["channel"], "mean_snr"])
            nested = [
                *(f"system.{key}" for key in _SYSTEM_KEYS),
                *(f"channel.{k}" for k in channel),
            ]
            checks.one_of("key", axis, [*_BUDGETS, *nested])
    with within(f"sweep.{axis}"):
        if isinstance(given, Mapping):
            return parse(Span, given).values()
        if not isinstance(given, list) or not given:
            raise ValueError(f"expected a list of values, or {{from: 1, to: 10}}; got {given!r}")
        if len(set(map(repr, given))) < len(given):
            raise ValueError("a value is listed twice")
        return given


def _point(
    settings: Mapping[str, Any],
    swept: Mapping[str, Any],
    make_channel: Callable[[Mapping[str, Any]], Channel],
) -> Point:
    def section(name: str) -> dict[str, Any]:
        changes = {axis.split(".", 1)[1]: swept[axis] for axis in swept if f"{name}." in axis}
        return settings[name] | changes

    annotators, subchannels, target_snr, budget = (swept.get(k, settings[k]) for k in _BUDGETS)
    with within("sweep"):  # the fixed values have passed these checks already
        annotators = checks.count("annotators", annotators)
        subchannels = checks.count("subchannels", subchannels)
        target_snr = checks.positive("target_snr", target_snr)
        budget = power.power_budget_or_default(budget, annotators)
    with within("system"):
        keywords = {checks.one_of("key", k, _SYSTEM_KEYS): v for k, v in section("system").items()}
        system = System(**keywords)
    with within("channel"):
        channel = make_channel(section("channel"))
    check_annotators("the experiment", annotators)
    if channel.best_of is not None and annotators > channel.best_of:
        raise ValueError(
            f"annotators is {annotators}, but the channel draws only best_of={channel.best_of}; "
            "raise best_of, or use fewer annotators"
        )
    if channel.selective and max(annotators, 10_000) * subchannels > MAX_DRAW_CELLS:
        raise ValueError(
            f"a frequency-selective draw is limited to {MAX_DRAW_CELLS // 10_000:,} sub-channels "
            f"and {MAX_DRAW_CELLS:,} gains"
        )
    return Point(annotators, subchannels, target_snr, budget, system, channel)


def _designs(
    given: list[Any], points: list[Point], measure: str, directory: Path
) -> dict[str, UserCode | None]:
    designs: dict[str, UserCode | None] = {}
    for item in given:
        code = None
        if callable(item) or (isinstance(item, str) and ":" in item):
            code = UserCode.of(item, directory)
        else:
            for system in dict.fromkeys(point.system for point in points):
                design = built_in(system)[checks.one_of("design", item, built_in(system))]
            if not design.selective and any(point.channel.selective for point in points):
                raise ValueError(f"{item!r} needs a flat channel; on this one, use 'selective'")
        name = code.name if code else item
        if measure == "nodes" and (code or not design.counts_nodes):
            raise ValueError(f"{name!r} does not count nodes; use measure: throughput")
        if name in designs or (code and name in built_in(points[0].system)):
            raise ValueError(f"two designs are called {name!r}; rename one")
        designs[name] = code
    return designs


def fingerprint_of(*settings: object) -> str:
    """A digest of these settings and of the code that turns settings into results."""
    return hashlib.sha256(json.dumps([code_digest(), settings]).encode()).hexdigest()[:20]


@cache
def code_digest(folders: tuple[str, ...] = ("model", "solvers", "experiments")) -> str:
    """A digest of this package's source, and of the NumPy whose generators it draws from."""
    digest = hashlib.sha256(np.__version__.encode())
    for folder in folders:
        for file in sorted((Path(__file__).parent.parent / folder).rglob("*.py")):
            if ".ipynb_checkpoints" not in file.parts:
                digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


# Taken on import, so that it describes the code that is loaded even if the files change later.
code_digest()
