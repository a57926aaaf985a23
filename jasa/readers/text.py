"""From the bytes of a text file to rows of cells."""

import codecs
import csv
import re
from collections.abc import Iterator

from jasa.readers.cells import COMMENT, ONE_COLUMN, SAMPLE, Row, Table, is_number, option

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, which it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Between spaces, a unit belongs to the word before it: "12.5 dB", "SNR (dB)".
_WORD = re.compile(r'"([^"]*)"|(\S+(?:\s+(?:\([^()]*\)|\[[^][]*\]|dbm?(?!\S)))?)', re.I)


def read_text(
    data: bytes, encoding: str | None, decimal: str | None, wide: bool, notes: list[str]
) -> Table:
    """``wide`` says that the caller expects more than one column."""
    text = _decode(data, encoding, notes).replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text:
        raise ValueError("this is not text, nor an xlsx, .npy or .mat file")
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    if declared := re.fullmatch(r'"?sep=([^\w"])"?\W*', lines[0], re.I):
        separator, lines[0] = declared[1], ""
    else:
        separator = _separator(
            [line for line in lines[: 2 * SAMPLE] if line.strip()], decimal, wide
        )
    return Table(_rows(lines, separator), separator)


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    known = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding)
    # Digits and separators have a zero byte in UTF-16, which gives it away without a mark.
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if not known and abs(even - odd) > len(data[:400]) / 4:
        known = "utf-16-be" if even > odd else "utf-16-le"
    try:
        return data.decode(known or "utf-8")
    except LookupError:
        raise ValueError(f"unknown encoding {known!r}; try cp1252, cp1251 or gbk") from None
    except UnicodeDecodeError as error:
        if known:
            row = data[: error.start].count(b"\n") + 1
            raise ValueError(f"row {row} is not valid {known}: {error.reason}") from None
    # Code pages agree on digits, so a wrong one can garble names but not numbers.
    notes.append(f"not UTF-8, so read as cp1252; if names look wrong, pass {option('encoding')}")
    return data.decode("cp1252", "backslashreplace")


def _separator(lines: list[str], decimal: str | None, wide: bool) -> str:
    """The separator that sets numbers free on most lines. The rarer in ordinary text wins ties."""
    lines = lines[:100] + lines[100::10]
    data = [line for line in lines if not COMMENT.match(line)] or lines
    split = {mark: [_split(line, mark) for line in data] for mark in f"\t;|{ONE_COLUMN} ,"}
    fits = {mark: [_fits(cells, mark) for cells in rows] for mark, rows in split.items()}
    best = max(map(sum, fits.values()))
    if not best:
        return max(",\t;| ", key=lambda mark: sum(len(cells) > 1 for cells in split[mark]))
    viable = [mark for mark in fits if 2 * sum(fits[mark]) > best]
    chosen = viable[0]
    if chosen not in (ONE_COLUMN, " "):
        return chosen
    freed = [line for line, fit in zip(data, fits[chosen], strict=True) if fit]
    example = next((line for line in freed if "," in line and '"' not in line), None)
    if example is None or decimal == ",":
        return chosen
    if decimal == "." or (wide and chosen == ONE_COLUMN):
        return ","
    # "12,5" is one number or two. A header tells which, by having a comma or not.
    above = lines[: lines.index(freed[0])]
    if above and re.search(r",(?!\s*(db|lin(ear)?)\W*$)", above[-1], re.I):
        return ","
    if not above:
        raise ValueError(
            f"the comma in {example.strip()[:40]!r} could be a decimal mark or a separator; "
            f"pass ',' or '.' as {option('decimal')}"
        )
    return chosen


def _fits(cells: list[str], separator: str) -> bool:
    # Unless another mark separates the cells, a comma is the separator or a lone decimal mark.
    commas = (cell for cell in cells if "," in cell and separator in (ONE_COLUMN, " "))
    if not all(re.fullmatch(r"[^,.]*\d,\d[^,.]*", cell) and is_number(cell) for cell in commas):
        return False
    return (len(cells) > 1 or separator == ONE_COLUMN) and any(map(is_number, cells))


def _split(line: str, separator: str) -> list[str]:
    """One line on its own, for when no cell can span lines."""
    if separator == ONE_COLUMN:
        return [line.strip().strip('"')] if line.strip() else []
    if separator == " ":
        return [quoted or word for quoted, word in _WORD.findall(line)]
    return next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True))


def _rows(lines: list[str], separator: str) -> Iterator[Row]:
    if separator in (ONE_COLUMN, " "):
        yield from ((n, _split(line, separator)) for n, line in enumerate(lines, 1))
        return
    reader = csv.reader([*lines, ""], delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            if reader.line_num > done + 1:
                # A stray quote would swallow the rows after it, so such a record must be exact.
                record = lines[done : reader.line_num]
                next(csv.reader(record, delimiter=separator, skipinitialspace=True, strict=True))
            yield done + 1, cells
            done = reader.line_num
    except csv.Error as error:
        raise ValueError(f"row {done + 1}: a quote seems not to be closed ({error})") from None
