"""The files behind a user's code: importing them afresh, and noticing which it reads."""

import hashlib
import os
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any

from jasa.experiments.imports import SOURCES, is_installed, is_users

Reads = dict[str, str | None]  # each file's digest, or None if the file was looked for in vain

_ONE_AT_A_TIME = threading.RLock()  # The threads of a Dask worker share their modules.
_watched = threading.local()
_left_alone: dict[str, Any] = {}  # the libraries' modules, too many to examine for every chunk
_LARGE = 10**7  # bytes, past which a file is digested again only if its time or size changes


@contextmanager
def fresh_imports(folders: Sequence[str]) -> Iterator[None]:
    """Inside, the user's modules are imported anew from their source, from these folders first.

    Python would otherwise reuse any module of the same name, however old and from wherever.
    """
    with _ONE_AT_A_TIME:
        noted, hidden = dict(SOURCES), _take_users_modules()
        path, finders = sys.path, sys.meta_path
        sys.path, sys.meta_path = [*folders, *path], list(finders)
        sys.meta_path.insert(finders.index(PathFinder), _FromSource)
        PathFinder.invalidate_caches()
        try:
            yield
        finally:
            _take_users_modules()
            sys.modules.update(hidden)
            SOURCES.update(noted)
            sys.path = path
            sys.meta_path.remove(_FromSource)


def _take_users_modules() -> dict[str, Any]:
    taken = {}
    for name, module in sys.modules.copy().items():
        if _left_alone.get(name) is module:
            continue
        if is_users(module) and not name.endswith("main__"):
            taken[name] = sys.modules.pop(name)
        else:
            _left_alone[name] = module
    return taken


class _FromSource(SourceFileLoader):
    """Python's compiled copy of a file misses an edit of equal length within the same second."""

    @classmethod
    def find_spec(cls, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin and spec.origin.endswith(".py") and not is_installed(spec.origin):
            spec.loader = cls(name, spec.origin)
        return spec

    def get_code(self, fullname: str) -> CodeType:
        return compile(Path(self.path).read_bytes(), self.path, "exec")


@contextmanager
def watching(reads: Reads) -> Iterator[None]:
    """Add to ``reads`` each file of the user's that this thread reads and does not write."""
    _add_hook()
    opened: Reads = {}
    written: set[str] = set()
    outer, _watched.files = getattr(_watched, "files", None), (opened, written)
    try:
        yield
    finally:
        _watched.files = outer
    reads |= {shortest(file): digest for file, digest in opened.items() if file not in written}


@cache
def _add_hook() -> None:
    sys.addaudithook(_on_open)


def _on_open(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or not (files := getattr(_watched, "files", None)):
        return
    path, _, flags = arguments
    if isinstance(path, int):  # a file that is open already
        return
    opened, written = files
    file = str(Path(os.fsdecode(path)).absolute())
    if flags & (os.O_WRONLY | os.O_RDWR):
        written.add(file)
    elif file not in opened and not (file.startswith(("/proc", "/sys")) or is_installed(file)):
        opened[file] = None  # Digesting it opens it again.
        opened[file] = file_digest(file)


def shortest(file: str) -> str:
    """A path from the working directory where there is one, so that it follows a change of that."""
    return file.removeprefix(f"{Path.cwd()}{os.sep}")


def file_digest(file: str) -> str | None:
    """A digest of the bytes, or None if there is no such file."""
    try:
        if not Path(file).is_file():
            return None
        status = Path(file).stat()
        if status.st_size > _LARGE:
            return _large_digest(Path(file).resolve(), status.st_mtime_ns, status.st_size)
        return hashlib.sha256(Path(file).read_bytes()).hexdigest()
    except OSError:
        return None


@cache
def _large_digest(file: Path, _modified: int, _size: int) -> str:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()
