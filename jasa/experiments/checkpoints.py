"""Finished chunks on disk, so that an interrupted or lengthened run repeats nothing."""

import hashlib
import json
from pathlib import Path

import numpy as np

from jasa.files import write_atomically
from jasa.model.checks import Ints


class Checkpoints:
    """The chunks of one experiment. A file is a checksum, then the tally as JSON."""

    def __init__(self, cache: str | Path | None, fingerprint: str) -> None:
        self._folder = None if cache is None else Path(cache) / fingerprint
        self._fingerprint = fingerprint

    def load(self, trials: range) -> Ints | None:
        """The chunk's tally, or None if it is missing or damaged."""
        if self._folder is None or not (file := self._folder / _name(trials)).is_file():
            return None
        checksum, _, body = file.read_bytes().partition(b"\n")
        return np.array(json.loads(body)) if checksum == self._checksum(trials, body) else None

    def save(self, trials: range, tally: Ints) -> None:
        if self._folder is not None:
            body = json.dumps(tally.tolist(), separators=(",", ":")).encode()
            content = self._checksum(trials, body) + b"\n" + body
            write_atomically(self._folder / _name(trials), content)

    def _checksum(self, trials: range, body: bytes) -> bytes:
        owner = f"{self._fingerprint}/{_name(trials)}".encode()
        return hashlib.sha256(owner + body).hexdigest().encode()


def _name(trials: range) -> str:
    return f"{trials.start}-{trials.stop}.chunk"
