"""Picking the columns that hold SNRs, and those that name the annotators."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from jasa.readers.arrays import Array
from jasa.readers.cells import (
    SNR_NAME,
    Request,
    Table,
    counts_up,
    is_number,
    is_text,
    listed,
    option,
)
from jasa.readers.layout import Layout, find_column, guess_layout, matches, named_header
from jasa.readers.text import Grid

_ID = re.compile(
    r"(.*[\W_])?(id|index|no|number|name|label)\.?|annotators?|users?|workers?|ue|device|node"
    r"|imsi|rnti|time(stamp)?|unnamed: 0|__index.*",
    re.I,
)
# What people write in the top left cell, above the labels and beside numbered columns.
_CORNER = re.compile(rf"|{_ID.pattern}|(sub.?)?(channel|carrier)s?|freq\D*|snr(\W*db\W?)?", re.I)
_TIME = re.compile(r"t|(date|time)(stamp|time|[\W_].*)?", re.I)
SEVERAL = re.compile(r"[\[({]\s*[-+.\d].*|[-+]?[\d.]+([\s;]+[-+]?[\d.]+)+", re.S)


class Choice(NamedTuple):
    """Columns by index from 0, and the text that may state the unit."""

    table: Table
    snr: list[int]
    ids: list[int]
    errors: list[int]
    heading: str


def choose(source: Grid | Table, request: Request) -> Choice:
    table = _layout(source, request) if isinstance(source, Grid) else source
    if row := _single_row(table, request):
        return row
    names = [table.name] if isinstance(table, Array) and len(table.names) == 1 else table.names
    snr, ids, errors = (
        [find_column(names, column) for column in wanted]
        for wanted in (request.columns, request.ids, request.errors)
    )
    if len({*snr, *ids, *errors}) < len(snr) + len({*ids}) + len({*errors}):
        raise ValueError("a column is given twice, or to hold both the SNRs and the ids or errors")
    others = [j for j in range(len(names)) if j not in ids + errors]
    if isinstance(table, Array):
        side_by_side = request.matrix or (table.height == 1 and not ids)
        if not snr and len(others) != 1 and not side_by_side:
            raise _ask(names, others)
        return Choice(table, snr or others, ids, errors, table.name)
    if request.matrix:
        snr, ids = _matrix(table, snr, ids, request.notes)
    snr = snr or _likeliest(table, others, by_time=not ids)
    headed = sorted(snr + ids) if request.matrix else snr
    heading = " ".join(dict.fromkeys(f"{names[j]} {table.units[j]}".strip() for j in headed))
    if request.matrix or not heading:
        heading = f"{_snr_title(table)} {heading}".strip()
    return Choice(table, snr, ids, errors, heading)


def _layout(grid: Grid, request: Request) -> Layout:
    def find(cells: list[str]) -> list[int]:
        if request.columns and not str(request.columns[0]).isdecimal():
            return matches(cells, str(request.columns[0]))
        return [j for j, cell in enumerate(cells) if SNR_NAME.search(cell)]

    if not request.matrix and (header := named_header(grid, find)) is not None:
        return Layout(grid, header, header + 1, request)
    layout = guess_layout(grid, request)
    if request.matrix and not any(layout.names) and _starts_with_header(layout.sample, request):
        header = len(layout.titles)
        request.notes.append(f"took row {grid.rows[header][0]} as the header")
        return Layout(grid, header, header + 1, request)
    return layout


def _ask(names: Sequence[str], candidates: Sequence[int]) -> ValueError:
    choices = listed(names[j] or j + 1 for j in candidates or range(len(names)))
    return ValueError(
        f"cannot tell which column holds the SNRs: {choices}; choose one with {option('column')}, "
        "or several, or read annotators × sub-channels with --selective (matrix=True in Python)"
    )


def _snr_title(table: Table) -> str:
    """The titles that speak of SNR, which may give the unit where no header does."""
    return " ".join(title for title in table.titles if SNR_NAME.search(title))


def _stem(name: str) -> str:
    return re.sub(r"[\d.,]*\d", "0", name.casefold())


def _numbered(names: list[str]) -> bool:
    """Whether the names differ in their numbers alone, as SNR_01 and SNR_02 do."""
    return len(set(names)) == len(names) > 1 and len(set(map(_stem, names))) == 1


def _single_row(table: Table, request: Request) -> Choice | None:
    """The values of a file that has them side by side, perhaps after a name."""
    if len(table.sample) != 1 or any(table.names) or len(table.names) < 2:
        return None
    filled = [j for j, cell in enumerate(table.sample[0]) if cell]
    name = table.sample[0][filled[0]]
    name = name if is_text(name) and name[0] not in "+-.0123456789" else ""
    if request.matrix or request.ids or request.errors:
        return None
    if not all(matches([name], str(column)) for column in request.columns):
        return None
    columns = list(range(filled[0] + bool(name), filled[-1] + 1))
    return Choice(table, columns, [], [], name or _snr_title(table))


def _likeliest(table: Table, others: list[int], by_time: bool) -> list[int]:
    names = table.names
    if named := [j for j in others if SNR_NAME.search(names[j])]:
        # A log with a row for each time has a column for each device.
        log = by_time and any(map(_TIME.fullmatch, names)) and _numbered([names[j] for j in named])
        if len(named) > 1 and not log:
            raise _ask(names, named)
        return named
    # An unnamed first column under a header is the index that pandas and R write.
    others = [
        j for j in others if not _ID.fullmatch(names[j]) and (j or names[j] or not any(names))
    ]
    numeric = [j for j in others if any(is_number(cells[j]) for cells in table.sample)]
    lists = [j for j in others if any(SEVERAL.fullmatch(cells[j]) for cells in table.sample)]
    if (
        len({bool(SNR_NAME.search(" ".join(cells))) for cells in table.sample}) > 1
        and len(names) > 1
    ):
        hint = f"keep those rows alone, or choose a column with {option('column')}"
        raise ValueError(f"only some rows are named like an SNR; {hint}")
    if len(numeric) != 1 or (lists and len(names) > 1):
        raise _ask(names, sorted({*numeric, *lists}))
    return numeric


def _matrix(
    table: Table, snr: list[int], ids: list[int], notes: list[str]
) -> tuple[list[int], list[int]]:
    """The block of SNRs, and the labels along its edge."""
    names = table.names
    cells = [list(column) for column in zip(*table.sample, strict=True)]
    used = [j for j, column in enumerate(cells) if names[j] or any(column)]
    words = [j for j in used if _holds_words(cells[j])]
    if not ids and len(used) > 1 and _are_labels(cells[used[0]], [names[j] for j in used]):
        ids = [j for j in used[:1] if j not in snr]
    ids = ids or words[:1]
    if snr:
        return snr, ids
    snr = [j for j in used if j not in ids + words]
    named = [j for j in snr if SNR_NAME.search(names[j])]
    if named and any(names[j] for j in snr if j not in named):
        if not _numbered([names[j] for j in named]) and not any(
            map(SEVERAL.match, cells[named[0]])
        ):
            hint = f"give each sub-channel's with {option('column')}"
            raise ValueError(f"only {listed(names[j] for j in named)} are named like SNRs; {hint}")
        snr = named
    if not snr:
        raise ValueError("there are no values")
    if ignored := [names[j] or j + 1 for j in used if j not in snr + ids]:
        notes.append(f"passed over the columns {listed(ignored)}")
    if not ids and len(table.sample) > 2 and counts_up(cells[used[0]]):
        notes.append(
            f"the first column is read as SNRs; for labels, pass 1 as {option('id_column')}"
        )
    if not any(names) and len(snr) > 2 and counts_up([cells[j][0] for j in snr]):
        notes.append("the first row is read as SNRs; if it is a header, start it with #")
    return snr, ids


def _holds_words(cells: list[str]) -> bool:
    """Whether a column is text throughout. Mistyped numbers must be reported, not passed over."""
    return any(map(is_text, cells)) and not any(re.match(r"\W*\d|\W*inf", cell) for cell in cells)


def _starts_with_header(rows: list[list[str]], request: Request) -> bool:
    """Whether a matrix's first row names the columns although it holds numbers."""
    if len(rows) < 2:
        return False
    used = [j for j in range(len(rows[0])) if any(cells[j] for cells in rows)]
    corner, *names = (rows[0][j] for j in used)
    # Whole numbers that count up, above values that are written otherwise, as pandas does.
    whole_below = any(rows[1][j].lstrip("-").isdecimal() for j in used[1:])
    if is_number(corner):
        return counts_up([corner, *names]) and len(names) > 1 and not whole_below
    if not corner:  # above labels, or else a missing value
        return counts_up(names) or all(is_text(cells[used[0]]) for cells in rows[1:])
    if any(matches([corner], str(name)) for name in request.ids) or _CORNER.fullmatch(corner):
        return True
    numbered = is_text(corner) and counts_up(names)
    return numbered and (is_number(rows[1][used[0]]) or (len(names) > 2 and not whole_below))


def _are_labels(cells: list[str], names: list[str]) -> bool:
    """Whether a matrix's first column holds text, or its name sets it apart from the others."""
    if sum(is_text(x) and not SEVERAL.match(x) for x in cells) > sum(map(is_number, cells)):
        return True
    corner, *stems = map(_stem, names)
    odd_one_out = len(set(stems)) == 1 and "0" in stems[0] and "0" not in corner
    return any(stems) and corner not in stems and bool(odd_one_out or _CORNER.fullmatch(corner))
