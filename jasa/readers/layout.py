"""Telling a table's titles, header and data apart."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from jasa.model import checks
from jasa.readers.cells import (
    COMMENT,
    SAMPLE,
    TOTAL,
    Request,
    Row,
    Table,
    counted,
    counts_up,
    is_number,
    is_text,
    listed,
)
from jasa.readers.text import Grid, parse_regular, split_rows

_UNIT = re.compile(r"[(\[]?\s*(db[a-z]*|lin(ear)?)\s*[)\]]?", re.I)
_UNIT_SUFFIX = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$|[\W_]+(in )?(db|lin(ear)?)$")
_RULE = re.compile(r"[-=+|: ]*[-=]{4}[-=+|: ]*")
# Text that starts or ends like a number is more likely a mistyped value than a name.
_NOT_A_NAME = re.compile(r"[-+.~<>]*\d\S*|.* -?\d+[.,]\d+|#.*|[-=]{4,}")


def matches(names: Sequence[str], wanted: str) -> list[int]:
    """The columns of this name: exactly, or else in any letter case, or else but for a unit."""
    spellings: list[Callable[[str], str]] = [
        str.strip,
        lambda name: re.sub(r"[\s_]+", " ", name.lstrip("#% ").strip().casefold()),
    ]
    for spell in spellings:
        if found := [j for j, name in enumerate(names) if name and spell(name) == spell(wanted)]:
            return found
    bare = [spell(_UNIT_SUFFIX.sub("", name.casefold())) for name in names]
    return [j for j, name in enumerate(bare) if name and name == spell(wanted)]


def find_column(names: Sequence[str], wanted: str | int) -> int:
    """The index of the column with this name or, failing that, this number counted from 1."""
    found = matches(names, wanted) if isinstance(wanted, str) else []
    if len(found) > 1:
        numbers = listed(j + 1 for j in found)
        raise ValueError(f"columns {numbers} are all called {wanted!r}; give the number instead")
    if found:
        return found[0]
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    if str(wanted).isdecimal() or not any(names):
        raise ValueError(f"no column {wanted!r}; the columns are numbered 1 to {len(names)}")
    known = [repr(name)[1:-1] for name in names[:100] if name]
    raise ValueError(f"no column {wanted!r}; {checks.suggestion(wanted, known)}")


class Layout(Table):
    """A grid split into titles, a header (perhaps with a row of units) and a body."""

    def __init__(self, grid: Grid, header: int | None, start: int, request: Request) -> None:
        """``header`` and ``start``, where the body begins, are indices into ``grid.rows``."""
        self._grid, self._request, self.separator = grid, request, grid.separator
        above = grid.rows[: start if header is None else header]
        self.titles = [" ".join(filter(None, cells)) for _, cells in above]
        self._header = [] if header is None else grid.rows[header][1]
        self._body = [row for row in grid.rows[start:] if not _RULE.fullmatch(" ".join(row[1]))]
        units: list[str] = []
        if self._header and self._body and _is_unit_row(self._body[0][1]):
            units = self._body.pop(0)[1]
        # Where every row starts with #, that is how the annotators are named.
        self._comments = not all(COMMENT.match(cells[0]) for _, cells in self._body)
        rows = [cells for _, cells in self._body if not self._is_comment(cells)]
        if not rows:
            raise ValueError("there are no values")
        self._usual = Counter(map(len, rows)).most_common(1)[0][0]
        names = _uncommented(self._header, self._usual)
        self._width = (
            (len(names) or self._usual) if grid.separator else max(map(len, [names, *rows]))
        )
        self.names, self.units = self._padded(names), self._padded(_uncommented(units, self._usual))
        self.sample = [self._padded(cells) for cells in rows[:SAMPLE]]
        self._odd: dict[str, list[int]] = {}

    def _padded(self, cells: list[str]) -> list[str]:
        return cells[: self._width] + [""] * (self._width - len(cells))

    def _is_comment(self, cells: list[str]) -> bool:
        return self._comments and COMMENT.match(cells[0]) is not None

    def blocks(self, numeric: list[int], text: list[int]) -> Iterator[pd.DataFrame]:
        notes, separator = self._request.notes, self.separator or ""
        if self.titles:
            count = counted(len(self.titles), "title row")
            notes.append(f"passed over {count}: {listed(self.titles[:3])}")
        wanted = sorted({*numeric, *text})
        yield self._block(self._body, wanted, last=not self._grid.rest)
        for chunk in self._grid.rest:
            block = parse_regular(chunk, separator, self._usual, numeric, text, self._request)
            if block is None or self._usual != self._width or self._has_header(block, text):
                rows = split_rows(chunk.text, chunk.rows.start, separator)
                block = self._block(rows, wanted, chunk.last)
            yield block
        for what, found in self._odd.items():
            notes.append(f"{what.format(counted(len(found), 'row'))}, from row {found[0]}")

    def _has_header(self, block: pd.DataFrame, text: list[int]) -> bool:
        return any(self.names[j] and self.names[j] in block[j].to_numpy() for j in text[:1])

    def _block(self, rows: list[Row], wanted: list[int], last: bool) -> pd.DataFrame:
        data = {}
        for n, cells in rows:
            if self._is_comment(cells) or cells == self._header:
                self._odd.setdefault(
                    "passed over {} with a comment or the header again", []
                ).append(n)
                continue
            if len(cells) != self._width and self.separator:
                self._check_width(n, cells)
            if len(cells) != self._usual and self.separator:
                self._odd.setdefault("found {} with more or fewer cells than the rest", []).append(
                    n
                )
            data[n] = self._padded(cells)
        if last and data and self._is_footer(data[max(data)]):
            self._odd["passed over {} with a total, an average or labels"] = [data.popitem()[0]]
        table = np.array([*data.values()], object).reshape(len(data), self._width)
        return pd.DataFrame(table[:, wanted], np.array([*data], int), wanted, dtype=object)

    def _is_footer(self, cells: list[str]) -> bool:
        labels = len(cells) > 1 and all(map(is_text, cells)) and all(map(is_number, self.sample[0]))
        return bool(TOTAL.fullmatch(cells[0])) or (labels and self._request.matrix)

    def _check_width(self, row: int, cells: list[str]) -> None:
        # Between spaces an empty cell leaves no trace, so the cells after it would shift.
        short = self._request.matrix and len(cells) < min(self._width, self._usual)
        if (long := any(cells[self._width :])) or short or self.separator == " ":
            hint = "; is a decimal comma or a name unquoted?" * (
                long and self.separator in (",", " ")
            )
            raise ValueError(
                f"row {row} has {counted(len(cells), 'cell')} where "
                f"{'the header has' if self._header else 'other rows have'} {self._width}{hint}"
            )


def _uncommented(cells: list[str], width: int) -> list[str]:
    if not cells or not COMMENT.match(cells[0]):
        return cells
    first = cells[0].lstrip("#%/ ")
    return [first, *cells[1:]] if first or len(cells) <= width else cells[1:]


def _is_unit_row(cells: list[str]) -> bool:
    units = [_UNIT.fullmatch(cell.lstrip("#% ")) for cell in cells]
    bracketed = all(cell[:1] in "([" for cell in cells) and any(cells)
    unitless = set(cells) == {"", "-"} and not cells[0]
    return (any(units) or bracketed or unitless) and not any(map(is_number, cells))


def named_header(grid: Grid, find: Callable[[list[str]], list[int]]) -> int | None:
    """The row in which ``find`` locates columns that have numbers below them, if there is one.

    A title may mention the same name. The header is the fuller row, and has the values under it.
    """
    found = {i: find(cells) for i, (_, cells) in enumerate(grid.rows[:200])}
    ranks = {i: _rank(grid, i, columns) for i, columns in found.items() if columns}
    return max((i for i in ranks if ranks[i]), key=ranks.__getitem__, default=None)


def _rank(grid: Grid, index: int, found: list[int]) -> tuple[int, ...]:
    """How much a row looks like the header of the columns ``found``; empty if it is a title."""
    cells, *below = (cells for _, cells in grid.rows[index:SAMPLE])
    below = [x for x in below if not COMMENT.match(x[0])] or below
    commented = COMMENT.match(cells[0]) is not None
    fits = any(len(x) == len(_uncommented(cells, len(x))) for x in below[:5]) or not grid.separator
    # A # before the header may have been split off as a cell of its own.
    j = max(0, found[0] - len(cells) + len(_uncommented(cells, len(below[-1]) if below else 0)))
    values = (x[j] for x in below if j < len(x) and not _is_unit_row(x))
    first = next(
        (x for x in values if (is_text(x) or is_number(x)) and not _RULE.fullmatch(x)), "0"
    )
    filled, has_numbers = sum(map(bool, cells)), any(map(is_number, cells))
    prose = " " in _UNIT_SUFFIX.sub("", cells[found[0]].lstrip("#% ").lower())
    if (
        (filled == 1 and j == 0 and any(any(x[1:]) for x in below))
        or (has_numbers and (len(below) < 2 or not is_number(first)))
        or (not fits and grid.separator == " " and (commented or len(below) == 1))
        or (not is_number(first) and (not fits or (prose and (filled == 1 or commented))))
    ):
        return ()
    return is_number(first) and fits, not has_numbers, filled


def guess_layout(grid: Grid, request: Request) -> Layout:
    """The layout when no name points to the header: it is the text just above the numbers."""
    rows = [cells for _, cells in grid.rows[:SAMPLE]]
    numeric = [i for i, cells in enumerate(rows) if any(map(is_number, cells))]
    numeric = [i for i in numeric if not COMMENT.match(rows[i][0])] or numeric
    if not numeric:
        raise ValueError("there are no numbers" if rows else "the file is empty")
    usual = Counter(len(rows[i]) for i in reversed(numeric)).most_common(1)[0][0]
    start = next(i for i in numeric if len(rows[i]) == usual or not is_text(rows[i][0]))
    corner, *names = rows[start]
    # The header that pandas writes over numbered columns and an index.
    index = [cells[0] for cells in rows[start + 1 :]]
    if not corner and counts_up(names) and index and all(index):
        return Layout(grid, start, start + 1, request)
    columns = [j for j, cell in enumerate(rows[start]) if is_number(cell)]
    for i in reversed(range(start)):
        cells = _uncommented(rows[i], usual)
        above = [cells[j] for j in columns if j < len(cells)]
        prose = len(cells) != usual and (grid.separator == " " or COMMENT.match(rows[i][0]))
        alone = usual > 1 and not any(cells[1:]) and (not above or any(map(is_text, above)))
        if prose or alone:
            break
        if i and _is_unit_row(rows[i]) and len(rows[i - 1]) == len(rows[i]):
            continue
        if any(is_text(cell) and not _NOT_A_NAME.fullmatch(cell) for cell in above):
            return Layout(grid, i, i + 1, request)
        start = i
    return Layout(grid, None, start, request)
