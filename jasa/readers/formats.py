"""Opening a file by what it holds, whatever it is called. Nothing is ever unpickled."""

import io
import warnings
import zipfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from jasa.model import checks
from jasa.readers.cells import SNR_NAME, Array, Row, Table, is_number, listed, option
from jasa.readers.text import read_text

MAX_BYTES = 10**9

_UNSUPPORTED = {
    (b"\xd0\xcf\x11\xe0",): "an old or password-protected Excel file; save it as xlsx or CSV",
    (b"MATLAB 7.3", b"\x89HDF"): "an HDF5 or MATLAB 7.3 file; save it with save(..., '-v7')",
    (b"\x1f\x8b", b"\xfd7zXZ"): "compressed; unpack it first",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a pickle, which could run code",
}


def load(
    path: Path,
    notes: list[str],
    *,
    sheet: str | None = None,
    variable: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    wide: bool = True,
) -> Table | Array:
    """The one table or array in the file that the options point to."""
    _check_size(path.stat().st_size)
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    _check_size(len(data))  # a pipe has no size beforehand
    kind = _kind(data, path)
    for keyword, value, kinds in [
        ("sheet", sheet, ["xlsx"]),
        ("variable", variable, ["MATLAB", "NumPy"]),
        ("decimal", decimal, ["text", "xlsx"]),
        ("encoding", encoding, ["text"]),
    ]:
        if value is not None and kind not in kinds:
            raise ValueError(f"{option(keyword)} is for {' and '.join(kinds)} files, not {kind}")
    if kind == "text":
        return read_text(data, encoding, decimal, wide, notes)
    if kind == "xlsx":
        return _sheet(data, sheet, decimal or ".", notes)
    return _variable(data, kind, variable, notes)


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError("it holds more than the limit of 1 GB; save the SNRs alone, as .npy")


def _kind(data: bytes, path: Path) -> str:
    for marks, what in _UNSUPPORTED.items():
        if data.startswith(marks):
            raise ValueError(f"cannot read this file: it is {what}")
    if data.startswith(b"\x93NUMPY"):
        return "NumPy"
    if data.startswith(b"MATLAB 5") or (path.suffix.lower() == ".mat" and b"\0" in data[:20]):
        return "MATLAB"
    if not data.startswith(b"PK\x03\x04"):
        return "text"
    with _parsing("xlsx"):
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    _check_size(sum(member.file_size for member in members))
    return "NumPy" if all(member.filename.endswith(".npy") for member in members) else "xlsx"


@contextmanager
def _parsing(kind: str) -> Iterator[None]:
    """The libraries fail on a damaged file with almost any type of exception."""
    try:
        yield
    except Exception as error:
        raise ValueError(f"cannot read it as {kind}: {str(error)[:200]!r}") from None


def _choose(what: str, name: str | None, names: Collection[str], likely: list[str]) -> str:
    if name is not None:
        alike = [known for known in names if known.casefold() == str(name).casefold()]
        return alike[0] if len(alike) == 1 else checks.one_of(what, name, names)
    if not likely:
        raise ValueError(f"no {what} holds numbers")
    if len(likely) > 1:
        raise ValueError(f"several {what}s: {listed(likely)}; choose one with {option(what)}")
    return likely[0]


def _sheet(data: bytes, name: str | None, decimal: str, notes: list[str]) -> Table:
    import openpyxl

    def rows(sheet: Any) -> Iterator[Row]:
        sheet.reset_dimensions()  # some writers state them wrongly, which would cut the sheet short
        with _parsing("xlsx"):
            for n, values in enumerate(sheet.iter_rows(values_only=True), 1):
                yield n, [_cell_text(value, decimal) for value in values]

    with _parsing("xlsx"), warnings.catch_warnings(action="ignore"):  # about styles, not values
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    tables = {sheet.title: Table(rows(sheet)) for sheet in book.worksheets}
    filled = [title for title, table in tables.items() if table.head]
    numeric = [x for x in filled if any(is_number(c) for _, row in tables[x].head for c in row)]
    chosen = _choose("sheet", name, tables, numeric or filled)
    if name is None and len(filled) > 1:
        notes.append(f"read sheet {chosen!r}, the only one with numbers")
    return tables[chosen]


def _cell_text(value: object, decimal: str) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace(".", decimal)
    return "" if value is None else str(value)


def _variable(data: bytes, kind: str, name: str | None, notes: list[str]) -> Array:
    from scipy.io import loadmat

    with _parsing(kind):
        if kind == "MATLAB":
            content = loadmat(io.BytesIO(data))
        else:
            content = np.load(io.BytesIO(data), allow_pickle=False)
        arrays = dict(_numeric(content, ""))
    likely = [key for key in arrays if arrays[key].size > 1] or list(arrays)
    chosen = _choose("variable", name, arrays, [x for x in likely if SNR_NAME.search(x)] or likely)
    if name is None and len(arrays) > 1:
        notes.append(f"read variable {chosen!r}, of {listed(arrays)}")
    values = arrays[chosen].squeeze() if arrays[chosen].ndim > 2 else arrays[chosen]
    values = values.reshape(-1, 1) if values.ndim < 2 else values
    return Array(chosen, checks.real_array(chosen or "the array", values, "rows", "columns"))


def _numeric(content: Any, name: str) -> Iterator[tuple[str, Any]]:
    """Every numeric array, with the fields of structures named as in MATLAB: ``run.snr``."""
    if isinstance(content, Mapping):
        fields = [key for key in content if not key.startswith("__")]
    elif not isinstance(content, np.ndarray):
        return
    elif content.dtype.kind == "O" and content.size == 1:
        yield from _numeric(content.item(), name)
        return
    else:
        fields = list(content.dtype.names or ())
        if content.dtype.kind in "fiuc":
            yield name, content
    for key in fields:
        yield from _numeric(content[key], f"{name}.{key}" if name else key)
