"""What the stages of the reader hand to each other, and what a single cell can be."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

SAMPLE = 1000  # the layout is judged on this many rows
UNSAVED = "#FORMULA!"  # stands for a spreadsheet's formula that has no saved value
MISSING = frozenset(
    ["", "-", "--", "---", "n/a", "n.a.", "na", "nan", "-nan", "#n/a", "<na>", "null", "none"]
)
SNR_NAME = re.compile(r"si?nr|snir|cinr|signal.to.(noise|interference)", re.I)
# A spreadsheet's error values start with # too, but they stand in for data.
COMMENT = re.compile(r"%|//|#(?!N/A|[A-Z/0]+[!?])")
TOTAL = re.compile(r"((grand |sub)?totals?|sum|mean|average|median):?", re.I)
_NUMBER = re.compile(r"[+-]?(\.?\d[\d.,']*(e[+-]?\d+)?|,\d+|inf(inity)?) ?(db[a-z]*)?")
_PLAIN = str.maketrans("−–—\u2011\xa0\u202f\u2019", "----  '") | {ord("∞"): "inf"}

Column = str | int  # a name, or a number counted from 1
Row = tuple[int, list[str]]  # its number in the file, from 1, and its cells


@dataclass
class Request:
    """The options of `read_snr`, and the notes that the stages add on their way."""

    columns: Sequence[Column] = ()
    ids: Sequence[Column] = ()
    errors: Sequence[Column] = ()
    missing: frozenset[str] = MISSING
    sheet: str | None = None
    variable: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    matrix: bool = False
    numeric: bool = True  # False for votes, which may be text throughout
    notes: list[str] = field(default_factory=list)


class Table:
    """Columns that a library has already parsed. ``sample`` is their first rows as text."""

    separator: str | None = None
    titles: Sequence[str] = ()

    def __init__(self, frame: pd.DataFrame) -> None:
        self.names = [str(name) for name in frame.columns]
        self.units = [""] * len(self.names)
        self.sample = frame.head(SAMPLE).astype(object).map(as_text).to_numpy().tolist()
        self.frame = pd.DataFrame(frame).set_axis(range(1, len(frame) + 1))

    def describe(self, columns: list[int]) -> str:
        return f"column{'s' * (len(columns) > 1)} {listed(self.names[j] or j + 1 for j in columns)}"

    def blocks(self, numeric: list[int], text: list[int]) -> Iterator[pd.DataFrame]:
        """These columns, some rows at a time, labelled by row number and column index."""
        wanted = sorted({*numeric, *text})
        yield self.frame.iloc[:, wanted].set_axis(wanted, axis=1)


def as_text(value: object) -> str:
    """A name or a label in one spelling: pandas makes 1 into 1.0 in a column that has gaps."""
    if pd.isna(value) is True:
        return ""
    text = unicodedata.normalize("NFKC", str(value)).replace("\u200b", "").strip()
    return text if isinstance(value, str) else text.removesuffix(".0")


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


def counts_up(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(cells == [str(start + i) for i in range(len(cells))] for start in (0, 1))


def option(keyword: str) -> str:
    """An option's name on the command line and in Python, since messages reach both."""
    return f"--{keyword.removesuffix('_column')} ({keyword}= in Python)"


def listed(names: Iterable[object]) -> str:
    """Names for a message: quoted, so that control characters stay inert, and not too many."""
    shown = [repr(name[:60] if isinstance(name, str) else name) for name in names]
    return ", ".join(shown[:40]) + (f" and {len(shown) - 40} more" if len(shown) > 40 else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
