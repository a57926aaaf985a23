"""Picking the columns that hold SNRs, and those that name the annotators."""

import re
from typing import NamedTuple

from jasa.readers.arrays import Records
from jasa.readers.cells import SNR_NAME, VECTOR, counts_up, is_number, is_text, names_devices
from jasa.readers.layout import Layout, find_layout
from jasa.readers.table import Request, Table, find, listed, matches, option
from jasa.readers.text import Grid

_ID = re.compile(
    r"(.*[\W_])?(id|index|no|number|name|label)\.?|annotators?|users?|workers?|ue|device|node"
    r"|imsi|rnti|time(stamp)?|unnamed: 0|__index.*",
    re.I,
)
# What people write in the top left cell, above the labels and beside numbered columns.
_CORNER = re.compile(rf"|{_ID.pattern}|(sub.?)?(channel|carrier)s?|freq\D*|snr(\W*db\W?)?", re.I)
_TIME = re.compile(r"t|(date|time)(stamp|time|[\W_].*)?", re.I)


class Choice(NamedTuple):
    """Columns by index from 0, and the text that may state the unit."""

    table: Table
    snr: list[int]
    ids: list[int]
    errors: list[int]
    heading: str


def choose(source: Grid | Table, request: Request) -> Choice:
    table = find_layout(source, request) if isinstance(source, Grid) else source
    if isinstance(source, Grid) and request.matrix and _starts_with_header(table, request):
        request.notes.append(f"took row {source.rows[len(table.titles)][0]} as the header")
        table = Layout(source, len(table.titles), True, request)
    title = table.variable or " ".join(filter(SNR_NAME.search, table.titles))
    if row := _single_row(table, request, title):
        return row
    names = [table.variable] if table.variable and len(table.names) == 1 else table.names
    snr, ids, errors = (
        [find(names, column) for column in wanted]
        for wanted in (request.columns, request.ids, request.errors)
    )
    if len({*snr, *ids, *errors}) < len(snr + ids + errors):
        raise ValueError("a column is given twice, or to hold both the SNRs and the ids or errors")
    others = [j for j in range(len(names)) if j not in ids + errors]
    if table.variable is not None:
        side_by_side = request.matrix or (len(table.frame) == 1 and not ids)
        if not snr and len(others) != 1 and not side_by_side:
            raise _ask(table, others)
        return Choice(table, snr or others, ids, errors, title)
    if request.matrix:
        snr, ids = _matrix(table, snr, ids, errors, request.notes)
    snr = snr or _likeliest(table, others, request)
    headed = sorted(snr + ids) if request.matrix else snr
    heading = " ".join(dict.fromkeys(table.headings[j] for j in headed))
    heading = f"{title} {heading}".strip() if request.matrix else heading or title
    return Choice(table, snr, ids, errors, heading)


def check_one_device(table: Table, snr: int) -> None:
    """Refuse to average a list of SNRs that comes from several records, or beside a list of ids."""
    row = table.frame.iloc[table.frame.iloc[:, snr].str.len().argmax()].tolist()
    ids = [x for j, x in enumerate(table.names) if j != snr and names_devices(x, row[j], row[snr])]
    if ids or type(row[snr]) is Records:
        hint = f"name the field that tells them apart with {option('id_column')}"
        raise ValueError(f"a record may hold several devices; {hint}: {listed(ids or table.names)}")


def _ask(table: Table, candidates: list[int]) -> ValueError:
    choices = table.shown(candidates or range(len(table.names)))
    hint = f"{option('column')}, or several, or read a matrix with --selective (matrix=True)"
    return ValueError(f"cannot tell which column holds the SNRs: {choices}; choose one with {hint}")


def _stem(name: str) -> str:
    """The name without its numbers, which is the same for SNR_01 and SNR_02."""
    return re.sub(r"[\d.,]*\d", "0", name.casefold())


def _numbered(names: list[str]) -> bool:
    return len(set(names)) == len(names) > 1 and len(set(map(_stem, names))) == 1


def _single_row(table: Table, request: Request, title: str) -> Choice | None:
    """The values of a file that has them side by side, perhaps after a name."""
    if any(table.names) or len(table.names) < 2 or len(table.sample[0]) != 1:
        return None
    filled = [j for j, cells in enumerate(table.sample) if any(cells)]
    name = table.sample[filled[0]][0]
    name = name if is_text(name) and name[0] not in "+-.0123456789" else ""
    other_column = not all(matches([name], str(column)) for column in request.columns)
    if request.matrix or request.ids or request.errors or other_column:
        return None
    return Choice(table, [*range(filled[0] + bool(name), filled[-1] + 1)], [], [], name or title)


def _likeliest(table: Table, others: list[int], request: Request) -> list[int]:
    """The column that is named like an SNR, or else the only one that could be meant."""
    names, sample = table.names, table.sample
    if named := [j for j in others if SNR_NAME.search(names[j]) and not request.noise_power]:
        # A log with a row for each time has a column for each device.
        log = any(map(_TIME.fullmatch, names)) and _numbered([names[j] for j in named])
        if len(named) > 1 and (request.ids or not log):
            raise _ask(table, named)
        return named
    if len(names) > 1 and any(len({not SNR_NAME.search(x) for x in cells}) > 1 for cells in sample):
        hint = f"keep those rows alone, or choose a column with {option('column')}"
        raise ValueError(f"only some rows are named like an SNR; {hint}")
    # An unnamed first column under a header is the index that pandas and R write.
    index = 0 if any(names) and not names[0] else None
    others = [j for j in others if j != index and not _ID.fullmatch(names[j])]
    numeric = [j for j in others if any(is_number(x) or VECTOR.fullmatch(x) for x in sample[j])]
    if len(numeric) != 1:
        raise _ask(table, numeric)
    return numeric


def _matrix(
    table: Table, snr: list[int], ids: list[int], errors: list[int], notes: list[str]
) -> tuple[list[int], list[int]]:
    """The block of SNRs, and the labels along its edge."""
    names, sample = table.names, table.sample
    used = [j for j, cells in enumerate(sample) if j not in errors and (names[j] or any(cells))]
    # A column with a mistyped number must be reported, not passed over as words.
    numeric = [any(re.match(r"\W*(\d|inf)", x) or is_number(x) for x in cells) for cells in sample]
    words = [j for j in used if any(map(is_text, sample[j])) and not numeric[j]]
    labelled = len(used) > 1 and _are_labels(sample[used[0]], [names[j] for j in used])
    ids = ids or [j for j in (used if labelled else words)[:1] if j not in snr]
    if snr:
        return snr, ids
    snr = [j for j in used if j not in ids + words]
    named = [j for j in snr if SNR_NAME.search(names[j])]
    if named and any(names[j] for j in snr if j not in named):
        vectors = any(map(VECTOR.match, sample[named[0]]))
        if not vectors and not _numbered([names[j] for j in named]):
            hint = f"give each sub-channel's with {option('column')}"
            raise ValueError(f"only {table.shown(named)} are named like SNRs; {hint}")
        snr = named
    if not snr:
        raise ValueError("there are no values")
    if ignored := [j for j in used if j not in snr + ids]:
        notes.append(f"passed over the columns {table.shown(ignored)}")
    if not ids and len(sample[0]) > 2 and counts_up(sample[used[0]]):
        notes.append(f"the first column is read as SNRs; for labels, pass {option('id_column')}")
    if not any(names) and len(snr) > 2 and counts_up([sample[j][0] for j in snr]):
        notes.append("the first row is read as SNRs; if it is a header, start it with #")
    return snr, ids


def _starts_with_header(table: Table, request: Request) -> bool:
    """Whether a matrix's first row names the columns although it holds numbers."""
    if any(table.names) or len(table.sample[0]) < 2:
        return False
    (corner, *labels), *columns = filter(any, table.sample)
    names = [cells[0] for cells in columns]
    # Whole numbers that count up, above values that are written otherwise, as pandas does.
    whole_below = any(cells[1].lstrip("-").isdecimal() for cells in columns)
    if is_number(corner):
        return counts_up([corner, *names]) and len(names) > 1 and not whole_below
    if not corner:  # above labels, or else a missing value
        return counts_up(names) or all(map(is_text, labels))
    if any(matches([corner], str(name)) for name in request.ids) or _CORNER.fullmatch(corner):
        return True
    numbered = is_text(corner) and counts_up(names)
    return numbered and (is_number(labels[0]) or (len(names) > 2 and not whole_below))


def _are_labels(cells: list[str], names: list[str]) -> bool:
    """Whether a matrix's first column holds text, or its name sets it apart from the others."""
    if sum(is_text(x) and not VECTOR.match(x) for x in cells) > sum(map(is_number, cells)):
        return True
    corner, *stems = map(_stem, names)
    odd_one_out = len(set(stems)) == 1 and "0" in stems[0] and "0" not in corner
    return any(stems) and corner not in stems and bool(odd_one_out or _CORNER.fullmatch(corner))
