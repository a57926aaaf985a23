"""Writing files so that a failure loses nothing, and text so that it stays text."""

import os
import re
import uuid
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def write_atomically(path: str | Path, content: str | bytes) -> None:
    """Replace ``path`` with ``content`` entirely, or leave it as it was."""
    path = Path(path)
    partial = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error


def csv_text(table: "pd.DataFrame") -> str:
    """The table as CSV, with an apostrophe before text a spreadsheet would run as a formula."""
    quoted = table.map(lambda x: f"'{x}" if isinstance(x, str) and _FORMULA.match(x) else x)
    return quoted.to_csv(index=False, lineterminator="\n", float_format="%.12g")


def unquote(cell: object) -> object:
    """Undo the apostrophe that `csv_text` adds."""
    if isinstance(cell, str) and cell.startswith("'") and _FORMULA.match(cell):
        return cell[1:]
    return cell
