"""From cells to numbers: decimal marks, missing values and units written in the cell."""

import math
import re
from collections.abc import Collection
from contextlib import suppress

import numpy as np

from jasa.model.checks import Floats
from jasa.readers.cells import MISSING, Selection, is_number, listed, option, plain


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{thousands}' ]\d{{3}})+|\d+"
    digits = rf"(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"([+-]? ?(?:(?:{digits})(?:e[+-]?\d+)?|inf(?:inity)?))\s*(db[a-z]*)?")


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_AS_PYTHON = {".": str.maketrans("", "", ",' "), ",": str.maketrans(",", ".", ".' ")}
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+")


def to_numbers(
    selection: Selection,
    missing: Collection[str],
    decimal: str | None,
    separator: str | None,
    notes: list[str],
) -> tuple[Floats, bool]:
    """The cells as numbers, NaN where missing, and whether any was written with "dB"."""
    markers = MISSING | {plain(marker) for marker in missing}
    values, in_db = selection.cells, False
    if isinstance(values, list):
        cells = ["" if cell in markers else cell for cell in map(plain, values)]
        mark = decimal or _decimal_mark(cells, selection, separator)
        if mark == "," and not decimal:
            notes.append("read commas as decimal marks")
        values, in_db = _parse(cells, selection, mark)
    # By value too, so that the marker 0 also stands for 0.0.
    numeric = [x for marker in markers if (x := _number(marker, ".") or _number(marker, ","))]
    return np.where(np.isin(values, [value for value, _ in numeric]), np.nan, values), in_db


def _number(cell: str, decimal: str) -> tuple[float, str | None] | None:
    match = _NUMBER[decimal].fullmatch(cell)
    return (float(match[1].translate(_AS_PYTHON[decimal])), match[2]) if match else None


def _parse(cells: list[str], selection: Selection, decimal: str) -> tuple[Floats, bool]:
    # Most columns are plain, and then NumPy is several times faster than the pattern.
    if decimal == "." and not re.search(r"[^\d.e+-]", "".join(cells)):
        with suppress(ValueError):
            return np.array([cell or "nan" for cell in cells], float), False
    values, in_db = np.full(len(cells), math.nan), False
    for i, cell in enumerate(cells):
        if not cell:
            continue
        number = _number(cell, decimal)
        if number is None or number[1] not in (None, "db"):
            if number:
                cause = "is a power, not an SNR; subtract the noise power, in the same unit"
            elif is_number(cell) and ("," in cell or decimal == ","):
                cause = f"is not a number with {decimal!r} as the decimal mark"
            else:
                cause = f"is not a number; if it means no value, add it with {option('missing')}"
            raise ValueError(f"{selection.place(i)}: {listed([selection.cells[i]])} {cause}")
        values[i] = number[0]
        in_db = in_db or number[1] is not None
    return values, in_db


def _decimal_mark(cells: list[str], selection: Selection, separator: str | None) -> str:
    commas = [i for i, cell in enumerate(cells) if "," in cell and is_number(cell)]
    if not commas:
        return "."
    if both := next((cells[i] for i in commas if "." in cells[i]), None):
        return max(",.", key=both.rfind)
    if point := next((cell for cell in cells if "." in cell), None):
        doubt = f"has a comma, but {listed([point])} has a point"
    elif separator != ";" and all(_THOUSANDS.fullmatch(cells[i]) for i in commas):
        doubt = "has a comma that could mark decimals or thousands"
    else:
        return ","
    raise ValueError(
        f"{selection.place(commas[0])}: {listed([cells[commas[0]]])} {doubt}; "
        f"pass ',' or '.' as {option('decimal')}"
    )
