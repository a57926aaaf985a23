"""What ``jasa solve`` is asked: which solver, with which settings."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import jasa
from jasa.model import checks
from jasa.model.allocation import Allocation
from jasa.model.system import SYSTEM_KEYS, System
from jasa.readers.snr import Measurements

# Each policy's solver, and the options that it takes besides the system.
_POLICIES: dict[str, tuple[Callable[..., Allocation], set[str]]] = {
    "fixed": (jasa.solve, {"method", "max_objects"}),
    "inversion": (jasa.solve_inversion, {"method", "max_objects", "power_budget", "target_snr"}),
    "best-inversion": (jasa.solve_inversion, {"method", "max_objects", "power_budget"}),
    "joint": (jasa.solve_power, {"power_budget", "accounting"}),
    "selective": (jasa.solve_selective, {"method", "time_limit"}),
    "beams": (jasa.solve_beams, {"time_limit"}),
    "errors": (jasa.solve_skilled, {"vote", "max_cluster", "time_limit"}),
}


def choose_policy(power: str, **flags: object) -> str:
    """The one model that the flags ask for. No solver combines two of them."""
    asked = [] if power == "fixed" else [power]
    asked += [name for name, given in flags.items() if given]
    if len(asked) > 1:
        raise ValueError(f"{_flag(asked[0])} does not go with {_flag(asked[1])}")
    return asked[0] if asked else power


def build_system(
    file: Path | None, target_error: float | None, vote_correlation: float | None
) -> System:
    """The system in the file, or the paper's, with the options that override it."""
    given = {"target_error": target_error, "vote_correlation": vote_correlation}
    overrides: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    if file is None:
        return System(**overrides)
    from jasa.experiments.yaml_file import read_yaml

    keywords = read_yaml(file)
    if isinstance(keywords.get("system"), dict):  # an experiment, or what `jasa calibrate` prints
        keywords = keywords["system"]
    try:
        for key in keywords:
            checks.one_of("key", key, SYSTEM_KEYS)
        if target_error is not None and keywords.get("cluster_sizes") is not None:
            raise ValueError("cluster_sizes are fixed, so --target-error would change nothing")
        return System(**keywords | overrides)
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from None


def parse_target(text: str | None) -> float | str | None:
    try:
        return text if text is None or text == "best" else float(text)
    except ValueError:
        raise ValueError(f"--target-snr must be a linear SNR or 'best', got {text!r}") from None


class Problem:
    """A policy and its options, checked against each other before any file is read."""

    def __init__(
        self, policy: str, system: System, subchannels: int | None, **options: Any
    ) -> None:
        self._solver, accepted = _POLICIES[policy]
        self._selective = policy == "selective"
        given = {key: value for key, value in options.items() if value is not None}
        if unwanted := [key for key in given if key not in accepted]:
            fitting = [_flag(name) for name, (_, keys) in _POLICIES.items() if unwanted[0] in keys]
            raise ValueError(
                f"--{unwanted[0].replace('_', '-')} does not go with {_flag(policy)}; "
                f"it is for {' or '.join(fitting)}"
            )
        if self._selective and "time_limit" in given and given.get("method") != "exact":
            raise ValueError("--time-limit is for --method exact")
        if subchannels is not None:
            checks.count("--subchannels", subchannels)
        elif not self._selective:
            raise ValueError("say how many sub-channels there are, with --subchannels")
        if policy == "best-inversion":
            given["target_snr"] = "best"
        self._subchannels = subchannels
        self._options = {**given, "system": system}

    def solve(self, measured: Measurements) -> Allocation:
        snr = measured.snr
        if measured.errors is not None:
            if measured.errors.shape[1] not in (1, rates := len(self._options["system"].rates)):
                raise ValueError(f"give --errors once, or for all {rates} rates")
            self._options["errors"] = measured.errors
        if measured.channels is not None:
            return self._run(measured.channels, self._subchannels)
        if not self._selective:
            return self._run(snr, self._subchannels)
        if self._subchannels not in (None, snr.shape[1]):
            hint = "; add --transpose?" * (self._subchannels == len(snr))
            raise ValueError(
                f"--subchannels is {self._subchannels}, but the matrix has {snr.shape[1]}{hint}"
            )
        return self._run(snr)

    def with_one_more(self, allocation: Allocation) -> Allocation | None:
        """The answer with another sub-channel, or None if that is past the method's limit."""
        snr = allocation.gains
        if allocation.optimal and allocation.binding in ("annotators", "objects"):
            return allocation
        try:
            if self._selective:
                # Nobody has measured that sub-channel, so it is taken to be an average one.
                return self._run(np.column_stack([snr, snr.mean(axis=1)]))
            return self._run(getattr(allocation, "channels", snr), allocation.subchannels + 1)
        except ValueError as error:
            warnings.warn(f"could not try one more sub-channel: {error}", stacklevel=1)
            return None

    def _run(self, *arguments: object) -> Allocation:
        return self._solver(*arguments, **self._options)


def _flag(policy: str) -> str:
    return f"--{policy}" if policy in ("selective", "beams", "errors") else f"--power {policy}"
