"""Picking the block of SNRs out of a matrix file, and the names along its edges."""

import re

import numpy as np

from jasa.readers.cells import (
    ID_NAME,
    Array,
    Selection,
    Table,
    counts_up,
    is_number,
    is_text,
    listed,
    option,
)
from jasa.readers.columns import Column, array_ids, snr_title
from jasa.readers.layout import Layout, find_column, guess_layout

# What people write in the top left cell, above the labels and beside numbered columns.
_CORNER = re.compile(
    rf"|{ID_NAME.pattern}|(sub.?)?(channel|carrier)s?|freq\D*|snr(\W*db\W?)?", re.I
)


def matrix_of_table(table: Table, id_column: Column, notes: list[str]) -> Selection:
    layout = guess_layout(table)
    if not any(layout.names) and _starts_with_header(layout.sample, id_column):
        notes.append(f"took row {table.head[len(layout.titles)][0]} as the header")
        layout = Layout(table, len(layout.titles), len(layout.titles) + 1)
    names, sample = layout.names, layout.sample
    body = list(layout.rows(notes, complete=True))
    used = [j for j in range(layout.width) if names[j] or any(row[j].strip() for _, row in body)]
    words = [j for j in used if _holds_words([cells[j] for cells in sample])]
    if id_column is not None:
        key: int | None = find_column(names, id_column)
    else:
        key = used[0] if _starts_with_labels(layout, used) else next(iter(words), None)
    columns = [j for j in used if j != key and j not in words]
    if ignored := [names[j] or j + 1 for j in words if j != key]:
        notes.append(f"passed over the columns of text: {listed(ignored)}")
    if key is None and len(body) > 2 and counts_up([cells[used[0]] for cells in sample]):
        notes.append(
            f"the first column is read as SNRs; for labels, pass 1 as {option('id_column')}"
        )
    if not any(names) and len(columns) > 2 and counts_up([sample[0][j] for j in columns]):
        notes.append("the first row is read as SNRs; if it is a header, start it with #")
    heading = " ".join(dict.fromkeys(f"{names[j]} {layout.units[j]}".strip() for j in used))
    labels = [] if key is None else [cells[key].strip() for _, cells in body]
    return Selection(
        [cells[j] for _, cells in body for j in columns],
        [n for n, _ in body],
        [j + 1 for j in columns],
        f"{snr_title(layout)} {heading}".strip(),
        labels if any(labels) else None,
        [names[j] for j in columns] if all(names[j] for j in columns) else None,
    )


def matrix_of_array(array: Array, id_column: Column) -> Selection:
    height, width = array.values.shape
    key = None if id_column is None else find_column([""] * width, id_column)
    columns = np.array([j for j in range(width) if j != key], int)
    ids = None if key is None else array_ids(array, key)
    cells = array.values[:, columns].ravel()
    return Selection(cells, range(1, height + 1), (columns + 1).tolist(), array.name, ids)


def _holds_words(cells: list[str]) -> bool:
    """Whether a column is text throughout. Mistyped numbers must be reported, not passed over."""
    return any(map(is_text, cells)) and not any(re.match(r"\W*\d|\W*inf", cell) for cell in cells)


def _starts_with_header(rows: list[list[str]], id_column: Column) -> bool:
    """Whether the first row names the columns although it holds numbers."""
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
    if corner.casefold() == str(id_column).casefold() or _CORNER.fullmatch(corner):
        return True
    numbered = is_text(corner) and counts_up(names)
    return numbered and (is_number(rows[1][used[0]]) or (len(names) > 2 and not whole_below))


def _starts_with_labels(layout: Layout, used: list[int]) -> bool:
    """Whether the first column holds text, or its heading sets it apart from the others."""
    first, *others = used
    if not others:
        return False
    cells = [row[first] for row in layout.sample]
    if sum(map(is_text, cells)) > sum(map(is_number, cells)):
        return True
    corner, *stems = (re.sub(r"[\d.,]+", "0", layout.names[j].casefold()) for j in used)
    odd_one_out = len(set(stems)) == 1 and "0" in stems[0] and "0" not in corner
    return any(stems) and corner not in stems and bool(odd_one_out or _CORNER.fullmatch(corner))
