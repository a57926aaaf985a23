"""Finished chunks on disk.

Built-in designs on built-in channels are reused. A user's code always runs, unless the user asks
to resume, because nobody can know what a Python function depends on.
"""

import os
import shutil
import warnings
import zlib
from pathlib import Path

from jasa.experiments.experiment import Experiment
from jasa.files import write_atomically


class Cache:
    """One experiment's chunks. A cache that fails costs time, and never the result."""

    def __init__(
        self, folder: str | Path | None, experiment: Experiment, resources: bool, resume: bool
    ) -> None:
        if not isinstance(folder, str | os.PathLike | None):
            raise ValueError(f"cache must be a folder, or None to keep nothing; got {folder!r}")
        self.writable, self.saved = folder is not None, False
        self._suffix = "-resources.chunk" if resources else ".chunk"
        self._folders: dict[str, Path] = {}
        self._reused = set()
        for design in experiment.designs if folder is not None else ():
            self._folders[design] = Path(folder or "", experiment.key(design)).absolute()
            if resume or not experiment.rests_on_user_code(design):
                self._reused.add(design)
            elif self._folders[design].exists():
                try:  # An interrupted run must never resume into an earlier one's chunks.
                    shutil.rmtree(self._folders[design])
                except OSError as error:
                    self._stop_writing(error)

    def load(self, design: str, trials: range) -> bytes | None:
        """None if the chunk is missing or damaged."""
        if design not in self._reused:
            return None
        file = self._file(design, trials)
        try:
            checksum, _, packed = file.read_bytes().partition(b"\n")
        except OSError:
            return None
        return packed if checksum == _checksum(file, packed) else None

    def save(self, design: str, trials: range, packed: bytes) -> None:
        if self.writable:
            file = self._file(design, trials)
            try:
                write_atomically(file, _checksum(file, packed) + b"\n" + packed, durable=False)
                self.saved = True
            except OSError as error:
                self._stop_writing(error)

    def _file(self, design: str, trials: range) -> Path:
        return self._folders[design] / f"{trials.start}-{trials.stop}{self._suffix}"

    def _stop_writing(self, error: OSError) -> None:
        if self.writable:
            cause = f"{error.filename}: {error.strerror}"
            warnings.warn(f"the run goes on without saving to the cache ({cause})", stacklevel=1)
        self.writable = False


def _checksum(file: Path, packed: bytes) -> bytes:
    return b"%d" % zlib.crc32(packed, zlib.crc32(f"{file.parent.name}/{file.name}".encode()))
