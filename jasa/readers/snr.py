"""`read_snr` and `read_channels`: measurements from the files people have."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike, NDArray
from pandas.api.types import is_list_like

from jasa.model import checks
from jasa.model.checks import Floats, Ints
from jasa.readers.arrays import Array
from jasa.readers.cells import MISSING, Column, Request, cleaned, counted, listed, option, plain
from jasa.readers.columns import Choice, choose
from jasa.readers.formats import load
from jasa.readers.numbers import Numbers, place, to_linear


@dataclass(frozen=True, eq=False)
class Measurements:
    """SNRs read from a file. The solvers take it as they take an array.

    Attributes:
        snr: linear; shape (annotators,), or (annotators, sub-channels) for a matrix.
        ids: each annotator's name, if the file gives them.
        skipped: how many values were missing.
        notes: what the reader left out or inferred.
        positions: the row of the file, counted from 1, in which each annotator first appears.
        axis: "row", or "column" if annotators lie side by side and positions are columns.
        errors: annotators × the columns given as ``errors``.
        channels: complex, annotators × antennas, from `read_channels`.
    """

    snr: Floats
    ids: list[str] | None
    skipped: int
    notes: list[str]
    positions: Ints
    axis: str
    errors: Floats | None = None
    channels: NDArray[np.complex128] | None = None

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.snr, dtype, copy=copy)

    def __len__(self) -> int:
        return len(self.snr)


class _Rows(NamedTuple):
    """Linear SNRs, and the error rates and ids beside them, labelled by their place in the file."""

    snr: pd.DataFrame
    errors: pd.DataFrame
    keys: pd.DataFrame


def read_snr(
    path: str | Path,
    *,
    column: Column | Sequence[Column] | None = None,
    unit: str | None = None,
    id_column: Column | Sequence[Column] | None = None,
    missing: Iterable[str | float] | str | float = (),
    sheet: str | None = None,
    variable: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    matrix: bool = False,
    transpose: bool = False,
    errors: Column | Sequence[Column] | None = None,
) -> Measurements:
    """Read SNRs from text, xlsx, NumPy, MATLAB, JSON or Parquet, zipped or not, of up to 1 GB.

    Where the file is ambiguous, a ValueError names the argument that settles it.

    Args:
        path: the file.
        column: a name in any letter case, or a number counted from 1. Several columns are several
            annotators, or with ``matrix`` the sub-channels.
        unit: "db" or "linear". By default it comes from the header, the cells or negative values.
        id_column: one or several that name annotators; samples are averaged on the linear scale.
        missing: markers of a missing value, besides blanks, "-", "n/a" and "NaN".
        sheet: of an xlsx file.
        variable: of a .mat or .npz file, or a field of a structured array.
        decimal: "." or ",".
        encoding: of a text file that is neither UTF-8 nor UTF-16.
        matrix: read annotators × sub-channels. A missing value is then a dead link.
        transpose: the matrix has a column for each annotator.
        errors: columns with each annotator's chance of a wrong vote, for `jasa.solve_skilled`.
    """
    if unit is not None:
        unit = checks.one_of("unit", str(unit).lower(), ("db", "linear"))
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', got {decimal!r}")
    if matrix and len(_several(column)) == 1:
        raise ValueError(f"a matrix has several columns, so repeat {option('column')} or omit it")
    if transpose and not matrix:
        raise ValueError("only a matrix can be transposed: add --selective (matrix=True in Python)")
    request = Request(_several(column), _several(id_column), _several(errors), matrix=matrix)
    request.missing = MISSING | {plain(str(marker)) for marker in _several(missing)}
    request.sheet, request.variable = sheet, variable
    request.decimal, request.encoding = decimal, encoding
    with load(Path(path), request) as source:
        return _measure(choose(source, request), request, unit, transpose)


def read_channels(path: Path, variable: str | None, transpose: bool) -> Measurements:
    """Complex channels, annotators × antennas, and each annotator's SNR under its own beam."""
    with load(path, Request(variable=variable), phases=True) as array:
        if not isinstance(array, Array) or array.frame.to_numpy().dtype.kind != "c":
            raise ValueError("beams need a complex array, annotators × antennas, in .npy or .mat")
    channels = array.frame.to_numpy(complex).T if transpose else array.frame.to_numpy(complex)
    shape = f"{counted(len(channels), 'annotator')} × {counted(channels.shape[1], 'antenna')}"
    notes = [f"read {array.describe([])} as {shape}"]
    snr, positions = (abs(channels) ** 2).sum(axis=1), np.arange(len(channels)) + 1
    axis = "column" if transpose else "row"
    return Measurements(snr, None, 0, notes, positions, axis, channels=channels)


def _several(given: Any) -> list[Any]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [] if given is None else [given]
    return list(given)


def _measure(choice: Choice, request: Request, unit: str | None, transpose: bool) -> Measurements:
    notes, matrix = request.notes, request.matrix
    snr, errors, keys = _read_columns(choice, request, unit)
    notes.append(f"read {choice.table.describe(choice.snr)}")
    gaps = snr.isna().to_numpy()
    if skipped := int(gaps.sum()):
        what = "took as a dead link" if matrix else "skipped"
        notes.append(f"{what} {counted(skipped, 'missing value')}, the first in {place(snr, gaps)}")
    if (wrong := ~((errors > 0) & (errors <= 0.5)).to_numpy(bool) & ~gaps[:, :1]).any():
        value = errors.to_numpy().flat[wrong.argmax()]
        raise ValueError(f"{place(errors, wrong)}: {value:g} is no error rate in (0, 0.5]")

    if across := transpose if matrix else snr.shape[1] > 1:
        if choice.errors or (request.ids and not matrix):
            raise ValueError("each column is an annotator, so none can hold ids or errors")
        if not matrix and len(snr) > 1:
            notes.append("took each column as an annotator, averaged on the linear scale")
        names = [choice.table.names[j] for j in choice.snr]
        keys = pd.DataFrame({0: names} if all(names) and len(names) == snr.shape[1] else {})
        snr = (snr.T if matrix else snr.mean().to_frame()).set_axis(snr.columns + 1)
    elif request.ids or not snr.index.is_unique:
        snr, errors, keys = _averaged(snr, errors, keys, notes)
    ids = ["/".join(parts) for parts in keys.to_numpy()] if keys.size else []

    kept = snr.notna().to_numpy()[:, 0] | matrix
    if matrix:
        notes.append(
            f"read {counted(len(snr), 'annotator')} × {counted(snr.shape[1], 'sub-channel')}"
        )
    elif ids and not kept.all():
        notes.append(f"left out the annotators with no value: {listed(compress(ids, ~kept))}")
    return Measurements(
        snr=np.nan_to_num(snr.to_numpy()) if matrix else snr.to_numpy()[kept, 0],
        ids=list(compress(ids, kept)) if any(ids) else None,
        skipped=skipped,
        notes=list(dict.fromkeys(notes)),
        positions=snr.index.to_numpy()[kept],
        axis="column" if across else "row",
        errors=errors.to_numpy()[kept] if choice.errors else None,
    )


def _read_columns(choice: Choice, request: Request, unit: str | None) -> _Rows:
    numbers = Numbers(request, choice.table.separator)
    values, others = [], []
    for block in choice.table.blocks(choice.snr + choice.errors, choice.ids):
        values.append(numbers(_spread(block[choice.snr], request.matrix)))
        if choice.errors:
            block[choice.errors] = numbers(block[choice.errors])
        block = block[choice.errors + choice.ids]
        others.append(block if len(block) == len(values[-1]) else block.loc[values[-1].index])
    snr, other = pd.concat(values), pd.concat(others)
    del values, others
    if snr.isna().all(axis=None):
        raise ValueError("every value is missing" if snr.size else "there are no values")
    snr = to_linear(snr, choice.heading, unit, numbers.unit, request.notes)
    return _Rows(snr, other[choice.errors], other[choice.ids].apply(cleaned))


def _spread(block: pd.DataFrame, matrix: bool) -> pd.DataFrame:
    """A list in a cell holds an annotator's samples, or in a matrix its sub-channels."""
    column = block.iloc[:, 0]
    if block.shape[1] > 1 or column.dtype != object or not any(map(is_list_like, column)):
        return block
    cells = column.explode().infer_objects()
    if not matrix:
        return cells.to_frame()
    if cells.index.value_counts().nunique() > 1:
        raise ValueError("the rows differ in length, so they are no matrix")
    return pd.DataFrame(cells.to_numpy().reshape(len(block), -1), block.index)


def _averaged(
    snr: pd.DataFrame, errors: pd.DataFrame, keys: pd.DataFrame, notes: list[str]
) -> _Rows:
    """The means for each id, or without ids for each row, in order of first appearance."""
    if (unnamed := (keys.to_numpy() == "").any(axis=1) & snr.notna().any(axis=1)).any():
        raise ValueError(f"row {unnamed.idxmax()} has a value but no id")
    owner = keys.groupby(list(keys) or snr.index, sort=False).ngroup().to_numpy()
    first = ~pd.Index(owner).duplicated()
    loose = keys[first].map(lambda name: name.casefold().rstrip("."))
    if (twins := keys[first][loose.duplicated(keep=False).to_numpy()] if keys.size else keys).size:
        notes.append(f"kept ids apart that are spelt almost alike: {listed(twins.iloc[:, 0])}")
    if not first.all():
        count = counted(int(first.sum()), "annotator")
        notes.append(f"averaged {len(snr):,} samples into {count}, on the linear scale")
    means = snr.groupby(owner).mean().set_axis(snr.index[first])
    return _Rows(means, errors.groupby(owner).mean(), keys[first])
