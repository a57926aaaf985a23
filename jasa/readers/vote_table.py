"""From a crowd's export to a row for each vote, marked right or wrong."""

import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from jasa.model import checks
from jasa.readers.cells import MISSING, cleaned, counted, listed, plain
from jasa.readers.formats import load
from jasa.readers.layout import Layout
from jasa.readers.table import Request, Table, find, matches

Source: TypeAlias = str | Path | pd.DataFrame
Roles = dict[str, Any]  # the column given for item, worker, label and truth; None if it is not
# The names of crowd-kit, MTurk, Toloka and others. A later pattern is tried if no name fits.
USUAL = {
    "item": ["(.*:)?(item|task|hit|question|_?unit|orig).?(id)?", "input[:.](?!gold|truth).*"],
    "worker": ["(.*:|!amt_|_)?(worker|annotator|performer|rater|user).?(ids?)?"],
    "label": ["answer|response|vote", "(answer|output)[:.].*"],
    "truth": ["(input.)?(gold(en)?|true(?=.)|(ground.?)?truth|gt)(.?(label|answer))?", "golden:.*"],
}
_SYNONYMS = {"true": "1", "yes": "1", "false": "0", "no": "0"}


def marked_votes(source: Source, given: Roles) -> pd.DataFrame:
    """Each vote's item and worker, and whether it is wrong."""
    notes: list[str] = []
    table, truth = _read(source, given, notes), given["truth"]
    is_file = isinstance(truth, str) and not matches(list(table), truth) and Path(truth).is_file()
    if apart := is_file or not isinstance(truth, str | int | None):
        del given["truth"]
    votes = _votes(table, given, notes)
    if (unnamed := votes["item"] == "").any():
        raise ValueError(f"row {unnamed.idxmax()} has no item")
    if apart:
        votes = votes.merge(_truths(truth, given["item"], notes), how="left", on="item")
    votes = _compared(votes, notes)
    for note in notes:
        warnings.warn(note, stacklevel=3)
    return votes


def _found(names: list[str], role: str, given: Any = None) -> list[int]:
    """The columns that have the given name, or else a usual name for this role."""
    if isinstance(given, str) and (found := matches(names, given)):
        return found
    usual = ([j for j, x in enumerate(names) if re.fullmatch(p, x, re.I)] for p in USUAL[role])
    return matches(names, role) or next(filter(None, usual), [])


def _read(source: Source, given: Roles, notes: list[str]) -> pd.DataFrame:
    """The table under the row with most of the names that are looked for, if any has one."""
    if isinstance(source, pd.DataFrame):
        indexed = any(source.index.names) and not {*source.index.names} & {*source.columns}
        return (source.reset_index() if indexed else source).rename(columns=str)
    if not isinstance(source, str | Path):
        raise ValueError(f"table must be a path or a DataFrame, got {type(source).__name__}")
    request = Request(numeric=False, notes=notes)
    with load(Path(source), request) as table:
        if not isinstance(table, Table):
            named = {role: x for role, x in given.items() if not isinstance(x, int)}
            rows = [cells for _, cells in table.rows[:200]] or [[]]
            scores = [sum(bool(_found(cells, *x)) for x in named.items()) for cells in rows]
            table = Layout(table, scores.index(max(scores)), any(scores), request)
        columns = list(range(len(table.names)))
        return pd.concat(table.blocks([], columns)).set_axis(table.names, axis=1)


def _column(names: list[str], role: str, given: Any, notes: list[str]) -> int:
    if given is not None:
        return find(names, str(given))
    if len(found := _found(names, role)) != 1:
        known = [repr(names[j])[1:-1] for j in found or range(len(names))]
        choices = checks.suggestion(role, known[:100]) if any(known) else "there is no header"
        raise ValueError(f"pass the {role}'s column as {role}=, by name or number; {choices}")
    if not matches(names, role):
        notes.append(f"read column {names[found[0]]!r} as the {role}")
    return found[0]


def _votes(table: pd.DataFrame, given: Roles, notes: list[str]) -> pd.DataFrame:
    """A row for each vote, with a column for each role in ``given``."""
    names = list(table)
    workers = [find(names, x) for x in given["worker"]] if type(given["worker"]) is list else []
    wide = workers or not any(given[role] or _found(names, role) for role in ("worker", "label"))
    roles = [role for role in given if not wide or role in ("item", "truth")]
    columns = [_column(names, role, given[role], notes) for role in roles]
    if len({*columns, *workers}) < len(columns + workers):
        raise ValueError("item, worker, label and truth must be different columns")
    votes = table.iloc[:, columns].set_axis(roles, axis=1)
    votes = votes.assign(item=cleaned(votes["item"]))
    if not wide:
        # Under names that say nothing, the header shows itself by matching no other row.
        if not any(names) and (votes.iloc[1:] != votes.iloc[0]).all(axis=None):
            notes.append(f"took row {votes.index[0]} as the header")
            return votes.iloc[1:]
        return votes
    others = workers or [j for j, name in enumerate(names) if name and j not in columns]
    if not others or (not workers and votes["item"].duplicated().any()):
        raise ValueError("pass the workers' and the labels' columns as worker= and label=")
    labels = {names[j] or str(j + 1): cleaned(table.iloc[:, j]) for j in others}
    notes.append(f"read the columns {listed(labels)} as workers")
    return pd.concat(votes.assign(worker=x, label=labels[x])[labels[x] != ""] for x in labels)


def _truths(source: Any, item: Any, notes: list[str]) -> pd.DataFrame:
    """The items and their truths in a second table."""
    if isinstance(source, Mapping | pd.Series):
        source = pd.DataFrame(source.items(), columns=["item", "truth"], dtype=object)
    table = _read(source, {"item": item, "label": None, "truth": None}, notes)
    names = list(table)
    items, truths = _found(names, "item", item), _found(names, "truth") or _found(names, "label")
    if len(names) == 2:
        items = items or [1 - truths[0] if truths else 0]
        truths = [1 - items[0]]
    if len(items) != 1 or len(truths) != 1:
        raise ValueError("the table of truths needs the columns item and truth")
    pairs = {"item": cleaned(table.iloc[:, items[0]]), "truth": _classes(table.iloc[:, truths[0]])}
    return pd.DataFrame(pairs).drop_duplicates()


def _classes(column: pd.Series) -> pd.Series:
    """Labels in one spelling, so that Yes is TRUE and 1.0 is 1."""
    column = cleaned(column)
    bare = {x: re.sub(r"^\+|(?<=\d)[.,]0+$", "", plain(x).casefold()) for x in column.unique()}
    return column.map({x: _SYNONYMS.get(label, label) for x, label in bare.items()}).astype(object)


def _compared(votes: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    votes = votes.assign(label=_classes(votes["label"]), truth=_classes(votes["truth"]))
    # "none" and "-" can be answers; they are gaps only if they would make a third class.
    many = len({*votes["label"].unique(), *votes["truth"].unique()} - {""}) > 2
    gaps = votes[["label", "truth"]].isin(MISSING if many else [""]).any(axis=1).to_numpy()
    if gaps.any():
        notes.append(f"left out {counted(int(gaps.sum()), 'row')} with no label or truth")
    if (votes := votes[~gaps]).empty:
        raise ValueError("no vote has both a label and a truth")
    labels, truths = set(votes["label"].unique()), set(votes["truth"].unique())
    if many and (not labels & truths or (len(labels) == len(truths) == 2 and labels != truths)):
        spelt = f"the labels are {listed(sorted(labels))} but the truths {listed(sorted(truths))}"
        raise ValueError(f"{spelt}; write the classes alike")
    if many and labels - truths:
        notes.append(f"these labels are never a truth: {listed(sorted(labels - truths))}")
    if (disputed := votes.groupby("item")["truth"].nunique() > 1).any():
        raise ValueError(f"item {disputed.idxmax()!r} has more than one truth")
    if votes["worker"].dtype.kind not in "iu" or votes["worker"].hasnans:  # numbers stay numbers
        votes = votes.assign(worker=cleaned(votes["worker"]))
    if repeats := int((votes.duplicated(["item", "worker"]) & (votes["worker"] != "")).sum()):
        notes.append(f"a worker votes on an item again in {counted(repeats, 'row')}; all count")
    return votes.assign(wrong=votes["label"] != votes["truth"])
