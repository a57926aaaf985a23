"""A note of what was imported and when, so that a later edit to a file can be noticed.

jasa/__init__.py imports this module before any other.
"""

import sys
import time
from collections.abc import Sequence
from importlib.machinery import PathFinder
from pathlib import Path

STARTED = time.time_ns()
TIMES: dict[str, int] = {}  # when each module was last imported or reloaded
SOURCES: dict[str, bytes] = {}  # each of jasa's own modules, as it was first imported


class _Witness:
    """An import hook that only takes notes, and leaves the importing to the others."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: object = None) -> None:
        if target is not None or name not in sys.modules:
            TIMES[name] = time.time_ns()
        spec = PathFinder.find_spec(name, path) if name.startswith("jasa.") else None
        if spec and spec.origin:
            SOURCES.setdefault(name, Path(spec.origin).read_bytes())


sys.meta_path.insert(0, _Witness)
