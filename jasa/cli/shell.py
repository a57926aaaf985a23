"""How every command meets the terminal: one line for an error, one for a note."""

import io
import sys
import warnings
from typing import Any

import typer


def new_app() -> typer.Typer:
    return typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )


def show_as_note(message: Warning | str, *_: Any, **__: Any) -> None:
    """A replacement for `warnings.showwarning` that leaves out the source path and line."""
    print(f"note: {message}", file=sys.stderr)


def run_app(app: typer.Typer) -> None:
    """Run the command in ``sys.argv``. Bad input exits with 2 and no traceback."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's encoding lacks is shown as an escape, as on standard error.
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = show_as_note
        try:
            app()
        except (ValueError, OSError, MemoryError) as error:
            cause = str(error) or "out of memory"
            if isinstance(error, OSError) and error.filename:
                cause = f"{error.filename}: {error.strerror}"
            print(f"error: {cause}", file=sys.stderr)
            sys.exit(2)
