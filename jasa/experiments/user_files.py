"""The files behind a user's code: importing them afresh, and noticing which it reads."""

import hashlib
import os
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any

from jasa.experiments.imports import SOURCES, WRITING, is_installed, is_users, is_users_file

Reads = dict[str, str | None]  # each file's digest, or None if the file was looked for in vain

_ONE_AT_A_TIME = threading.RLock()  # The threads of a Dask worker share their modules.
_watched = threading.local()
_examined: dict[str, Any] = {}  # There are too many modules to examine for every chunk.
_users: set[str] = set()  # the names of those among them that are the user's
_OPENED_IN_C = (".h5", ".hdf5", ".mat", ".nc", ".parquet", ".feather", ".db", ".sqlite")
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
    if not sys.modules.items() <= _examined.items():
        for name, module in sys.modules.copy().items():
            if _examined.get(name) is not module:
                _examined[name] = module
                _users.discard(name)
                if is_users(module) and not name.endswith("main__"):
                    _users.add(name)
    return {name: sys.modules.pop(name) for name in sorted(_users) if name in sys.modules}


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
    if flags & WRITING:
        written.add(file)
    elif file not in opened and is_users_file(file):
        opened[file] = None  # Digesting it opens it again.
        opened[file] = file_digest(file)


def named_files(values: Iterable[object], folders: Iterable[str] = ()) -> Reads:
    """The files among these values that a library may open in C, where no hook can see it."""
    words = (str(value) for value in values if isinstance(value, str | Path))
    names = sorted(word for word in words if word.lower().endswith(_OPENED_IN_C))
    files = (str(Path(folder, name).absolute()) for name in names for folder in ("", *folders))
    return {shortest(file): digest for file in files if (digest := file_digest(file))}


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
