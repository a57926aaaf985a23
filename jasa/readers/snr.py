"""`read_snr`: measured SNRs from the files people have."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from jasa.model import checks
from jasa.model.checks import Floats, Ints
from jasa.readers.cells import Array, Selection, Table, counted, listed, option
from jasa.readers.columns import column_of_array, column_of_table
from jasa.readers.formats import load
from jasa.readers.matrix import matrix_of_array, matrix_of_table
from jasa.readers.numbers import to_numbers
from jasa.readers.units import to_linear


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
    """

    snr: Floats
    ids: list[str] | None
    skipped: int
    notes: list[str]
    positions: Ints
    axis: str

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.snr, dtype, copy=copy)

    def __len__(self) -> int:
        return len(self.snr)


def read_snr(
    path: str | Path,
    *,
    column: str | int | None = None,
    unit: str | None = None,
    id_column: str | int | None = None,
    missing: Iterable[str | float] | str | float = (),
    sheet: str | None = None,
    variable: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    matrix: bool = False,
    transpose: bool = False,
) -> Measurements:
    """Read SNRs from CSV, TSV, whitespace text, xlsx, .npy, .npz or .mat, of up to 1 GB.

    Where the file is ambiguous, a ValueError names the argument that settles it.

    Args:
        path: the file.
        column: a name in any letter case, or a number counted from 1.
        unit: "db" or "linear". By default it comes from the header, the cells or negative values.
        id_column: names the annotators; the samples of each are averaged on the linear scale.
        missing: markers of a missing value, besides blanks, "-", "n/a" and "NaN".
        sheet: of an xlsx file.
        variable: of a .mat or .npz file, or a field of a structured array.
        decimal: "." or ",".
        encoding: of a text file that is neither UTF-8 nor UTF-16.
        matrix: read annotators × sub-channels. A missing value is then a dead link.
        transpose: the matrix has a column for each annotator.
    """
    if unit is not None:
        unit = checks.one_of("unit", str(unit).lower(), ("db", "linear"))
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', got {decimal!r}")
    if matrix and column is not None:
        raise ValueError(f"a matrix is read whole, so {option('column')} does not apply")
    if transpose and not matrix:
        raise ValueError("only a matrix can be transposed: add --selective (matrix=True in Python)")
    if isinstance(missing, str) or not isinstance(missing, Iterable):
        missing = [missing]
    markers = [str(marker) for marker in missing]
    wide = matrix or id_column is not None or str(column) == "2"
    notes: list[str] = []
    try:
        source = load(
            Path(path),
            notes,
            sheet=sheet,
            variable=variable,
            decimal=decimal,
            encoding=encoding,
            wide=wide,
        )
        selection = _select(source, column, id_column, matrix, notes)
        separator = source.separator if isinstance(source, Table) else None
        values, cells_in_db = to_numbers(selection, markers, decimal, separator, notes)
        if np.isnan(values).all():
            raise ValueError("every value is missing" if values.size else "there are no values")
        snr = to_linear(values, selection, unit, cells_in_db, notes)
        across = transpose if matrix else len(selection.columns) > 1
        return _by_annotator(snr, selection, matrix, across, id_column is not None, notes)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _select(
    source: Table | Array,
    column: str | int | None,
    id_column: str | int | None,
    matrix: bool,
    notes: list[str],
) -> Selection:
    if isinstance(source, Array):
        if matrix:
            return matrix_of_array(source, id_column)
        return column_of_array(source, column, id_column)
    if matrix:
        return matrix_of_table(source, id_column, notes)
    return column_of_table(source, column, id_column, notes)


def _by_annotator(
    snr: Floats, selection: Selection, matrix: bool, across: bool, average: bool, notes: list[str]
) -> Measurements:
    """One row for each annotator, without the missing values."""
    gaps = np.isnan(snr)
    if skipped := int(gaps.sum()):
        what = "took as a dead link" if matrix else "skipped"
        place = selection.place(int(gaps.argmax()))
        notes.append(f"{what} {counted(skipped, 'missing value')}, the first in {place}")
    snr = snr.reshape(len(selection.rows), len(selection.columns))
    ids, positions = selection.row_names, np.asarray(selection.rows)
    if across:
        snr, ids, positions = snr.T, selection.column_names, np.asarray(selection.columns)
    elif average and ids is not None:
        snr, ids, positions = _averaged(snr, ids, positions, notes)
    if matrix:
        snr = np.nan_to_num(snr)
        notes.append(
            f"read {counted(len(snr), 'annotator')} × {counted(snr.shape[1], 'sub-channel')}"
        )
    else:
        kept = np.flatnonzero(~np.isnan(snr[:, 0]))
        if ids is not None and len(kept) < len(ids):
            lost = listed(ids[k] for k in np.flatnonzero(np.isnan(snr[:, 0])))
            notes.append(f"left out the annotators with no value: {lost}")
            ids = [ids[k] for k in kept]
        snr, positions = snr[kept, 0], positions[kept]
    return Measurements(snr, ids, skipped, notes, positions, "column" if across else "row")


def _averaged(
    snr: Floats, ids: list[str], rows: Ints, notes: list[str]
) -> tuple[Floats, list[str], Ints]:
    """The mean of each id's samples, in order of first appearance."""
    present = ~np.isnan(snr)
    ids = [unicodedata.normalize("NFKC", name) for name in ids]
    order = {name: k for k, name in enumerate(dict.fromkeys(ids))}
    owner = np.array([order[name] for name in ids])
    if (unnamed := (owner == order.get("")) & present.any(axis=1)).any():
        raise ValueError(f"row {rows[unnamed.argmax()]} has a value but no id")
    alike: dict[str, str] = {}
    for name in order:
        if (twin := alike.setdefault(name.casefold().rstrip("."), name)) != name:
            notes.append(
                f"kept ids apart that are spelt almost alike, such as {listed([twin, name])}"
            )
            break
    totals, samples = np.zeros((2, len(order), snr.shape[1]))
    np.add.at(totals, owner, np.nan_to_num(snr))
    np.add.at(samples, owner, present)
    if len(order) < len(ids):
        notes.append(
            f"averaged {len(ids):,} rows into {counted(len(order), 'id')}, on the linear scale"
        )
    _, first = np.unique(owner, return_index=True)
    return totals / np.where(samples, samples, np.nan), list(order), rows[first]
