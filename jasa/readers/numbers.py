"""From cells to linear SNRs: decimal marks, missing values, and dB or linear."""

import re
import warnings

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from jasa.model import checks
from jasa.readers.cells import NO_VALUE, SNR_NAME, UNSAVED, VECTOR, as_text, is_number, plain
from jasa.readers.table import Request, listed, option

MAX_DB = 200  # No link comes near it. A larger value is linear after all, or a marker such as 9999.
POWER_DB = -40  # No receiver reports an SNR below this, but most received powers in dBm are.

_DIGITS = r"(?:[1-9]\d{0,2}(?:[,' ]\d{3})+|\d+)(?:\.\d*)?|\.\d+"
_NUMBER = re.compile(rf"([+-]? ?(?:(?:{_DIGITS})(?:e[+-]?\d+)?|inf(?:inity)?))\s*(db[a-z]*)?")
_SWAP_MARKS = str.maketrans(".,", ",.")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+")
_UNIT = re.compile(r"(?:(?<![a-z])|(?<=nr)|(?<=nir))(db[mw]?|decibel|lin)(?:ear|s)?(?![a-z])")
_SCALES = {"db": "dB", "linear": "linear"}
_NOISE = f"pass the linear noise power (in mW for dBm) as {option('noise_power')}"


def place(block: pd.DataFrame, where: NDArray[np.bool_]) -> str:
    """The first of these cells, for a message."""
    row, column = divmod(int(where.argmax()), block.shape[1])
    return f"row {block.index[row]}, column {block.columns[column] + 1}"


def to_numbers(block: pd.DataFrame, separator: str | None, request: Request) -> pd.DataFrame:
    """The cells as numbers, NaN where missing."""
    values = block.to_numpy()
    if values.dtype.kind == "c":
        values, request.unit_of_cells = values.real**2 + values.imag**2, "linear"
        request.notes.append("took complex values as amplitudes h, so the SNR is |h|^2")
    elif values.dtype.kind not in "fiu":
        values = _parse(block, separator, request)
    # By value too, so that the marker 0 also stands for 0.0, and 99.9 for its float32.
    for marker in request.missing:
        if number := _number(marker, ".") or _number(marker, ","):
            with np.errstate(over="ignore"):
                marked = (values == number[0]) | (values == np.float32(number[0]))
            values = np.where(marked, np.nan, values)
    return pd.DataFrame(values.astype(float), block.index, block.columns)


def _number(cell: str, decimal: str | None) -> tuple[float, str | None] | None:
    """The value and the unit after it, if the cell is a number with this decimal mark."""
    match = _NUMBER.fullmatch(cell.translate(_SWAP_MARKS) if decimal == "," else cell)
    return (float(re.sub("[,' ]", "", match[1])), match[2]) if match else None


def _parse(block: pd.DataFrame, separator: str | None, request: Request) -> NDArray[np.float64]:
    texts = [x if isinstance(x, str) else as_text(x) for x in block.to_numpy(object).flat]
    codes, distinct = pd.factorize(np.array(texts, object))
    cells = ["" if cell in request.missing else cell for cell in map(plain, distinct)]
    request.decimal = request.decimal or _decimal_mark(cells, separator, request.notes)
    values = np.full(len(cells), np.nan)
    for i, cell in enumerate(cells):
        number = _number(cell, request.decimal) if request.decimal or "," not in cell else None
        if number and number[1] in (None, "db", "dbm" if request.noise_power else None):
            values[i] = number[0]
            request.unit_of_cells = "db" if number[1] else request.unit_of_cells
        elif cell:
            raise ValueError(f"{place(block, codes == i)}: {listed([distinct[i]])} {_fault(cell)}")
    return values[codes].reshape(block.shape)


def _decimal_mark(cells: list[str], separator: str | None, notes: list[str]) -> str | None:
    """The mark that the cells show, or None if they show neither or leave it in doubt."""
    commas = [cell for cell in cells if "," in cell and is_number(cell)]
    if both := next((cell for cell in commas if "." in cell), None):
        return max(",.", key=both.rfind)
    if any("." in cell for cell in cells):
        return None if commas else "."
    if not commas or (separator != ";" and all(map(_THOUSANDS.fullmatch, commas))):
        return None
    notes.append("read commas as decimal marks")
    return ","


def _fault(cell: str) -> str:
    if cell == plain(UNSAVED):
        return NO_VALUE
    if is_number(cell) and re.search("db[a-z]", cell):
        return f"is a power, not an SNR; if it is in dBm, {_NOISE}"
    if is_number(cell):
        return f"leaves the decimal mark in doubt; check it, or pass {option('decimal')}"
    if VECTOR.fullmatch(cell):
        return "is not a number; if it is several, give each a row of its own"
    return f"is not a number; if it means no value, add it with {option('missing')}"


def to_linear(block: pd.DataFrame, heading: str, request: Request) -> pd.DataFrame:
    """The SNRs on the linear scale. NaN, for a missing value, stays NaN."""
    values, in_cells, notes = block.to_numpy(), request.unit_of_cells, request.notes
    if np.isnan(values).all():
        raise ValueError("every value is missing" if values.size else "there are no values")

    def first(where: NDArray[np.bool_]) -> str:
        return f"{place(block, where)}: {values.flat[where.argmax()]:.15g}"

    unit, stated, source = request.unit, _stated(heading, request), listed([heading])
    given = unit or stated or in_cells
    if in_cells not in (None, given):
        raise ValueError(f"the unit is given as {given}, but the cells say {_SCALES[in_cells]}")
    if unit and stated not in (None, unit):
        notes.append(f"took the unit as {unit}, as asked, although the file says {source}")
    elif given and not unit:
        notes.append(f"took the unit as {_SCALES[given]}, from {source if stated else 'the cells'}")
    elif not given and (values < 0).any():
        notes.append(f"took the unit as dB, because a value is negative ({first(values < 0)})")
        warnings.warn(notes[-1], stacklevel=4)  # an inference must reach those who skip the notes
    elif not given:
        raise ValueError(f"cannot tell dB from linear; pass 'db' or 'linear' as {option('unit')}")

    linear = given == "linear"
    if (wrong := (values < 0) | (values == np.inf) if linear else values > MAX_DB).any():
        scale = "a linear SNR" if linear else "an SNR in dB"
        hint = f"check {option('unit')}, or if it means no value, add it with {option('missing')}"
        raise ValueError(f"{first(wrong)} cannot be {scale}; {hint}")
    gains = block.abs() if linear else 10 ** (block / 10)
    if request.noise_power and "loss" in heading.lower() and (gains > 1).any(axis=None):
        raise ValueError(f"{source} is a loss, not a gain; negate it in dB, or else invert it")
    return over_noise(gains, request, refuse=not given and not SNR_NAME.search(heading))


def over_noise(gains: pd.DataFrame, request: Request, refuse: bool = False) -> pd.DataFrame:
    """The gains as SNRs. If they are too weak to be SNRs, that is a warning or a refusal."""
    if (noise := request.noise_power) is not None:
        gains = gains / checks.positive("the noise power (linear, not dB)", noise)
        request.notes.append(f"divided by the noise power {noise:g} (in mW, if values are in dBm)")
    live = gains.to_numpy()[gains.to_numpy() > 0]
    if 2 * len(weak := live[live < 10 ** (POWER_DB / 10)]) > len(live):
        low = f"values of {10 * np.log10(weak.max()):.0f} dB or less look like powers in dBm"
        request.notes.append(doubt := f"{low}, or path gains that lack the noise power; {_NOISE}")
        if refuse and not noise:
            raise ValueError(f"{doubt}, or if they are SNRs, pass 'db' as {option('unit')}")
        warnings.warn(doubt, stacklevel=5)
    return gains


def _stated(heading: str, request: Request) -> str | None:
    """The unit in a heading such as "SNR (dB)", "snr_linear" or "avgSinrDb"."""
    found = set(_UNIT.findall(re.sub(r"(?<=[a-z])(?=Db|DB|dB|Lin)", " ", heading).lower()))
    if found & {"dbm", "dbw"} and not request.noise_power:
        raise ValueError(f"{listed([heading])} is a power in dBm or dBW, not an SNR; {_NOISE}")
    units = {"linear" if name == "lin" else "db" for name in found}
    if len(units) > 1 and request.unit is None:
        raise ValueError(f"{listed([heading])} says both dB and linear; pass {option('unit')}")
    return units.pop() if len(units) == 1 else None
