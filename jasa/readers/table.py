"""What is asked for, the table that every format becomes, and naming its parts in messages."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from pandas.api.types import is_list_like

from jasa.model import checks
from jasa.readers.cells import MISSING, as_text

SAMPLE = 1000  # the layout is judged on this many rows
UNIT_SUFFIX = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$|[\W_]+(in )?(db|lin(ear)?)$")
Column = str | int  # a name, or a number counted from 1


def several(given: Any) -> list[Any]:
    return [] if given is None else list(given) if is_list_like(given) else [given]


def option(keyword: str) -> str:
    """An option's name on the command line and in Python, since messages reach both."""
    return f"--{keyword.removesuffix('_column').replace('_', '-')} ({keyword}= in Python)"


def listed(names: Iterable[object]) -> str:
    """Names for a message: quoted, so that control characters stay inert, and not too many."""
    shown = [repr(name[:60] if isinstance(name, str) else name) for name in names]
    return ", ".join(shown[:40]) + (f" and {len(shown) - 40} more" if len(shown) > 40 else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


@dataclass
class Request:
    """The options of `read_snr`, and what the stages find out on their way."""

    columns: Sequence[Column] = ()
    ids: Sequence[Column] = ()
    errors: Sequence[Column] = ()
    noise_power: float | None = None
    unit: str | None = None
    missing: set[str] = field(default_factory=MISSING.copy)
    sheet: str | None = None
    variable: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    matrix: bool = False
    numeric: bool = True  # False for votes, which may be text throughout
    unit_of_cells: str | None = None
    notes: list[str] = field(default_factory=list)

    def advice(self, keyword: str) -> str:
        """How to settle a doubt about the file. Votes are read without these options."""
        return f"choose one with {option(keyword)}" if self.numeric else "save it as CSV in UTF-8"


class Table:
    """Columns that a library has parsed. ``sample`` has the first cells of each, as text."""

    separator: str | None = None
    titles: Sequence[str] = ()
    variable: str | None = None  # the name of an array, whose columns have no names

    def __init__(self, frame: pd.DataFrame, variable: str | None = None) -> None:
        self.frame, self.variable = frame.set_axis(range(1, len(frame) + 1)), variable
        self.names = self.headings = [str(name) if variable is None else "" for name in frame]
        head = frame.head(SAMPLE if variable is None else 0).to_numpy(object)
        self.sample = [list(map(as_text, column)) for column in head.T]

    def blocks(self, numeric: list[int], text: list[int]) -> Iterator[pd.DataFrame]:
        """These columns, some rows at a time, labelled by row number and column index."""
        yield self.frame.iloc[:, numeric + text].set_axis(numeric + text, axis=1)

    def shown(self, columns: Sequence[int]) -> str:
        return listed(self.names[j] or j + 1 for j in columns)


def matches(names: Sequence[str], wanted: str) -> list[int]:
    """The columns of this name: exactly, or else in any letter case, or else but for a unit."""

    def loose(name: str) -> str:
        return re.sub(r"[\s_]+", " ", name.lstrip("#% ").strip().casefold())

    exact = [j for j, name in enumerate(names) if name and name.strip() == wanted.strip()]
    alike = [j for j, name in enumerate(names) if name and loose(name) == loose(wanted)]
    bare = [loose(UNIT_SUFFIX.sub("", name.casefold())) for name in names]
    return exact or alike or [j for j, name in enumerate(bare) if name and name == loose(wanted)]


def find(names: Sequence[str], wanted: Column, what: str = "column") -> int:
    """The index of the one with this name or, failing that, this number counted from 1."""
    ends = [re.sub(r".*\.(?=\D)", "", name) for name in names]  # of nested fields
    found = (matches(names, wanted) or matches(ends, wanted)) if isinstance(wanted, str) else []
    if len(found) > 1:
        numbers = listed(j + 1 for j in found)
        raise ValueError(f"{what}s {numbers} are all called {wanted!r}; give the number instead")
    if found:
        return found[0]
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    if str(wanted).isdecimal() or not any(names):
        raise ValueError(f"no {what} {wanted!r}; the {what}s are numbered 1 to {len(names)}")
    known = [repr(name)[1:-1] for name in names[:100] if name]
    raise ValueError(f"no {what} {wanted!r}; {checks.suggestion(wanted, known)}")
