"""dB or linear: deciding which, never silently, and converting."""

import re
import warnings

import numpy as np
from numpy.typing import NDArray

from jasa.model.checks import Floats
from jasa.readers.cells import Selection, listed, option

# No link comes near this. A larger value is linear after all, or a marker such as 9999.
MAX_DB = 200

_UNIT = re.compile(r"(?:(?<![a-z])|(?<=nr)|(?<=nir))(db[mw]?|decibel|lin)(?:ear|s)?(?![a-z])")


def to_linear(
    values: Floats, selection: Selection, unit: str | None, cells_in_db: bool, notes: list[str]
) -> Floats:
    """The values on the linear scale. NaN, for a missing value, stays NaN."""

    def first(where: NDArray[np.bool_]) -> str:
        index = int(where.argmax())
        return f"{selection.place(index)}: {values[index]:g}"

    stated, source = _stated(selection.heading, unit), listed([selection.heading])
    if cells_in_db and (unit or stated) == "linear":
        raise ValueError("the unit is given as linear, but the cells say dB")
    if unit is not None:
        if stated not in (None, unit):
            notes.append(f"took the unit as {unit}, as asked, although the file says {source}")
    elif cells_in_db or stated:
        unit = stated or "db"
        scale = "dB" if unit == "db" else unit
        notes.append(f"took the unit as {scale}, from {source if stated else 'the cells'}")
    elif (values < 0).any():
        unit = "db"
        notes.append(f"took the unit as dB, because a value is negative ({first(values < 0)})")
        # The one note that is an inference, so it must reach callers who never look at notes.
        warnings.warn(notes[-1], stacklevel=3)
    else:
        raise ValueError(f"cannot tell dB from linear; pass 'db' or 'linear' as {option('unit')}")

    hint = f"check {option('unit')}, or if it means no value, add it with {option('missing')}"
    wrong = values > MAX_DB if unit == "db" else (values < 0) | (values == np.inf)
    if wrong.any():
        scale = "an SNR in dB" if unit == "db" else "a linear SNR"
        raise ValueError(f"{first(wrong)} cannot be {scale}; {hint}")
    return 10 ** (values / 10) if unit == "db" else np.abs(values)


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
