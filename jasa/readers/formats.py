"""Opening a file by what it holds, whatever it is called."""

import gzip
import io
import json
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from jasa.readers import arrays
from jasa.readers.cells import SNR_NAME, UNSAVED, counts_up, is_number
from jasa.readers.table import SAMPLE, Request, Table, find, listed, option
from jasa.readers.text import Grid, Row, read_text

_KINDS = {b"\x93NUMPY": "NumPy", b"MATLAB 5": "MATLAB", b"MATLAB 7": "MATLAB", b"PAR1": "Parquet"}
_JSON = re.compile(r'\s*(([#/`].*\n)*\[?\s*\{\s*["}]|\[\s*([\[{"]|[-+.\w]+\s*(,|\]\s*$)))')
_UNSUPPORTED = {
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as xlsx or CSV",
    rb"PK.{28}mimetype": "an OpenDocument file; save it as xlsx or CSV",
    rb"\x89HDF": "HDF5; read the SNRs with h5py and save them with numpy.save",
    rb"\x80[\x02-\x05]": "a pickle, which could run code; save the SNRs with numpy.save",
    rb"BZh\d|\xfd7zXZ|7z\xbc|Rar!\x1a|\(\xb5/\xfd|.{257}ustar[\0 ]": "an archive; unpack it first",
    rb"RD[XA]\d\n|X\n\0\0|SQLite format|ARROW1": "R data, Feather or a database; export it as CSV",
    rb"\s*<(\?xml|!DOCTYPE|html)": "XML or HTML; export the table as CSV",
    rb"version \d\s+run ": "an OMNeT++ result; export the SNRs with opp_scavetool export -F CSV-S",
    rb"Octave-1-": "Octave's own format; save it with save -v7",
}
_OPTIONS = {"sheet": "xlsx", "variable": "MATLAB/NumPy", "decimal": "text/xlsx", "encoding": "text"}


@contextmanager
def load(path: Path, request: Request) -> Iterator[Grid | Table]:
    """The one grid or table in the file that the request points to. Text is read as it is used."""
    try:
        arrays.check_size(path.stat().st_size)
        with path.open("rb") as opened:
            file, kind = _identify(opened if opened.seekable() else _in_memory(opened), path.name)
            for keyword, kinds in _OPTIONS.items():
                if getattr(request, keyword) is not None and kind not in kinds:
                    raise ValueError(f"{option(keyword)} is for {kinds} files, not {kind}")
            if kind in ("MATLAB", "NumPy"):
                read = arrays.load_numpy if kind == "NumPy" else arrays.load_matlab
                with _parsing(kind):
                    variables = arrays.fields(read(file))
                yield arrays.choose_variable(variables, request)
            elif kind in ("JSON", "Parquet"):
                yield _records(file, kind)
            else:
                yield _sheet(file, request) if kind == "xlsx" else read_text(file, request)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


@contextmanager
def _parsing(kind: str) -> Iterator[None]:
    """The libraries fail on a damaged file with almost any type of exception."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and names, not values
            yield
    except ImportError as error:
        package = str(error.name).partition(".")[0]
        raise ValueError(f"this {kind} file needs {package}: run pip install {package}") from None
    except Exception as error:
        raise ValueError(f"cannot read it as {kind}: {repr(str(error)[:200])[1:-1]}") from None


def _in_memory(stream: Any) -> IO[bytes]:
    arrays.check_size(len(content := stream.read(arrays.MAX_BYTES + 1)))
    return io.BytesIO(content)


def _identify(file: IO[bytes], name: str, wrappings: int = 0) -> tuple[IO[bytes], str]:
    """The file's content, unpacked, and the name of its format."""
    start = file.read(1024)
    file.seek(0)
    for mark, what in _UNSUPPORTED.items():
        if re.match(mark, start, re.S) or (wrappings > 2 and "archive" in what):
            raise ValueError(f"cannot read this file: it is {what}")
    if start.startswith(b"\x1f\x8b"):
        with _parsing("gzip"):
            file = _in_memory(gzip.open(file))  # noqa: SIM115
        return _identify(file, name.removesuffix(".gz"), wrappings + 1)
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
        return _identify(file, names[0], wrappings + 1)
    if re.search(rb"# name: .*\n# type: ", start):
        # One plain matrix is a table under comments. Anything more would be merged into it.
        types = re.findall(rb"^# (type: .*\w|ndims)", file.read(), re.M)
        if types not in ([b"type: matrix"], [b"type: scalar"]):
            raise ValueError("cannot read this file: it is Octave's text; save it with save -v7")
        file.seek(0)
    if kind := next((kind for mark, kind in _KINDS.items() if start.startswith(mark)), None):
        return file, kind
    if name.lower().endswith(".mat") and b"\0" in start[:20]:  # version 4 has no mark
        return file, "MATLAB"
    is_json = _JSON.match(start.decode(json.detect_encoding(start), "ignore"))
    return file, "JSON" if is_json and not name.endswith((".csv", ".tsv")) else "text"


def _records(file: IO[bytes], kind: str) -> Table:
    """JSON, JSON lines or Parquet, with a column for each field."""
    with _parsing(kind):
        if kind == "Parquet":
            import pyarrow.parquet

            parquet = pyarrow.parquet.ParquetFile(file)
            groups = parquet.metadata.to_dict()["row_groups"]
            arrays.check_size(8 * sum(x["num_values"] for rows in groups for x in rows["columns"]))
            table = parquet.read()
            if not any(field.type.num_fields for field in table.schema):
                return Table(table.to_pandas(ignore_metadata=True))
            content = table.to_pylist()
        else:
            try:
                content = json.loads(file.read(), object_hook=_numbered_as_records)
            except json.JSONDecodeError as error:
                if error.msg != "Extra data":
                    raise
                content = [json.loads(x) for x in re.split("[\r\n]", error.doc) if x.strip()]
        columns = {x: pd.Series(cells, dtype=object) for x, cells in arrays.fields(content).items()}
        if list(columns) == [""]:
            return arrays.as_table(np.array(content, object), "")
        return Table(pd.DataFrame(columns))


def _numbered_as_records(record: dict[str, Any]) -> Any:
    """pandas writes a column as {"0": ..., "1": ...}."""
    return arrays.Records(record.values()) if "0" in record and counts_up(list(record)) else record


def _sheet(file: IO[bytes], request: Request) -> Grid:
    from openpyxl import load_workbook

    with _parsing("xlsx"):
        # A workbook opens with its formulas or with their saved values, and both are needed.
        book = load_workbook(file, keep_links=False)
        saved = load_workbook(file, keep_links=False, data_only=True, read_only=True)
        # XlsxWriter saves 0 for each formula, with this flag. openpyxl reports it where it is not.
        archive = zipfile.ZipFile(file)
        settings = b"".join(archive.read(x) for x in archive.namelist() if "workbook" in x)
        unsaved = (None, 0) if re.search(rb'fullCalcOnLoad="(1|true)', settings) else (None,)
        sheets = {x.title: list(_rows(x, book[x.title], unsaved, request)) for x in saved}
    if request.sheet is None:
        cells = {x: [cell for _, row in sheets[x][:SAMPLE] for cell in row] for x in sheets}
        filled = [name for name in sheets if cells[name]]
        likely = [name for name in filled if any(map(is_number, cells[name]))] or filled
        if not any(SNR_NAME.search(text) for name in likely for text in [name, *cells[name]]):
            likely += filter(SNR_NAME.search, filled)
        if len(likely) != 1 or book[likely[0]].sheet_state != "visible":
            choices = f"the sheets are {listed(filled)}; {request.advice('sheet')}"
            raise ValueError(choices if filled else "no sheet holds numbers")
    name = list(sheets)[find(list(sheets), request.sheet or likely[0], "sheet")]
    request.notes.append(f"read sheet {name!r}")
    if hidden := [n for n, row in book[name].row_dimensions.items() if row.hidden]:
        request.notes.append(f"read the hidden rows too: {listed(hidden)}")
    return Grid(sheets[name])


def _rows(saved: Any, sheet: Any, unsaved: tuple[Any, ...], request: Request) -> Iterator[Row]:
    saved.reset_dimensions()  # one stray format can stretch a sheet to a million rows
    downwards = (area.left for area in sheet.merged_cells if area.min_col == area.max_col)
    merged = {place: places[0] for places in downwards for place in places}  # A name spans rows.
    rows = list(saved.rows)
    for row, stored in enumerate(rows, 1):
        places = [merged.get((row, j), (row, j)) for j in range(1, len(stored) + 1)]
        cells = [rows[i - 1][j - 1] for i, j in places]
        texts = ["" if cell.value is None else str(cell.value).strip() for cell in cells]
        for j, cell in enumerate(cells):
            if cell.value in unsaved and cell.data_type == "n":
                texts[j] = UNSAVED if sheet.cell(*places[j]).data_type == "f" else texts[j]
            elif isinstance(cell.value, float):
                texts[j] = texts[j].removesuffix(".0").replace(".", request.decimal or ".")
        if filled := [j for j, text in enumerate(texts) if text]:
            yield row, texts[: filled[-1] + 1]
