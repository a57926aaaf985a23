"""What the stages of the reader hand to each other, and what a single cell can be."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from jasa.model.checks import Floats

# The layout is judged on this many rows. The rest are streamed, so unwanted columns cost no memory.
SAMPLE = 1000
ONE_COLUMN = "\n"  # as a separator: each line is one cell

MISSING = frozenset(
    ["", "-", "--", "---", "n/a", "n.a.", "na", "nan", "-nan", "#n/a", "<na>", "null", "none"]
)
SNR_NAME = re.compile(r"si?nr|snir|cinr|signal.to.(noise|interference)", re.I)
ID_NAME = re.compile(
    r"(.*[\W_])?(id|index|no|number|name|label)\.?|annotators?|users?|workers?|ue|device|node"
    r"|imsi|rnti|time(stamp)?|unnamed: 0",
    re.I,
)
# A spreadsheet's error values start with # too, but they stand in for data.
COMMENT = re.compile(r"%|//|#(?!N/A|[A-Z/0]+[!?])")
_NUMBER = re.compile(r"[+-]?(\.?\d[\d.,']*(e[+-]?\d+)?|,\d+|inf(inity)?) ?(db[a-z]*)?")
_PLAIN = str.maketrans(
    {
        **dict.fromkeys("−–—\u2011", "-"),
        **dict.fromkeys("\xa0\u202f", " "),
        "\u2019": "'",
        "∞": "inf",
    }
)

Row = tuple[int, list[str]]  # its number in the file, from 1, and its cells


class Table:
    """The rows of a text file or a sheet, without the blank ones. ``rest`` can be read once."""

    def __init__(self, rows: Iterable[Row], separator: str | None = None) -> None:
        # In a file of one column, "" is how pandas and Excel write a missing value.
        gap = [""] if separator == ONE_COLUMN else None
        self.rest: Iterator[Row] = (row for row in rows if "".join(row[1]).strip() or row[1] == gap)
        self.head = [(n, [x.strip() for x in cells]) for n, cells in islice(self.rest, SAMPLE)]
        self.separator = separator  # None in a sheet; a space stands for any run of whitespace


class Array(NamedTuple):
    """A numeric variable of a NumPy or MATLAB file, as rows × columns."""

    name: str
    values: Floats


@dataclass
class Selection:
    """The cells that hold SNRs, row after row, and where in the file they were."""

    cells: list[str] | Floats
    rows: Sequence[int]
    columns: Sequence[int]
    heading: str = ""  # the text that may state the unit
    row_names: list[str] | None = None
    column_names: list[str] | None = None

    def place(self, index: int) -> str:
        """Where a cell is, for a message."""
        row, column = divmod(index, len(self.columns))
        return f"row {self.rows[row]}, column {self.columns[column]}"


def plain(cell: str) -> str:
    """The cell in lower case, with typographic signs as their ASCII equivalents."""
    return (cell if cell.isascii() else cell.translate(_PLAIN)).strip().lower()


def is_number(cell: str) -> bool:
    """Whether the cell looks like a number, with either decimal mark and perhaps a unit."""
    return _NUMBER.fullmatch(plain(cell)) is not None


def is_missing(cell: str) -> bool:
    return plain(cell) in MISSING


def is_text(cell: str) -> bool:
    return not is_number(cell) and not is_missing(cell)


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
