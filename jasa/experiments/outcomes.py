"""What one design gave on a range of trials, and the cache on disk that keeps it."""

import io
import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jasa.experiments.user_files import Reads, file_digest
from jasa.files import write_atomically

Columns = dict[str, NDArray[Any]]  # named numbers, with a row for each trial


@dataclass
class Outcome:
    columns: Columns  # each of shape (trials, points)
    at_optimum: list[float]  # at each point, how many trials match the optimum; NaN if unknown
    optimum: str | None  # the exact design to compare it with
    own: list[str]  # the columns that were taken on trust
    reads: Reads = field(default_factory=dict)  # the user's files that it was computed from
    notices: list[str] = field(default_factory=list)

    def packed(self) -> bytes:
        """A line of JSON, and then the compressed bytes of the columns."""
        arrays = {name: _compact(values).T for name, values in self.columns.items()}
        layout = {name: [array.dtype.str, array.shape] for name, array in arrays.items()}
        body = b"".join(array.tobytes() for array in arrays.values())
        packer = zlib.compressobj(level=1, strategy=zlib.Z_RLE)
        heading = json.dumps(vars(self) | {"columns": layout}).encode()
        return heading + b"\n" + packer.compress(body) + packer.flush()

    @classmethod
    def unpacked(cls, packed: bytes) -> "Outcome":
        line, _, body = packed.partition(b"\n")
        heading, arrays = json.loads(line), io.BytesIO(zlib.decompress(body))
        columns = {}
        for name, (kind, shape) in heading.pop("columns").items():
            data = arrays.read(np.dtype(kind).itemsize * shape[0] * shape[1])
            columns[name] = np.frombuffer(data, kind).reshape(shape).T
        return cls(columns, **heading)

    @classmethod
    def joined(cls, parts: Sequence["Outcome"]) -> "Outcome":
        """Consecutive ranges of trials as one."""
        first = parts[0]
        if len(parts) == 1:
            return first
        for part in parts:
            check_same_names(first.columns, part.columns)
        columns = {
            name: np.vstack([part.columns[name] for part in parts]) for name in first.columns
        }
        at_optimum = np.sum([part.at_optimum for part in parts], axis=0).tolist()
        return cls(columns, at_optimum, first.optimum, first.own)


def check_same_names(one: Any, other: Any) -> None:
    if set(one) != set(other):
        raise ValueError(
            f"a design must return the same names each time, but gave {[*one]} and then {[*other]}"
        )


def _compact(values: NDArray[Any]) -> NDArray[Any]:
    """Whole numbers in the smallest signed type that holds them."""
    if values.dtype.kind != "i":
        return values
    return values.astype(np.min_scalar_type(-max(int(values.max()), -int(values.min())) - 1))


class Cache:
    """Packed outcomes on disk, so that an interrupted, longer or wider run repeats nothing."""

    def __init__(self, folder: str | Path | None) -> None:
        self._folder = None if folder is None else Path(folder)

    def load(self, key: str, trials: range) -> bytes | None:
        """None if the chunk is missing or damaged, or if a file that it read has changed."""
        if self._folder is None or not (file := self._folder / _name(key, trials)).is_file():
            return None
        checksum, _, packed = file.read_bytes().partition(b"\n")
        if checksum != _checksum(key, trials, packed):
            return None
        reads = json.loads(packed.partition(b"\n")[0])["reads"]
        return packed if all(file_digest(path) == reads[path] for path in reads) else None

    def save(self, key: str, trials: range, packed: bytes) -> None:
        if self._folder is not None:
            content = _checksum(key, trials, packed) + b"\n" + packed
            write_atomically(self._folder / _name(key, trials), content, durable=False)


def _name(key: str, trials: range) -> str:
    return f"{key}/{trials.start}-{trials.stop}.chunk"


def _checksum(key: str, trials: range, packed: bytes) -> bytes:
    return b"%d" % zlib.crc32(packed, zlib.crc32(_name(key, trials).encode()))
