"""Channel draws that depend on the seed and the trial number, and on nothing else.

The plane of trials × annotators is cut into fixed tiles, each with a generator of its own. Any
range of trials and any number of annotators can then be drawn by any worker, with the same values.
"""

import hashlib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from jasa.experiments.user_code import UserCode
from jasa.model import checks
from jasa.model.channels import CHANNELS, measured
from jasa.model.checks import Floats

# Changing either changes every draw.
_TILE_CELLS = 8192
_FIRST_WIDTH = 16


@dataclass(frozen=True)
class Channel:
    """A channel model with its parameters."""

    model: Callable[..., Any] = field(compare=False)
    parameters: Mapping[str, Any] = field(compare=False)
    selective: bool
    identity: str  # equal for channels that give equal draws
    best_of: int | None = None

    def draw(self, seed: int, trials: range, annotators: int, subchannels: int) -> Floats:
        """Gains of shape (trials, annotators), with a last axis of sub-channels if selective."""
        if self.best_of is None:
            return self._tiled(seed, trials, annotators, subchannels)
        pool = self._tiled(seed, trials, self.best_of, subchannels)
        return np.sort(pool, axis=1)[:, ::-1][:, :annotators]

    def _tiled(self, seed: int, trials: range, annotators: int, subchannels: int) -> Floats:
        extra = {"subchannels": subchannels} if self.selective else {}
        gains = np.empty((len(trials), annotators, *extra.values()))
        left = 0
        while left < annotators:
            # A user's model may relate the annotators of a trial, so it is given whole rows.
            width = annotators if isinstance(self.model, UserCode) else max(left, _FIRST_WIDTH)
            height = max(1, _TILE_CELLS // width)
            for top in range(trials.start - trials.start % height, trials.stop, height):
                rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(top, left)))
                tile = self.model(rng, (height, width), **self.parameters, **extra)
                if np.shape(tile) != (shape := (height, width, *extra.values())):
                    raise ValueError(f"the channel must return shape {shape}, not {np.shape(tile)}")
                tile = checks.linear_array("the channel's gain", tile, *["any"] * len(shape))
                first, last = max(top, trials.start), min(top + height, trials.stop)
                gains[first - trials.start : last - trials.start, left : left + width] = tile[
                    first - top : last - top, : annotators - left
                ]
            left += width
        return gains


def channel_maker(directory: Path) -> Callable[[Mapping[str, Any]], Channel]:
    """A function from an experiment's ``channel`` settings to a checked `Channel`.

    It loads each file once, however many points of a sweep name it.
    """
    load = cache(lambda given: UserCode.of(given, directory))
    samples_of: dict[str, Floats] = {}

    def make(settings: Mapping[str, Any]) -> Channel:
        parameters = dict(settings)
        given = parameters.pop("model", "rayleigh")
        if (best_of := parameters.pop("best_of", None)) is not None:
            best_of = checks.count("best_of", best_of, low=1)
        model: Callable[..., Any]
        if callable(given) or (isinstance(given, str) and ":" in given):
            model = load(given)
            name, function = model.digest, model.function
        else:
            name = checks.one_of("model", given, CHANNELS)
            model = function = CHANNELS[name]
        identity = repr((name, sorted(parameters.items())))
        if model is measured:
            if identity not in samples_of:
                samples_of[identity] = _read_samples(directory, parameters)
            parameters = {"samples": samples_of[identity]}
            identity = hashlib.sha256(parameters["samples"].tobytes()).hexdigest()
        accepted = dict(list(inspect.signature(function).parameters.items())[2:])
        selective = accepted.pop("subchannels", None) is not None
        if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in accepted.values()):
            for key in parameters:
                checks.one_of("key", key, ["model", *accepted])
        if selective and best_of:
            raise ValueError("best_of needs a flat channel, on which annotators can be ranked")
        return Channel(model, parameters, selective, f"{identity}/{best_of}", best_of)

    return make


def _read_samples(directory: Path, settings: dict[str, Any]) -> Floats:
    from jasa.readers.snr import read_snr

    options = list(inspect.signature(read_snr).parameters)[1:]
    for key in settings:
        checks.one_of("key", key, ["model", "file", *options])
    if not isinstance(file := settings.pop("file", None), str | Path):
        raise ValueError("the measured model needs the key 'file', the path of the SNRs")
    return read_snr(directory / file, **settings).snr.ravel()
