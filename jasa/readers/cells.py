"""What a single cell can be."""

import re
import unicodedata

import numpy as np
import pandas as pd

UNSAVED = "#FORMULA!"  # stands for a spreadsheet's formula that has no saved value
NO_VALUE = "is a formula with no saved value; recalculate the workbook in a spreadsheet and save it"
MISSING = {"", "-", "--", "---", "n/a", "n.a.", "na", "nan", "-nan", "#n/a", "<na>", "null", "none"}
SNR_NAME = re.compile(r"si?nr|snir|cinr|signal.to.(noise|interference)", re.I)
# A spreadsheet's error values start with # too, but they stand in for data.
COMMENT = re.compile(r"%|//|#(?!N/A|[A-Z/0]+[!?])")
TOTAL = re.compile(r"((grand |sub)?totals?|sum|mean|average|median):?", re.I)
# A sentence, or a comment that ends in a number, is no header even if its words fit the columns.
PROSE = re.compile(r" (of|the|for|by|my) |^[#%]\s*[a-z]+ [a-z]+ \d+$", re.I)
VECTOR = re.compile(r"[\[({]\s*[-+.\d].*|[-+]?[\d.]+([\s;]+[-+]?[\d.]+)+", re.S)
_NO_NAME = re.compile(r"(\bt|(time|date|slot|frame|sample|cqi|mcs)\w*)$", re.I)
_NUMBER = re.compile(r"[+-]?(\.?\d[\d.,']*(e[+-]?\d+)?|,\d+|inf(inity)?) ?(db[a-z]*)?")
_PLAIN = str.maketrans("−–—\u2011\xa0\u202f\u2019", "----  '") | {ord("∞"): "inf"}


def as_text(value: object) -> str:
    """A name or a label in one spelling: pandas makes 1 into 1.0 in a column that has gaps."""
    if isinstance(value, str):
        return unicodedata.normalize("NFKC", value).replace("\u200b", "").strip()
    return "" if pd.isna(value) is True else str(value).removesuffix(".0")


def cleaned(column: pd.Series) -> pd.Series:
    """`as_text` of every cell, worked out once for each distinct value."""
    try:
        codes, distinct = pd.factorize(column)  # a gap has the code -1
    except TypeError:
        raise ValueError("a column of names or labels holds lists; give each a row") from None
    texts = np.array([*map(as_text, distinct), ""], object)
    return pd.Series(texts[codes], column.index, object)


def plain(cell: str) -> str:
    """The cell in lower case, with typographic signs as their ASCII equivalents."""
    return (cell if cell.isascii() else cell.translate(_PLAIN)).strip().lower()


def is_number(cell: str) -> bool:
    """Whether the cell looks like a number, with either decimal mark and perhaps a unit."""
    return cell == UNSAVED or _NUMBER.fullmatch(plain(cell)) is not None


def is_text(cell: str) -> bool:
    return not is_number(cell) and plain(cell) not in MISSING


def names_devices(name: str, values: object, snrs: object) -> bool:
    """Whether a field has a word or a whole number for each SNR in a list, as names would."""
    cells = [as_text(x) for x in np.array(values, object).flat]
    varies = len(cells) == np.array(snrs, object).size and len(set(cells)) > 1
    return varies and not _NO_NAME.search(name) and all(x.isdecimal() or is_text(x) for x in cells)


def counts_up(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(cells == [str(start + i) for i in range(len(cells))] for start in (0, 1))
