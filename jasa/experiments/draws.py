"""Channel draws that depend on the seed and the trial number, and on nothing else.

The plane of trials × annotators is cut into fixed tiles, each with a generator of its own. Any
range of trials and any number of annotators can then be drawn by any worker, with the same values.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jasa.experiments.user_code import Function, Seen, UserCode, describe
from jasa.model import checks

# Arrays with a row for each trial. "snr" holds the gains, and a model may add any others.
Draws = dict[str, NDArray[Any]]

# Changing either changes every draw.
_TILE_CELLS = 8192
_FIRST_WIDTH = 16


@dataclass(frozen=True)
class Channel:
    """A channel model with its parameters. Channels that give equal draws are equal."""

    identity: str
    model: Function | UserCode = field(compare=False)
    parameters: Mapping[str, Any] = field(compare=False)
    selective: bool = False
    best_of: int | None = None
    modules: tuple[str, ...] = ()  # the parts of jasa that it needs
    files: frozenset[Path] = frozenset()  # the user's files that it was made from
    arrays: tuple[str, ...] = ()  # the names of its arrays besides "snr"
    depth: int = 1  # how many numbers it draws for an annotator

    @property
    def nested(self) -> bool:
        """Whether fewer annotators can be cut from a draw of more, along the second axis."""
        return not (isinstance(self.model, UserCode) and self.arrays)

    def draw(
        self, seed: int, trials: range, annotators: int, subchannels: int, seen: Seen | None = None
    ) -> Draws:
        """The gains have shape (trials, annotators), with an axis of sub-channels if selective."""
        pool = self.best_of or annotators
        if isinstance(self.model, UserCode):
            with self.model.running(seen or Seen(), look_for_state=trials.start == 0) as model:
                # A user's model may relate the annotators of a trial, so it is given whole rows.
                draws = self._column(model, seed, trials, range(pool), subchannels)
        else:
            draws = self._columns(self.model, seed, trials, pool, subchannels)
        return _best(draws, annotators) if self.best_of else draws

    def _columns(
        self, model: Function, seed: int, trials: range, annotators: int, subchannels: int
    ) -> Draws:
        """Columns of tiles, each as wide as all that came before it."""
        columns, left = [], 0
        while left < max(annotators, 1):
            right = left + max(left, _FIRST_WIDTH)
            column = self._column(model, seed, trials, range(left, right), subchannels)
            columns.append({name: array[:, : annotators - left] for name, array in column.items()})
            left = right
        return _joined(columns, axis=1)

    def _column(
        self, model: Function, seed: int, trials: range, annotators: range, subchannels: int
    ) -> Draws:
        height = max(1, _TILE_CELLS // max(len(annotators), 1))
        size = height, len(annotators)
        extra = {"subchannels": subchannels} if self.selective else {}
        tiles = []
        for top in range(trials.start - trials.start % height, trials.stop, height):
            stream = np.random.SeedSequence(seed, spawn_key=(top, annotators.start))
            try:
                tile = model(np.random.default_rng(stream), size, **self.parameters, **extra)
            except Exception as error:
                if isinstance(self.model, UserCode):
                    raise ValueError(describe(error)) from error
                raise
            rows = slice(max(trials.start - top, 0), trials.stop - top)
            arrays = _checked(tile, (*size, *extra.values()))
            tiles.append({name: array[rows].copy() for name, array in arrays.items()})
        return _joined(tiles, axis=0)


def _checked(tile: Any, shape: tuple[int, ...]) -> Draws:
    arrays = dict(tile) if isinstance(tile, Mapping) else {"snr": tile}
    if "snr" not in arrays:
        raise ValueError(f'the channel\'s dict needs the key "snr" for the gains; got {[*arrays]}')
    if np.shape(arrays["snr"]) != shape:
        raise ValueError(
            f"the channel must return shape {shape}, not {np.shape(arrays['snr'])}; other arrays "
            'go beside the gains, as in {"snr": gains, "slots": more}'
        )
    arrays["snr"] = checks.linear_array("the channel's gain", arrays["snr"], *["any"] * len(shape))
    for name, array in arrays.items():
        if np.shape(array)[:1] != shape[:1]:
            raise ValueError(
                f"the channel's {name!r} has shape {np.shape(array)}; its first axis must be the "
                f"{shape[0]} trials"
            )
    return {name: np.asarray(array) for name, array in arrays.items()}


def _joined(parts: list[Draws], axis: int) -> Draws:
    if len(parts) == 1:
        return parts[0]
    return {name: np.concatenate([part[name] for part in parts], axis) for name in parts[0]}


def _best(draws: Draws, annotators: int) -> Draws:
    """The best annotators first, in every array whose second axis is as long as the pool."""
    snr = draws["snr"]
    order = np.argsort(-snr, axis=1)[:, :annotators]
    trials = np.arange(len(snr))[:, None]
    return {
        name: array[trials, order] if array.shape[:2] == snr.shape else array
        for name, array in draws.items()
    }
