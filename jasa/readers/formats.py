"""Opening a file by what it holds, whatever it is called."""

import bz2
import gzip
import io
import json
import lzma
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from jasa.readers import arrays
from jasa.readers.cells import (
    SAMPLE,
    SNR_NAME,
    UNSAVED,
    Request,
    Row,
    Table,
    is_number,
    listed,
    option,
)
from jasa.readers.text import Grid, read_text

_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh9": bz2, b"\xfd7zXZ": lzma}
_KINDS = {b"\x93NUMPY": "NumPy", b"MATLAB 5": "MATLAB", b"MATLAB 7": "MATLAB", b"PAR1": "Parquet"}
_UNSUPPORTED = {
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as xlsx or CSV",
    rb"PK.{28}mimetype": "an OpenDocument file; save it as xlsx or CSV",
    rb"\x89HDF": "HDF5; read the SNRs with h5py and save them with numpy.save",
    rb"\x80[\x02-\x05]": "a pickle, which could run code; save the SNRs with numpy.save",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar[\0 ]": "an archive; unpack it first",
    rb"RD[XA]\d\n|X\n\0\0": "R data; export it with write.csv",
    rb"SQLite format|ARROW1": "a database or a Feather file; export the table as CSV",
    rb"\s*<[?!a-z]+[ >]": "XML or HTML; export the table as CSV",
    rb"version \d\s+run ": "an OMNeT++ result; export the SNRs with opp_scavetool export -F CSV-S",
    rb"Octave-1-": "Octave's own format; save it with save -v7",
}
_OPTIONS = {
    "sheet": ["xlsx"],
    "variable": ["MATLAB", "NumPy"],
    "decimal": ["text", "xlsx"],
    "encoding": ["text"],
}


@contextmanager
def load(path: Path, request: Request, phases: bool = False) -> Iterator[Grid | Table]:
    """The one grid or table in the file that the request points to. Text is read as it is used."""
    try:
        arrays.check_size(path.stat().st_size)
        with path.open("rb") as opened:
            file, kind = _identify(opened if opened.seekable() else _in_memory(opened), path)
            yield _read(file, kind, request, phases)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _read(file: IO[bytes], kind: str, request: Request, phases: bool) -> Grid | Table:
    for keyword, kinds in _OPTIONS.items():
        if getattr(request, keyword) is not None and kind not in kinds:
            raise ValueError(f"{option(keyword)} is for {' and '.join(kinds)} files, not {kind}")
    if kind == "text":
        return read_text(file, request)
    if kind not in ("MATLAB", "NumPy"):
        return _sheet(file, request) if kind == "xlsx" else _records(file, kind)
    with _parsing(kind):
        content = arrays.load_numpy(file) if kind == "NumPy" else arrays.load_matlab(file)
        variables = arrays.fields(content)
    return arrays.choose_variable(variables, request.variable, phases)


@contextmanager
def _parsing(kind: str) -> Iterator[None]:
    """The libraries fail on a damaged file with almost any type of exception."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and names, not values
            yield
    except Exception as error:
        cause = "".join(x if x.isprintable() else " " for x in str(error)[:200])
        raise ValueError(f"cannot read it as {kind}: {cause}") from None


def _in_memory(stream: IO[bytes]) -> IO[bytes]:
    file = io.BytesIO()
    while piece := stream.read(2**20):
        arrays.check_size(file.tell() + len(piece))
        file.write(piece)
    return file


def _identify(file: IO[bytes], path: Path, wrappings: int = 0) -> tuple[IO[bytes], str]:
    """The file's content, unpacked, and the name of its format."""
    file.seek(0)
    start = file.read(1024)
    file.seek(0)
    for mark, what in _UNSUPPORTED.items():
        if re.match(mark, start, re.S) or (wrappings > 2 and "archive" in what):
            raise ValueError(f"cannot read this file: it is {what}")
    for mark, module in _PACKED.items():
        if start.startswith(mark):
            with _parsing(module.__name__):
                file = _in_memory(module.open(file))
            return _identify(file, path.with_suffix(""), wrappings + 1)
    if start.startswith(b"PK\x03\x04"):
        with _parsing("a zip archive"):
            archive = zipfile.ZipFile(file)
            arrays.check_size(sum(member.file_size for member in archive.infolist()))
            names = [x for x in archive.namelist() if not re.search(r"/$|__MACOSX|\.DS_Store", x)]
            file.seek(0)
            if all(name.endswith(".npy") for name in names) or "[Content_Types].xml" in names:
                return file, "NumPy" if names[0].endswith(".npy") else "xlsx"
            if len(names) > 1:
                raise ValueError(f"it holds {listed(names)}; unpack the one to read")
            file = _in_memory(archive.open(names[0]))
        return _identify(file, Path(names[0]), wrappings + 1)
    if kind := next((kind for mark, kind in _KINDS.items() if start.startswith(mark)), None):
        return file, kind
    if path.suffix.lower() == ".mat" and b"\0" in start[:20]:  # version 4 has no mark
        return file, "MATLAB"
    if re.search(rb"# name: .*\n# type: ", start):
        # One plain matrix is a table under comments. Anything more would be merged into it.
        kinds = re.findall(rb"^# (type: .*\w|ndims)", file.read(), re.M)
        if kinds not in ([b"type: matrix"], [b"type: scalar"]):
            raise ValueError("cannot read this file: it is Octave's text; save it with save -v7")
        file.seek(0)
    text = start.decode(json.detect_encoding(start), "ignore")
    return file, "JSON" if re.match(
        r'\s*(\{\s*["}]|\[\s*([\[{"]|[-+.\w]+\s*(,|\]\s*$)))', text
    ) else "text"


def _records(file: IO[bytes], kind: str) -> Table:
    """JSON, JSON lines or Parquet, with a column for each field."""
    with _parsing(kind):
        if kind == "Parquet":
            parquet = arrays.extra("pyarrow.parquet").ParquetFile(file)
            arrays.check_size(8 * parquet.metadata.num_rows * parquet.metadata.num_columns)
            table = parquet.read()
            if not any(field.type.num_fields for field in table.schema):
                return Table(table.to_pandas(ignore_metadata=True))
            content = table.to_pylist()
        else:
            data = file.read()
            text = data.decode(json.detect_encoding(data))
            try:
                content = json.loads(text)
            except json.JSONDecodeError as error:
                if error.msg != "Extra data":
                    raise
                content = [json.loads(line) for line in text.split("\n") if line.strip()]
        columns = arrays.fields(content)
        if list(columns) == [""]:
            return arrays.Array("", np.array(content, float))
        return Table(
            pd.DataFrame({x: pd.Series(cells, dtype=object) for x, cells in columns.items()})
        )


def _sheet(file: IO[bytes], request: Request) -> Grid:
    from openpyxl import load_workbook

    with _parsing("xlsx"):
        # A workbook opens with its formulas or with their saved values, and both are needed.
        formulas = load_workbook(file, keep_links=False)
        computed = any(x.data_type == "f" for sheet in formulas for x in sheet._cells.values())
        book = load_workbook(file, keep_links=False, data_only=True) if computed else formulas
        sheets = {x.title: _rows(x, formulas[x.title], request.decimal or ".") for x in book}
    filled = [name for name, rows in sheets.items() if rows]
    if request.sheet is None:
        cells = {x: [cell for _, row in sheets[x][:SAMPLE] for cell in row] for x in filled}
        likely = [x for x in filled if any(map(is_number, cells[x]))] or filled
        if len(likely) == 1 and book[likely[0]].sheet_state != "visible":
            likely = filled
        elif not SNR_NAME.search(" ".join(x for name in likely for x in [name, *cells[name]])):
            likely += [x for x in filled if x not in likely and SNR_NAME.search(x)]
        if len(likely) != 1:
            choices = f"several sheets: {listed(likely)}; choose one with {option('sheet')}"
            raise ValueError(choices if likely else "no sheet holds numbers")
    name = likely[0] if request.sheet is None else arrays.find_name("sheet", request.sheet, sheets)
    request.notes.append(f"read sheet {name!r}")
    dimensions = book[name].row_dimensions
    if hidden := [n for n, _ in sheets[name] if n in dimensions and dimensions[n].hidden]:
        request.notes.append(f"read the hidden rows too: {listed(hidden)}")
    return Grid(sheets[name])


def _rows(sheet: Any, formulas: Any, decimal: str) -> list[Row]:
    # Only the cells that exist are visited: one stray format can stretch a sheet to a million rows.
    texts = {}
    for where, cell in sheet._cells.items():
        if isinstance(cell.value, float):
            texts[where] = repr(cell.value).removesuffix(".0").replace(".", decimal)
        elif cell.value is not None and str(cell.value).strip():
            texts[where] = str(cell.value).strip()
        elif cell.data_type == "n" and formulas.cell(*where).data_type == "f":
            texts[where] = UNSAVED
    for merged in sheet.merged_cells:  # a name merged down several rows belongs to each
        if merged.left[0] in texts and merged.min_col == merged.max_col:
            texts |= dict.fromkeys(merged.left, texts[merged.left[0]])
    rows = []
    for n, places in groupby(sorted(texts), key=lambda where: where[0]):
        width = max(column for _, column in places)
        rows.append((n, [texts.get((n, j), "") for j in range(1, width + 1)]))
    return rows
