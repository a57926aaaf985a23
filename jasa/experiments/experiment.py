"""An experiment: checked settings, the points of its sweep, and the code that it rests on."""

import json
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from jasa.experiments.code_keys import Code, digest_of
from jasa.experiments.designs import BATCHED, CHUNKS, ONE_BY_ONE, Design, built_in
from jasa.experiments.points import Keywords, Point, checked_sweep, points_of
from jasa.experiments.settings import Settings, merged, parse, plain, within
from jasa.experiments.user_code import UserCode
from jasa.experiments.yaml_file import read_yaml
from jasa.model import checks
from jasa.model.system import System

Given = str | Path | Mapping[str, Any] | None

_CHUNK_CELLS = 2_000_000  # numbers drawn, or outcomes of one design, that are held at once
_OFFERED = ("rng", "power_budget", "target_snr")  # the arguments that any design may ask for


@dataclass(frozen=True)
class Job:
    """One design of an experiment. Each is computed and cached apart from the others."""

    name: str
    design: Design | UserCode
    points: tuple[Point, ...]  # those that differ for this design, which may ignore a keyword
    places: list[int]  # the place among them of each of the experiment's points
    chunk: int  # trials in one task, whatever the trial count, the workers and the other designs
    code: Code
    key: str  # a digest of everything that its outcome on a trial depends on


@dataclass(frozen=True)
class Experiment:
    settings: dict[str, Any]  # complete, and fit for JSON; a sweep lists its values
    points: list[Point]
    jobs: list[Job]

    @property
    def trials(self) -> int:
        return self.settings["trials"]

    @property
    def seed(self) -> int:
        return self.settings["seed"]

    @property
    def sweep(self) -> dict[str, Any]:
        return self.settings["sweep"]

    @property
    def fingerprint(self) -> str:
        """A digest of the settings in their order, of the input files and of the code."""
        return digest_of(self.settings, [job.key for job in self.jobs])

    @property
    def user_code(self) -> list[UserCode]:
        used = [*(job.design for job in self.jobs), *(point.channel.model for point in self.points)]
        return [each for each in used if isinstance(each, UserCode)]

    @property
    def files(self) -> set[Path]:
        """Every file behind the fingerprint."""
        parts = [*self.user_code, *(each.code for each in self.user_code)]
        parts += [*(job.code for job in self.jobs), *(point.channel for point in self.points)]
        return set().union(*(part.files for part in parts))  # type: ignore[attr-defined]


def experiment_from(given: Given, changes: Mapping[str, Any]) -> Experiment:
    """The experiment in a YAML file or a mapping, with changes."""
    if isinstance(given, str | Path):
        settings = merged(read_yaml(given), changes)
        with within(given):
            return build_experiment(settings, Path(given).parent)
    if given is None or isinstance(given, Mapping):
        return build_experiment(merged(given or {}, changes))
    raise ValueError(f"experiment must be a path or a mapping, got {given!r}")


def build_experiment(given: Mapping[str, Any], directory: Path = Path()) -> Experiment:
    """Check everything that can be checked before a run. Paths are relative to ``directory``."""
    settings = checked_settings(given)
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always", UserWarning)
        points = points_of(settings, directory)
    if messages := list(dict.fromkeys(str(notice.message) for notice in notices)):
        more = f" (and {len(messages) - 1} more such notices)" if messages[1:] else ""
        warnings.warn(messages[0] + more, stacklevel=4)
    with within("designs"):
        designs = _designs(settings["designs"], points, settings["measure"], directory)
    with within("design"):
        _check_keywords(points, [each for each in designs.values() if isinstance(each, UserCode)])
    if "baseline" in settings:
        names = dict(zip(map(id, settings["designs"]), designs, strict=True))
        name = names.get(id(settings["baseline"]), settings["baseline"])
        name = name.rpartition(":")[2] if isinstance(name, str) else name
        with within("baseline"):
            settings["baseline"] = checks.one_of("design of this experiment", name, designs)

    settings["designs"] = list(designs)
    settings = json.loads(json.dumps(settings, default=_as_text))
    behind = cache(Code.behind)  # Most designs rest on the same modules.
    jobs = [_job(name, design, points, settings, behind) for name, design in designs.items()]
    return Experiment(settings, points, jobs)


def checked_settings(given: Mapping[str, Any]) -> dict[str, Any]:
    """The settings with their defaults. A key that is optional is left out unless it is set."""
    # A design gets its keywords as they are, so that an array stays an array.
    given = {key: value if key == "design" else plain(value) for key, value in given.items()}
    if isinstance(given.get("system"), System):
        given["system"] = plain(given["system"].keywords)
    settings = dict(parse(Settings, given))
    if settings["target_snr_db"] is not None:
        if "target_snr" in given:
            raise ValueError("give target_snr or target_snr_db, not both")
        del settings["target_snr"]
    for key in ("target_snr_db", "design", "baseline"):
        if settings[key] in (None, {}):
            del settings[key]
    return settings | {"sweep": checked_sweep(settings)}


def _as_text(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    return getattr(value, "__name__", str(value))


def _designs(
    given: list[Any], points: list[Point], measure: str, directory: Path
) -> dict[str, Design | UserCode]:
    known = built_in(min(len(point.system.rates) for point in points))
    designs: dict[str, Design | UserCode] = {}
    for item in given:
        design: Design | UserCode
        if callable(item) or (isinstance(item, str) and ":" in item):
            design = UserCode.of(item, directory)
            name = design.name
        else:
            design = known[name := checks.one_of("design", item, known)]
            if not design.selective and any(point.channel.selective for point in points):
                raise ValueError(f"{name!r} needs a flat channel; on this one, use 'selective'")
            if design.needs and any(design.needs not in point.channel.arrays for point in points):
                model = "multi_antenna" if design.needs == "channels" else "skilled_crowd"
                raise ValueError(f"{name!r} needs a channel with {design.needs!r}, such as {model}")
        if measure == "nodes" and not (isinstance(design, Design) and design.counts_nodes):
            raise ValueError(f"{name!r} does not count nodes; use measure: throughput")
        if name in designs or (isinstance(design, UserCode) and _reserved(name, known)):
            raise ValueError(f"two designs are called {name!r}; rename one")
        designs[name] = design
    return designs


def _reserved(name: str, known: Mapping[str, Design]) -> bool:
    """Users' functions could be called "beams" or "skilled" before we had designs of that name."""
    return name in known and not known[name].needs


def _check_keywords(points: list[Point], designs: list[UserCode]) -> None:
    accepted = {
        name for each in designs for name in each.arguments.after(3) if name not in _OFFERED
    }
    for point in points:
        for key in point.keywords.values:
            if key in _OFFERED or key in point.channel.arrays:
                raise ValueError(f"{key!r} is given by the experiment, and cannot be set here")
            if not any(each.arguments.takes_any for each in designs):
                checks.one_of("keyword of your designs", key, sorted(accepted))


def _job(
    name: str,
    design: Design | UserCode,
    points: list[Point],
    settings: Mapping[str, Any],
    behind: Callable[[frozenset[str]], Code],
) -> Job:
    def as_seen(point: Point) -> Point:
        if not point.keywords.values or (
            isinstance(design, UserCode) and design.arguments.takes_any
        ):
            return point
        wanted = design.arguments.after(3) if isinstance(design, UserCode) else ()
        taken = {key: value for key, value in point.keywords.values.items() if key in wanted}
        return point._replace(keywords=Keywords.of(taken))

    distinct: dict[Point, int] = {}
    places = [distinct.setdefault(as_seen(point), len(distinct)) for point in points]
    modules = {"jasa.experiments.tasks", "jasa.experiments.engine"}
    modules.update(*(point.channel.modules for point in points))
    if isinstance(design, UserCode):
        chunk, identity = BATCHED if design.batched else ONE_BY_ONE, design.digest
        modules |= {built_in(1)[optimum].module for optimum in ("optimal", "joint-power")}
    else:
        chunk, identity = design.chunk, name
        modules.add(design.module)
    code = behind(frozenset(modules))
    code.check_loaded()
    at = [point.identity for point in distinct]
    key = digest_of(identity, code.digest, at, settings["seed"], settings["measure"])
    return Job(name, design, tuple(distinct), places, _fitting(chunk, points), code, key)


def _fitting(chunk: int, points: list[Point]) -> int:
    """The largest chunk up to this one that fits in memory."""
    drawn = max(point.numbers_drawn for point in points)
    most = _CHUNK_CELLS // max(drawn, len(points))
    return max(size for size in CHUNKS if size <= max(1, min(chunk, most)))
