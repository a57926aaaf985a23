"""The keys of an experiment file, and errors that name the key and suggest the right one."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from jasa.model import checks

FORMAT_VERSION = 1
MAX_POINTS = 100_000
IN_DB = ("snr", "k_factor")  # A setting whose name ends so may be given in dB, as NAME_db.
SECTIONS = ("system", "channel", "design")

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
    designs: Annotated[list[Any], Field(min_length=1)] = ["optimal"]
    design: dict[str, Any] = {}
    baseline: Any = None
    measure: Literal["throughput", "nodes"] = "throughput"
    sweep: Annotated[dict[str, Any], Field(max_length=2)] = {}

    @model_validator(mode="before")
    @classmethod
    def _version_is_known(cls, given: Any) -> Any:
        version = given.get("format_version") if isinstance(given, Mapping) else None
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise ValueError(f"format_version {version} needs a newer release of jasa")
        return given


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


@contextmanager
def within(place: object) -> Iterator[None]:
    """Start the message of any ValueError raised inside with the file or key it concerns."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from error.__cause__


def plain(value: Any) -> Any:
    """``value`` with ranges, tuples and NumPy values turned into lists and Python numbers."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    return value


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
