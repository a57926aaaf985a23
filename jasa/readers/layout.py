"""Telling a table's titles, header and data apart."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import chain

from jasa.model import checks
from jasa.readers.cells import (
    COMMENT,
    Row,
    Table,
    counted,
    counts_up,
    is_missing,
    is_number,
    is_text,
    listed,
    option,
)

_UNIT = re.compile(r"[(\[]?\s*(db[a-z]*|lin(ear)?)\s*[)\]]?", re.I)
_UNIT_SUFFIX = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$|[\W_]+(in )?(db|lin(ear)?)$")
_RULE = re.compile(r"[-=+|: ]*[-=]{4}[-=+|: ]*")
# Text that starts or ends like a number is more likely a mistyped value than a name.
_NOT_A_NAME = re.compile(r"[-+.~<>]*\d\S*|.* -?\d+[.,]\d+|#.*|[-=]{4,}")
_TOTAL = re.compile(r"((grand |sub)?totals?|sum|mean|average|median):?", re.I)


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


class Layout:
    """A table split into titles, a header (perhaps with a row of units) and a body.

    Attributes:
        titles: the text of the rows above the header.
        names, units: one for each column; empty where the file has none.
        sample: the first rows of the body, each with a cell for every column.
    """

    def __init__(self, table: Table, header: int | None, start: int) -> None:
        """``header`` and ``start``, where the body begins, are indices into ``table.head``."""
        self._table = table
        above = table.head[: start if header is None else header]
        self.titles = [" ".join(filter(None, cells)) for _, cells in above]
        self._header = [] if header is None else table.head[header][1]
        self._body = [row for row in table.head[start:] if not _RULE.fullmatch(" ".join(row[1]))]
        units: list[str] = []
        if self._header and self._body and is_unit_row(self._body[0][1]):
            units = self._body.pop(0)[1]
        # Where every row starts with #, that is how the annotators are named.
        self._comments = not all(COMMENT.match(cells[0]) for _, cells in self._body)
        rows = [cells for _, cells in self._body if not self._is_comment(cells)]
        if not rows:
            raise ValueError("there are no values")
        self._usual = Counter(map(len, rows)).most_common(1)[0][0]
        names = _uncommented(self._header, self._usual)
        self.width = len(names) or self._usual
        if table.separator is None:
            self.width = max(map(len, [names, *rows]))
        self.names, self.units = self._padded(names), self._padded(_uncommented(units, self._usual))
        self.sample = [self._padded(cells) for cells in rows]

    def _padded(self, cells: list[str]) -> list[str]:
        return cells + [""] * (self.width - len(cells))

    def _is_comment(self, cells: list[str]) -> bool:
        return self._comments and COMMENT.match(cells[0]) is not None

    def rows(self, notes: list[str], *, complete: bool = False) -> Iterator[Row]:
        """The rows of data, each with a cell for every column. They can be read once.

        A short row is filled with blanks, unless every row has to be ``complete``.
        """
        if self.titles:
            count = counted(len(self.titles), "title row")
            notes.append(f"passed over {count}: {listed(self.titles[:3])}")
        odd: dict[str, list[int]] = {}
        previous = None
        for row in chain(self._body, self._table.rest):
            n, cells = row
            if self._is_comment(cells) or cells == self._header:
                odd.setdefault("passed over {} with a comment or the header again", []).append(n)
                continue
            if len(cells) != self.width:
                self._check_width(row, complete)
                row = n, self._padded(cells)
            if len(cells) != self._usual and self._table.separator:
                odd.setdefault("found {} with more or fewer cells than the rest", []).append(n)
            if previous:
                yield previous
            previous = row
        if previous and _TOTAL.fullmatch(previous[1][0].strip()):
            odd["passed over {} with a total or an average"] = [previous[0]]
        elif previous:
            yield previous
        for what, found in odd.items():
            notes.append(f"{what.format(counted(len(found), 'row'))}, from row {found[0]}")

    def _check_width(self, row: Row, complete: bool) -> None:
        n, cells = row
        separator = self._table.separator
        # Between spaces an empty cell leaves no trace, so the cells after it would shift.
        short = separator == " " or (complete and len(cells) < min(self.width, self._usual))
        long = "".join(cells[self.width :]).strip() != ""
        if separator and (short or long):
            hint = "; is a decimal comma or a name unquoted?" * (long and separator in ", ")
            raise ValueError(
                f"row {n} has {counted(len(cells), 'cell')} where "
                f"{'the header has' if self._header else 'other rows have'} {self.width}{hint}"
            )


def _uncommented(cells: list[str], width: int) -> list[str]:
    if not cells or not COMMENT.match(cells[0]):
        return cells
    first = cells[0].lstrip("#%/ ")
    return [first, *cells[1:]] if first or len(cells) <= width else cells[1:]


def is_unit_row(cells: list[str]) -> bool:
    units = [_UNIT.fullmatch(cell.lstrip("#% ")) for cell in cells]
    bracketed = all(cell[:1] in "([" for cell in cells) and any(cells)
    unitless = set(cells) == {"", "-"} and not cells[0]
    return (any(units) or bracketed or unitless) and not any(map(is_number, cells))


def named_header(table: Table, find: Callable[[list[str]], list[int]]) -> int | None:
    """The row in which ``find`` locates columns that have numbers below them, if there is one.

    A title may mention the same name. The header is the fuller row, and has the values under it.
    """
    rows = [cells for _, cells in table.head]
    ranks = {
        i: _rank(table, i, found) for i, cells in enumerate(rows[:200]) if (found := find(cells))
    }
    return max((i for i in ranks if ranks[i]), key=ranks.__getitem__, default=None)


def _rank(table: Table, index: int, found: list[int]) -> tuple[int, ...]:
    """How much a row looks like the header of the columns ``found``; empty if it is a title."""
    cells, *below = (cells for _, cells in table.head[index:])
    below = [x for x in below if not COMMENT.match(x[0])] or below
    commented = COMMENT.match(cells[0]) is not None
    fits = any(len(x) == len(_uncommented(cells, len(x))) for x in below[:5]) or not table.separator
    # A # before the header may have been split off as a cell of its own.
    j = max(0, found[0] - len(cells) + len(_uncommented(cells, len(below[-1]) if below else 0)))
    values = (x[j] for x in below if j < len(x) and not is_unit_row(x))
    first = next((x for x in values if not is_missing(x) and not _RULE.fullmatch(x)), "0")
    filled, has_numbers = sum(map(bool, cells)), any(map(is_number, cells))
    prose = " " in _UNIT_SUFFIX.sub("", cells[found[0]].lstrip("#% ").lower())
    if (
        (filled == 1 and j == 0 and any(any(x[1:]) for x in below))
        or (has_numbers and (len(below) < 2 or not is_number(first)))
        or (not fits and table.separator == " " and (commented or len(below) == 1))
        or (not is_number(first) and (not fits or (prose and (filled == 1 or commented))))
    ):
        return ()
    return is_number(first) and fits, not has_numbers, filled


def guess_layout(table: Table) -> Layout:
    """The layout when no name points to the header: it is the text just above the numbers."""
    rows = [cells for _, cells in table.head]
    numeric = [i for i, cells in enumerate(rows) if any(map(is_number, cells))]
    numeric = [i for i in numeric if not COMMENT.match(rows[i][0])] or numeric
    if not numeric:
        raise ValueError("there are no numbers" if rows else "the file is empty")
    usual = Counter(len(rows[i]) for i in reversed(numeric)).most_common(1)[0][0]
    start = next(i for i in numeric if len(rows[i]) == usual or not is_text(rows[i][0]))
    corner, *names = rows[start]
    # The header that pandas writes over numbered columns and an index.
    if (
        not corner
        and counts_up(names)
        and all(cells[0] for cells in rows[start + 1 :])
        and start + 1 < len(rows)
    ):
        return Layout(table, start, start + 1)
    columns = [j for j, cell in enumerate(rows[start]) if is_number(cell)]
    for i in reversed(range(start)):
        cells = _uncommented(rows[i], usual)
        above = [cells[j] for j in columns if j < len(cells)]
        prose = len(cells) != usual and (table.separator == " " or COMMENT.match(rows[i][0]))
        alone = usual > 1 and not any(cells[1:]) and (not above or any(map(is_text, above)))
        if prose or alone:
            break
        if i and is_unit_row(rows[i]) and len(rows[i - 1]) == len(rows[i]):
            continue
        if any(is_text(cell) and not _NOT_A_NAME.fullmatch(cell) for cell in above):
            return Layout(table, i, i + 1)
        start = i
    return Layout(table, None, start)


def ask_for_column(names: Sequence[str], candidates: Sequence[int]) -> ValueError:
    """The error for a file in which no single column stands out."""
    choices = listed(names[j] or j + 1 for j in candidates or range(len(names)))
    return ValueError(
        f"cannot tell which column holds the SNRs: {choices}; choose one with {option('column')}, "
        "or read annotators × sub-channels with --selective (matrix=True in Python)"
    )
