"""From cells to linear SNRs: decimal marks, missing values, and dB or linear."""

import re
import warnings

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from jasa.readers.cells import SNR_NAME, UNSAVED, Request, as_text, is_number, listed, option, plain
from jasa.readers.columns import SEVERAL

# No link comes near this. A larger value is linear after all, or a marker such as 9999.
MAX_DB = 200
# No receiver reports an SNR below this, but most received powers in dBm are.
POWER_DB = -40


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{thousands}' ]\d{{3}})+|\d+"
    digits = rf"(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"([+-]? ?(?:(?:{digits})(?:e[+-]?\d+)?|inf(?:inity)?))\s*(db[a-z]*)?")


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_AS_PYTHON = {".": str.maketrans("", "", ",' "), ",": str.maketrans(",", ".", ".' ")}
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+")
_UNIT = re.compile(r"(?:(?<![a-z])|(?<=nr)|(?<=nir))(db[mw]?|decibel|lin)(?:ear|s)?(?![a-z])")


def place(block: pd.DataFrame, where: NDArray[np.bool_]) -> str:
    """The first of these cells, for a message."""
    row, column = divmod(int(where.argmax()), block.shape[1])
    return f"row {block.index[row]}, column {block.columns[column] + 1}"


class Numbers:
    """Converts block after block. ``unit`` becomes the one that the cells themselves show."""

    def __init__(self, request: Request, separator: str | None) -> None:
        self._request, self._separator = request, separator
        self.unit: str | None = None

    def __call__(self, block: pd.DataFrame) -> pd.DataFrame:
        values = block.to_numpy()
        if values.dtype.kind == "c":
            values, self.unit = values.real**2 + values.imag**2, "linear"
            self._request.notes.append("took complex values as amplitudes h, so the SNR is |h|^2")
        elif values.dtype.kind not in "fiu":
            values = self._parse(block)
        # By value too, so that the marker 0 also stands for 0.0, and 99.9 for its float32.
        for marker in self._request.missing:
            if number := _number(marker, ".") or _number(marker, ","):
                with np.errstate(over="ignore"):
                    marked = (values == number[0]) | (values == np.float32(number[0]))
                values = np.where(marked, np.nan, values)
        return pd.DataFrame(values.astype(float), block.index, block.columns)

    def _parse(self, block: pd.DataFrame) -> NDArray[np.float64]:
        texts = [x if isinstance(x, str) else as_text(x) for x in block.to_numpy(object).flat]
        codes, distinct = pd.factorize(np.array(texts, object))
        cells = ["" if cell in self._request.missing else cell for cell in map(plain, distinct)]

        def fail(i: int, cause: str) -> ValueError:
            return ValueError(f"{place(block, codes == i)}: {listed([distinct[i]])} {cause}")

        commas = [i for i, cell in enumerate(cells) if "," in cell and is_number(cell)]
        point = next((cell for cell in cells if "." in cell), None)
        if not self._request.decimal and (commas or point):
            both = next((cells[i] for i in commas if "." in cells[i]), None)
            hint = f"pass ',' or '.' as {option('decimal')}"
            if commas and point and not both:
                raise fail(commas[0], f"has a comma, but {listed([point])} has a point; {hint}")
            if (
                not point
                and self._separator != ";"
                and all(_THOUSANDS.fullmatch(cells[i]) for i in commas)
            ):
                raise fail(commas[0], f"has a comma that could mark decimals or thousands; {hint}")
            self._request.decimal = max(",.", key=(both or point or ",").rfind)
            if self._request.decimal == ",":
                self._request.notes.append("read commas as decimal marks")
        decimal, values = self._request.decimal or ".", np.full(len(cells), np.nan)
        for i, cell in enumerate(cells):
            if (number := _number(cell, decimal)) and number[1] in (None, "db"):
                values[i], self.unit = number[0], number[1] or self.unit
            elif number:
                raise fail(i, "is a power, not an SNR; subtract the noise power, in the same unit")
            elif cell:
                raise fail(i, _why_no_number(cell, decimal))
        return values[codes].reshape(block.shape)


def _number(cell: str, decimal: str) -> tuple[float, str | None] | None:
    match = _NUMBER[decimal].fullmatch(cell)
    return (float(match[1].translate(_AS_PYTHON[decimal])), match[2]) if match else None


def _why_no_number(cell: str, decimal: str) -> str:
    if cell == plain(UNSAVED):
        return "is a formula with no saved value; open the workbook in a spreadsheet and save it"
    if is_number(cell) and ("," in cell or decimal == ","):
        return f"is not a number with {decimal!r} as the decimal mark; see {option('decimal')}"
    if SEVERAL.fullmatch(cell):
        return "is not a number; if it is several, give each a row of its own"
    return f"is not a number; if it means no value, add it with {option('missing')}"


def to_linear(
    block: pd.DataFrame, heading: str, unit: str | None, in_cells: str | None, notes: list[str]
) -> pd.DataFrame:
    """The values on the linear scale. NaN, for a missing value, stays NaN."""
    values = block.to_numpy()

    def first(where: NDArray[np.bool_]) -> str:
        return f"{place(block, where)}: {values.flat[where.argmax()]:g}"

    stated, source = _stated(heading, unit), listed([heading])
    if in_cells and (unit or stated or in_cells) != in_cells:
        shown = "dB" if in_cells == "db" else "otherwise, since they are complex"
        raise ValueError(f"the unit is given as {unit or stated}, but the cells say {shown}")
    finite = np.isfinite(values)
    if 2 * np.sum(finite & (values < POWER_DB)) > finite.sum() and (unit or stated) != "linear":
        doubt = "the values look like powers in dBm, not SNRs; subtract the noise power"
        if not (unit or stated or in_cells or SNR_NAME.search(heading)):
            raise ValueError(f"{doubt}, or if they are SNRs, pass 'db' as {option('unit')}")
        notes.append(f"{doubt} if they are")
    if unit is not None:
        if stated not in (None, unit):
            notes.append(f"took the unit as {unit}, as asked, although the file says {source}")
    elif unit := stated or in_cells:
        scale = "dB" if unit == "db" else unit
        notes.append(f"took the unit as {scale}, from {source if stated else 'the cells'}")
    elif (values < 0).any():
        unit = "db"
        notes.append(f"took the unit as dB, because a value is negative ({first(values < 0)})")
        # The one note that is an inference, so it must reach callers who never look at notes.
        warnings.warn(notes[-1], stacklevel=4)
    else:
        raise ValueError(f"cannot tell dB from linear; pass 'db' or 'linear' as {option('unit')}")

    hint = f"check {option('unit')}, or if it means no value, add it with {option('missing')}"
    wrong = values > MAX_DB if unit == "db" else (values < 0) | (values == np.inf)
    if wrong.any():
        scale = "an SNR in dB" if unit == "db" else "a linear SNR"
        raise ValueError(f"{first(wrong)} cannot be {scale}; {hint}")
    linear = 10 ** (values / 10) if unit == "db" else np.abs(values)
    return pd.DataFrame(linear, block.index, block.columns, copy=False)


def _stated(heading: str, unit: str | None) -> str | None:
    """The unit in a heading such as "SNR (dB)", "snr_linear" or "avgSinrDb"."""
    found = set(_UNIT.findall(re.sub(r"(?<=[a-z])(?=Db|DB|dB|Lin)", " ", heading).lower()))
    if found & {"dbm", "dbw"}:
        raise ValueError(
            f"{listed([heading])} is a power in dBm or dBW, not an SNR; "
            "subtract the noise power, in the same unit, to get the SNR in dB"
        )
    units = {"linear" if name == "lin" else "db" for name in found}
    if len(units) > 1 and unit is None:
        raise ValueError(f"{listed([heading])} says both dB and linear; pass {option('unit')}")
    return units.pop() if len(units) == 1 else None
