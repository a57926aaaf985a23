"""From a crowd's export to a row for each vote, marked right or wrong."""

import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from jasa.model import checks
from jasa.readers.cells import MISSING, Request, Table, cleaned, counted, listed, plain
from jasa.readers.formats import load
from jasa.readers.layout import Layout, find_column, matches

Source = str | Path | pd.DataFrame
# The names of crowd-kit, MTurk, Toloka and others. A later pattern is tried if no name fits.
_USUAL = {
    "item": ["(.*:)?(item|task|hit|question|_?unit|orig).?(id)?", "input[:.](?!gold|truth).*"],
    "worker": ["(.*:|!amt_|_)?(worker|annotator|performer|rater|user).?(ids?)?"],
    "label": ["answer|response|vote", "(answer|output)[:.].*"],
    "truth": ["(input.)?(gold(en)?|true|(ground.?)?truth|gt)(.?(label|answer))?", "golden:.*"],
}
_SYNONYMS = {"true": "1", "yes": "1", "false": "0", "no": "0"}


def _found(names: list[str], role: str, given: Any) -> list[int]:
    """The columns that have the given name, or else a usual name for this role."""
    if given is not None:
        return matches(names, str(given))
    usual = ([j for j, x in enumerate(names) if re.fullmatch(p, x, re.I)] for p in _USUAL[role])
    return matches(names, role) or next(filter(None, usual), [])


@contextmanager
def _opened(source: Source, given: dict[str, Any], notes: list[str]) -> Iterator[Table]:
    """The table under the row with most of the names that are looked for, if any has one."""
    if isinstance(source, pd.DataFrame):
        indexed = any(source.index.names) and not {*source.index.names} & {*source.columns}
        yield Table(source.reset_index() if indexed else source)
        return
    if not isinstance(source, str | Path):
        raise ValueError(f"table must be a path or a DataFrame, got {type(source).__name__}")
    request = Request(numeric=False, notes=notes)
    with load(Path(source), request) as grid:
        if isinstance(grid, Table):
            yield grid
            return
        names = {role: x for role, x in given.items() if not str(x).isdecimal()}
        scores = [sum(bool(_found(row, *x)) for x in names.items()) for _, row in grid.rows[:200]]
        header = scores.index(max(scores)) if any(scores) else None
        yield Layout(grid, header, 0 if header is None else header + 1, request)


def _column(table: Table, role: str, given: Any, notes: list[str]) -> int:
    if given is not None:
        return find_column(table.names, str(given))
    if len(found := _found(table.names, role, None)) != 1:
        known = [repr(table.names[j])[1:-1] for j in found or range(len(table.names))]
        choices = checks.suggestion(role, known[:100]) if any(known) else "there is no header"
        raise ValueError(f"pass the {role}'s column as {role}=, by name or number; {choices}")
    if not matches(table.names, role):
        notes.append(f"read column {table.names[found[0]]!r} as the {role}")
    return found[0]


def _votes(table: Table, given: dict[str, Any], notes: list[str]) -> pd.DataFrame:
    """A row for each vote, with a column for each role in ``given``."""
    workers = given["worker"] if isinstance(given["worker"], list) else []
    wide = workers or not any(
        given[role] is not None or _found(table.names, role, None) for role in ("worker", "label")
    )
    roles = [role for role in given if not wide or role in ("item", "truth")]
    columns = [_column(table, role, given[role], notes) for role in roles]
    if len(set(columns)) < len(columns):
        raise ValueError(f"{', '.join(roles)} must be different columns")
    others = [find_column(table.names, str(name)) for name in workers]
    others = others or [
        j for j, name in enumerate(table.names) if wide and name and j not in columns
    ]
    cells = pd.concat(table.blocks([], columns + others))
    votes = cells[columns].set_axis(roles, axis=1)
    if not wide:
        # Under names that say nothing, the header shows itself by matching no other row.
        lone = (
            all((votes[x] == votes[x].iloc[0]).sum() == 1 for x in roles[::2])
            if len(votes)
            else False
        )
        if lone and not any(table.names):
            notes.append(f"took row {votes.index[0]} as the header")
            return votes.iloc[1:]
        return votes
    if not others or (not workers and votes["item"].duplicated().any()):
        raise ValueError("pass the workers' and the labels' columns as worker= and label=")
    names = [table.names[j] or str(j + 1) for j in others]
    notes.append(f"read the columns {listed(names)} as workers")
    votes = pd.concat(
        votes.assign(worker=x, label=cells[j]) for j, x in zip(others, names, strict=True)
    )
    return votes[cleaned(votes["label"]) != ""]


def _truths(source: Any, item: Any, notes: list[str]) -> pd.DataFrame:
    """The items and their truths in a second table."""
    if isinstance(source, Mapping | pd.Series):
        return pd.DataFrame(source.items(), columns=["item", "truth"], dtype=object)
    with _opened(source, dict.fromkeys(_USUAL), notes) as table:
        items = _found(table.names, "item", item) or _found(table.names, "item", None)
        truths = _found(table.names, "truth", None) or _found(table.names, "label", None)
        if len(table.names) == 2:
            items = items or [1 - truths[0] if truths else 0]
            truths = [1 - items[0]]
        if len(items) != 1 or len(truths) != 1:
            raise ValueError("the table of truths needs the columns item and truth")
        cells = pd.concat(table.blocks([], items + truths))
    return cells[items + truths].set_axis(["item", "truth"], axis=1)


def _classes(column: pd.Series) -> pd.Series:
    """Labels in one spelling, so that Yes is TRUE and 1.0 is 1."""
    column = cleaned(column)
    bare = {x: re.sub(r"^\+|(?<=\d)[.,]0+$", "", plain(x).casefold()) for x in column.unique()}
    return column.map({x: _SYNONYMS.get(label, label) for x, label in bare.items()}).astype(object)


def marked_votes(source: Source, given: dict[str, Any]) -> pd.DataFrame:
    """Each vote's item and worker, and whether it is wrong."""
    notes: list[str] = []
    truth = given["truth"]
    with _opened(source, given, notes) as table:
        is_file = (
            isinstance(truth, str) and not matches(table.names, truth) and Path(truth).is_file()
        )
        if apart := is_file or not isinstance(truth, str | int | None):
            del given["truth"]
        votes = _votes(table, given, notes)
        votes = votes.assign(item=cleaned(votes["item"]), label=_classes(votes["label"]))
        if (unnamed := votes["item"] == "").any():
            raise ValueError(f"row {unnamed.idxmax()} has no item")
        if apart:
            truths = _truths(truth, given["item"], notes).apply(cleaned).drop_duplicates()
            truths = truths.assign(truth=_classes(truths["truth"])).drop_duplicates()
            votes = votes.merge(truths, how="left", on="item")
        votes = _compared(votes.assign(truth=_classes(votes["truth"])), notes)
    for note in notes:
        warnings.warn(note, stacklevel=3)
    return votes


def _compared(votes: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    answers = votes[["label", "truth"]]
    # "none" and "-" can be answers; they are gaps only if they would make a third class.
    many = len({*answers["label"].unique(), *answers["truth"].unique()} - {""}) > 2
    gaps = answers.isin(MISSING if many else [""]).any(axis=1).to_numpy()
    if gaps.any():
        notes.append(f"left out {counted(int(gaps.sum()), 'row')} with no label or truth")
    if (votes := votes[~gaps]).empty:
        raise ValueError("no vote has both a label and a truth")
    labels, truths = set(votes["label"].unique()), set(votes["truth"].unique())
    if many and (not labels & truths or (len(labels) == len(truths) == 2 and labels != truths)):
        spelt = f"the labels are {listed(sorted(labels))} but the truths {listed(sorted(truths))}"
        raise ValueError(f"{spelt}; write the classes alike")
    if (disputed := votes.groupby("item")["truth"].nunique() > 1).any():
        raise ValueError(f"item {disputed.idxmax()!r} has more than one truth")
    # A DataFrame's numbered workers keep their numbers.
    if not pd.api.types.is_integer_dtype(votes["worker"]) or votes["worker"].hasnans:
        votes = votes.assign(worker=cleaned(votes["worker"]))
    if repeats := int((votes.duplicated(["item", "worker"]) & (votes["worker"] != "")).sum()):
        notes.append(
            f"in {counted(repeats, 'row')} a worker votes on an item again; all are counted"
        )
    return votes.assign(wrong=votes["label"] != votes["truth"])
