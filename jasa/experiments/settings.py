"""The keys of an experiment file, and errors that name the key and suggest the right one."""

import math
import re
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from jasa.model import checks
from jasa.model.system import SYSTEM_KEYS, System

FORMAT_VERSION = 1
MAX_POINTS = 100_000
IN_DB = ("snr", "k_factor")  # A setting whose name ends so may be given in dB, as NAME_db.
BUDGETS = ("annotators", "subchannels", "target_snr", "target_snr_db", "power_budget")
SECTIONS = ("system", "channel", "design")


# The default of a keyword that replaces a key of the file only if it is given, even as None.
UNSET: Any = ...

Count = Annotated[int, BeforeValidator(lambda value: checks.count("it", value))]
Positive = Annotated[float, BeforeValidator(lambda value: checks.positive("it", value))]
Amount = Annotated[float, BeforeValidator(lambda value: checks.number("it", value))]
Real = Annotated[float, BeforeValidator(lambda value: checks.number("it", value, -math.inf))]


class Section(BaseModel):
    """A mapping with fixed keys."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _keys_are_known(cls, given: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        if not isinstance(given, Mapping):
            raise ValueError(f"expected the keys {', '.join(known)}; got {given!r}")
        for key in given:
            checks.one_of("key", key, known)
        return given


class Span(Section):
    """Evenly spaced values with both ends included."""

    first: Real = Field(alias="from")
    last: Real = Field(alias="to")
    step: Positive = 1

    def values(self) -> list[float]:
        steps = (self.last - self.first) / self.step + 1e-9
        if not 0 <= steps < MAX_POINTS:
            raise ValueError(f"'from' must not exceed 'to', nor be {MAX_POINTS:,} steps below it")
        values = (float(f"{self.first + i * self.step:.12g}") for i in range(int(steps) + 1))
        return [int(value) if value.is_integer() else value for value in values]


class Settings(Section):
    """An experiment as its author wrote it. docs/extending.md describes each key."""

    format_version: Annotated[Count, Field(ge=1)] = FORMAT_VERSION
    trials: Annotated[Count, Field(ge=1, le=10**10)] = 10_000
    seed: Count = 0
    annotators: Count | None = None
    subchannels: Count | None = None
    target_snr: Positive = 1.0
    target_snr_db: Real | None = None
    power_budget: Amount | None = None
    system: dict[str, Any] = {}
    channel: Annotated[
        dict[str, Any],
        BeforeValidator(lambda given: given if isinstance(given, Mapping) else {"model": given}),
    ] = {}
    designs: Any = ["optimal"]
    design: dict[str, Any] = {}
    baseline: Any = None
    measure: Literal["throughput", "nodes"] = "throughput"
    sweep: dict[str, Any] = {}


S = TypeVar("S", bound=Section)


def parse(section: type[S], given: Any) -> S:
    """Check ``given`` against a section, and report the first fault in plain words."""
    try:
        return section.model_validate(given)
    except ValidationError as error:
        fault = error.errors()[0]
    if fault["type"] == "value_error":
        problem = str(fault["ctx"]["error"]).removeprefix("it ")
    elif fault["type"] == "missing":
        problem = "this key is required"
    else:
        wanted = fault["msg"].replace(" after validation", "").split(" ", 1)[1]
        problem = f"{wanted.replace('a valid dictionary', 'a mapping')}; got {fault['input']!r}"
    key = ".".join(map(str, fault["loc"]))
    raise ValueError(f"{key}: {problem}" if key else problem)


def checked_settings(given: Mapping[str, Any]) -> dict[str, Any]:
    """The settings with their defaults. A key that is optional is left out unless it is set."""
    given = dict(given)
    if isinstance(version := given.get("format_version"), int) and version > FORMAT_VERSION:
        raise ValueError(f"format_version {version} needs a newer release of jasa")
    if isinstance(given.get("system"), System):
        given["system"] = given["system"].keywords
    for key in [key for key in given if key != "sweep"]:
        with within(key):
            given[key] = _as_used(key, given[key])
    settings = dict(parse(Settings, given))
    if settings["target_snr_db"] is not None:
        if "target_snr" in given:
            raise ValueError("give target_snr or target_snr_db, not both")
        del settings["target_snr"]
    for key in ("target_snr_db", "design", "baseline"):
        if settings[key] in (None, {}):
            del settings[key]
    return settings | {"sweep": _checked_sweep(settings["sweep"])}


def _checked_sweep(axes: Mapping[str, Any]) -> dict[str, Any]:
    """The sweep with a list of values for each axis, and a mapping for the named cases."""
    sweep: dict[str, Any] = {}
    for axis, given in axes.items():
        with within("sweep"):
            if axis != "case":
                _check_key(axis, "case")
            if axis.endswith(IN_DB) and f"{axis}_db" in axes:
                raise ValueError(f"give {axis} or {axis}_db, not both")
        with within(f"sweep.{axis}"):
            sweep[axis] = _cases(given) if axis == "case" else _values(axis, given)
        if math.prod(map(len, sweep.values())) > MAX_POINTS:
            raise ValueError(f"sweep: more than {MAX_POINTS:,} points")
    for name, changes in sweep.get("case", {}).items():
        nested = [f"{key}.{each}" for key in SECTIONS for each in changes.get(key, {})]
        if both := {*changes, *nested} & set(sweep):
            raise ValueError(f"sweep: the case {name!r} sets {both.pop()}, which is swept too")
    return sweep


def _check_key(key: Any, *others: str) -> None:
    if not str(key).startswith(("channel.", "design.")):
        nested = [*(f"system.{name}" for name in SYSTEM_KEYS), "channel.mean_snr", "design.KEY"]
        checks.one_of("key", key, [*BUDGETS, *others, *nested])


def _values(axis: str, given: Any) -> list[Any]:
    if isinstance(given, Mapping):
        return parse(Span, plain(given)).values()
    listed = isinstance(given, list | tuple | range) or (
        isinstance(given, np.ndarray) and given.ndim
    )
    if not listed or not len(given[:1]):
        raise ValueError(f"expected a list of values, or {{from: 1, to: 10}}; got {given!r}")
    if len(given[MAX_POINTS : MAX_POINTS + 1]):
        raise ValueError(f"more than {MAX_POINTS:,} points")
    values = [_as_used(axis, value) for value in given]
    if len(set(map(identity, values))) < len(values):
        raise ValueError("a value is listed twice")
    return values


def _as_used(key: str, value: Any) -> Any:
    """A design or a channel gets its keywords as they are, so that an array stays an array."""
    as_given = str(key).partition(".")[0] in ("design", "channel")
    return value if as_given and not isinstance(value, np.generic) else plain(value)


def described_sweep(sweep: Mapping[str, Any]) -> dict[str, Any]:
    """The sweep as a table shows it. Objects that print alike, as two models may, are numbered."""
    shown = described(sweep)
    for axis, values in shown.items():
        if axis != "case" and len(set(map(repr, values))) < len(values):
            shown[axis] = [f"{value} ({n})" for n, value in enumerate(values, start=1)]
    return shown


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
                    # Its keywords leave out the default link, which must replace any other.
                    changes[key] = plain({"snr_gap_db": 0, "link_table": None} | value.keywords)
                elif key == "channel" and not isinstance(value, Mapping):
                    changes[key] = {"model": value}
                elif key in SECTIONS and not isinstance(value, Mapping):
                    raise ValueError(f"{key}: expected a mapping; got {value!r}")
                else:
                    changes[key] = _as_used(key, value)
    return cases


@contextmanager
def within(place: object) -> Iterator[None]:
    """Start the message of any ValueError raised inside with the file or key it concerns."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from error.__cause__


def plain(value: Any) -> Any:
    """``value`` as lists and Python numbers, whose text, unlike a DataFrame's, shows them whole."""
    if callable(value) or isinstance(value, str | bytes):
        return value
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if hasattr(value, "__array__"):
        return np.asanyarray(value).tolist()
    if isinstance(value, range) and value[MAX_POINTS:]:
        raise ValueError(f"{value} has more than {MAX_POINTS:,} values")
    return [plain(item) for item in value] if np.iterable(value) else value


def described(value: Any) -> Any:
    """``value`` as JSON can hold it. A function or any other object becomes its name or text."""
    if isinstance(value, Mapping):
        return {str(key): described(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [described(item) for item in value]
    if hasattr(value, "tolist") and not isinstance(value, type):
        return described(value.tolist())
    if value is None or isinstance(value, str | int | float):
        return value
    return getattr(value, "__name__", None) or text_of(value)


def text_of(value: object) -> str:
    """``value`` as text, without an address, which would differ from one process to the next."""
    return re.sub(r" at 0x[0-9a-fA-F]+", "", str(value))


def identity(value: Any) -> Hashable:
    """What tells two settings apart: plain data by its value, and other objects by which it is."""
    if type(value) is dict:
        return frozenset((key, identity(item)) for key, item in value.items())
    if type(value) in (list, tuple):
        return tuple(map(identity, value))
    return repr(value) if value is None or isinstance(value, str | int | float) else id(value)


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """``base`` with ``changes``. A section is changed key by key, unless its model changes."""
    result = replaced(base, changes)
    for key in SECTIONS:
        old, new = base.get(key), changes.get(key)
        if key == "channel" and isinstance(old, str):
            old = {"model": old}
        if isinstance(old, Mapping) and isinstance(new, Mapping):
            model = old.get("model")
            result[key] = replaced(old, new) if new.get("model", model) == model else new
    return result


def replaced(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    """``old`` with the values of ``new``. An SNR in dB replaces the linear one, and the reverse.

    >>> replaced({"mean_snr": 1, "m": 2}, {"mean_snr_db": 3})
    {'m': 2, 'mean_snr_db': 3}
    """
    names = {str(key).removesuffix("_db") for key in new}
    twins = {name + unit for name in names if name.endswith(IN_DB) for unit in ("", "_db")}
    return {key: old[key] for key in old if key in new or key not in twins} | dict(new)


def linear(name: str, decibels: Any) -> float:
    return 10 ** (checks.number(name, decibels, -1000, 1000) / 10)
