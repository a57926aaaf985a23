"""Writing files so that a failure loses nothing, and text so that it stays text."""

import os
import re
import shutil
import uuid
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def write_atomically(path: str | Path, content: str | bytes, *, durable: bool = True) -> None:
    """Replace ``path`` with ``content`` entirely, or leave it as it was.

    A link stays a link, and a file keeps its permissions. Without ``durable`` the call does not
    wait for the disk, so a power cut may damage the file.
    """
    content = content.encode() if isinstance(content, str) else content
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(content)  # A device or a pipe must not be replaced.
        else:
            _replace(Path(os.path.realpath(path)), content, durable)
    except OSError as error:
        locked = os.name == "nt" and isinstance(error, PermissionError)
        hint = " (is it open in another program?)" if locked else ""
        raise OSError(error.errno, f"{error.strerror}{hint}", str(path)) from error


def _replace(path: Path, content: bytes, durable: bool) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with partial.open("wb") as file:
            with suppress(FileNotFoundError):
                shutil.copymode(path, partial)
            file.write(content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def csv_text(table: "pd.DataFrame") -> str:
    """The table as CSV, with an apostrophe before text a spreadsheet would run as a formula."""
    quoted = table.map(lambda x: f"'{x}" if isinstance(x, str) and _FORMULA.match(x) else x)
    return quoted.to_csv(index=False, lineterminator="\n", float_format="%.12g")


def unquote(cell: object) -> object:
    """Undo the apostrophe that `csv_text` adds."""
    if isinstance(cell, str) and cell.startswith("'") and _FORMULA.match(cell):
        return cell[1:]
    return cell
