"""Picking the one column, or the one row, that holds an SNR for each annotator."""

from jasa.readers.cells import (
    ID_NAME,
    SNR_NAME,
    Array,
    Selection,
    Table,
    is_missing,
    is_number,
    is_text,
)
from jasa.readers.layout import (
    Layout,
    ask_for_column,
    find_column,
    guess_layout,
    matches,
    named_header,
)

Column = str | int | None


def column_of_table(table: Table, column: Column, id_column: Column, notes: list[str]) -> Selection:
    def find(cells: list[str]) -> list[int]:
        if column is not None and not str(column).isdecimal():
            return matches(cells, str(column))
        return [j for j, cell in enumerate(cells) if SNR_NAME.search(cell)]

    header = named_header(table, find)
    layout = guess_layout(table) if header is None else Layout(table, header, header + 1)
    if id_column is None and (row := _single_row(layout, column, notes)):
        return row

    key = None if id_column is None else find_column(layout.names, id_column)
    j = _likeliest(layout, key, notes) if column is None else find_column(layout.names, column)
    _check_distinct(j, key)
    rows, cells, ids = [], [], []
    for n, row_cells in layout.rows(notes):
        rows.append(n)
        cells.append(row_cells[j])
        if key is not None:
            ids.append(row_cells[key].strip())
    heading = f"{layout.names[j]} {layout.units[j]}".strip() or snr_title(layout)
    return Selection(cells, rows, [j + 1], heading, None if key is None else ids)


def column_of_array(array: Array, column: Column, id_column: Column) -> Selection:
    height, width = array.values.shape
    if column is None and id_column is None and 1 in (height, width):
        return Selection(
            array.values.ravel(), range(1, height + 1), range(1, width + 1), array.name
        )
    names = [array.name] if width == 1 else [""] * width
    key = None if id_column is None else find_column(names, id_column)
    others = [j for j in range(width) if j != key]
    if column is None and len(others) != 1:
        raise ask_for_column(names, others)
    j = others[0] if column is None else find_column(names, column)
    _check_distinct(j, key)
    ids = None if key is None else array_ids(array, key)
    return Selection(array.values[:, j], range(1, height + 1), [j + 1], array.name, ids)


def array_ids(array: Array, column: int) -> list[str]:
    return [repr(x).removesuffix(".0").replace("nan", "") for x in array.values[:, column].tolist()]


def snr_title(layout: Layout) -> str:
    """The titles that speak of SNR, which may give the unit where no header does."""
    return " ".join(title for title in layout.titles if SNR_NAME.search(title))


def _check_distinct(column: int, key: int | None) -> None:
    if column == key:
        raise ValueError(f"column {column + 1} cannot hold both the SNRs and the ids")


def _single_row(layout: Layout, column: Column, notes: list[str]) -> Selection | None:
    """The values of a file that has them side by side, perhaps after a name."""
    first = layout.sample[0]
    if len(layout.sample) > 1 or any(layout.names) or len(first) < 2:
        return None
    filled = [j for j, cell in enumerate(first) if cell]
    name = first[filled[0]]
    name = name if is_text(name) and name[0] not in "+-.0123456789" else ""
    if column is not None and not matches([name], str(column)):
        return None
    start, stop = filled[0] + bool(name), filled[-1] + 1
    rows = [n for n, _ in layout.rows(notes)]
    return Selection(first[start:stop], rows, range(start + 1, stop + 1), name or snr_title(layout))


def _likeliest(layout: Layout, key: int | None, notes: list[str]) -> int:
    names = layout.names
    others = [j for j in range(layout.width) if j != key]
    numeric = [j for j in others if any(is_number(cells[j]) for cells in layout.sample)]
    filled = [j for j in others if not all(is_missing(cells[j]) for cells in layout.sample)]
    # An unnamed first column under a header is the index that pandas and R write.
    plausible = [
        j for j in numeric if not ID_NAME.fullmatch(names[j]) and (j or names[j] or not any(names))
    ]
    candidates = [j for j in others if SNR_NAME.search(names[j])] or plausible
    if len(candidates) != 1:
        raise ask_for_column(names, candidates)
    j = candidates[0]
    if len(filled) > 1 or (names[j] and not SNR_NAME.search(names[j])):
        notes.append(f"read column {names[j] or j + 1!r}")
    return j
