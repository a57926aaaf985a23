"""A progress bar that shows only when someone is waiting for it."""

import sys
from typing import Any

from tqdm import tqdm

DELAY_SECONDS = 2


def progress_bar(total: int, done: int, wanted: bool) -> Any:
    """A bar for this many trials. It appears after a delay, and is erased at the end."""
    return tqdm(
        total=total,
        initial=done,
        unit=" trials",
        unit_scale=total >= 1000,
        disable=not (wanted and _someone_is_watching()),
        delay=DELAY_SECONDS,
        leave=False,
    )


def _someone_is_watching() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if kernel := getattr(shell, "kernel", None):
        # A notebook that is run in batch, as by papermill, is told that nobody can answer input().
        return bool(kernel.get_parent().get("content", {}).get("allow_stdin"))
    return sys.stderr is not None and sys.stderr.isatty()
