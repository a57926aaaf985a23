"""Picking the block of SNRs out of a matrix file, and the names along its edges."""

import re

import numpy as np

from jasa.readers.cells import ID_NAME, Array, Selection, Table, is_number, is_text, option
from jasa.readers.columns import Column, array_ids, snr_title
from jasa.readers.layout import Layout, find_column, guess_layout

# What people write in the top left cell, above the labels and beside numbered columns.
_CORNER = re.compile(rf"|{ID_NAME.pattern}|(sub.?)?(channel|carrier)s?|freq\D*|snr\D*|.*\\.*", re.I)


def matrix_of_table(table: Table, id_column: Column, notes: list[str]) -> Selection:
    layout = guess_layout(table)
    if not any(layout.names) and _starts_with_header(layout.sample, id_column):
        layout = Layout(table, len(layout.titles), len(layout.titles) + 1)
    names = layout.names
    body = list(layout.rows(notes))
    used = [j for j in range(layout.width) if names[j] or any(row[j].strip() for _, row in body)]
    key = _label_column(layout, used) if id_column is None else find_column(names, id_column)
    columns = [j for j in used if j != key]
    if key is None and len(body) > 2 and _counts([cells[used[0]] for cells in layout.sample]):
        notes.append(
            f"the first column is read as SNRs; if it holds labels, pass {option('id_column')}"
        )
    if not any(names) and _counts([layout.sample[0][j] for j in columns]) and len(columns) > 2:
        notes.append("the first row is read as SNRs; if it is a header, start it with #")
    heading = " ".join(dict.fromkeys(f"{names[j]} {layout.units[j]}".strip() for j in used))
    return Selection(
        [cells[j] for _, cells in body for j in columns],
        [n for n, _ in body],
        [j + 1 for j in columns],
        f"{snr_title(layout)} {heading}".strip(),
        None if key is None else [cells[key].strip() for _, cells in body],
        [names[j] for j in columns] if all(names[j] for j in columns) else None,
    )


def matrix_of_array(array: Array, id_column: Column) -> Selection:
    height, width = array.values.shape
    key = None if id_column is None else find_column([""] * width, id_column)
    columns = np.array([j for j in range(width) if j != key], int)
    ids = None if key is None else array_ids(array, key)
    cells = array.values[:, columns].ravel()
    return Selection(cells, range(1, height + 1), (columns + 1).tolist(), array.name, ids)


def _counts(cells: list[str]) -> bool:
    """Whether the cells count up from 0 or 1."""
    return any(cells == [str(start + i) for i in range(len(cells))] for start in (0, 1))


def _starts_with_header(rows: list[list[str]], id_column: Column) -> bool:
    """Whether the first row names the columns although it holds numbers."""
    if len(rows) < 2:
        return False
    corner, *names = rows[0][: max(j for j, cell in enumerate(rows[0]) if cell) + 1]
    if is_number(corner):
        # Whole numbers that count up, above values that are written otherwise, as pandas does.
        written_otherwise = not any(cell.lstrip("-").isdecimal() for cell in rows[1])
        return _counts([corner, *names]) and written_otherwise
    if not corner:  # or else the first value is missing
        return _counts(names) or all(is_text(cells[0]) for cells in rows[1:])
    named = corner.casefold() == str(id_column).casefold() or _CORNER.fullmatch(corner)
    return bool(named) or (is_text(corner) and _counts(names) and is_number(rows[1][0]))


def _label_column(layout: Layout, used: list[int]) -> int | None:
    """The first column, if it holds text or its heading sets it apart from the others."""
    first, *others = used
    if not others:
        return None
    cells = [row[first] for row in layout.sample]
    if sum(map(is_text, cells)) > sum(map(is_number, cells)):
        return first
    corner, *stems = (re.sub(r"[\d.,]+", "0", layout.names[j].casefold()) for j in used)
    odd_one_out = len(set(stems)) == 1 and "0" in stems[0] and "0" not in corner
    if any(stems) and corner not in stems and (odd_one_out or _CORNER.fullmatch(corner)):
        return first
    return None
