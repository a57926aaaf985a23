"""Each module's source and data as they were at its import, so that a later edit can be noticed.

jasa/__init__.py imports this module before any other.
"""

import os
import sys
import sysconfig
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary

PACKAGE = Path(__file__).resolve().parent.parent
_LIBRARIES = [PACKAGE, Path(sysconfig.get_path("stdlib")).resolve()]

SOURCES: dict[str, bytes] = {}  # by the module's name
# The stamp of each file that a module of the user's read while it was being imported.
DATA: WeakKeyDictionary[ModuleType, dict[Path, object]] = WeakKeyDictionary()
WRITING = os.O_WRONLY | os.O_CREAT | os.O_TRUNC


@cache
def is_installed(path: str) -> bool:
    """Whether this file or folder belongs to Python, to jasa or to a library."""
    resolved = Path(path).resolve()
    if {"site-packages", "dist-packages"} & set(resolved.parts):
        return True
    return any(
        folder in _LIBRARIES or any(folder.parent.glob(f"{folder.stem}-*.dist-info"))
        for folder in (resolved, *resolved.parents)
        if folder.stem.isidentifier() or folder in _LIBRARIES
    )


def is_users_file(file: str) -> bool:
    return not (file.startswith(("/proc/", "/sys/")) or is_installed(file))


def is_users(module: object) -> bool:
    """Whether this is a module of Python source that is not installed, or a folder of them."""
    if not isinstance(module, ModuleType):
        return False
    namespace = object.__getattribute__(module, "__dict__")  # which wakes no lazy module
    if file := namespace.get("__file__"):
        return file.endswith(".py") and not is_installed(file)
    with suppress(KeyError, TypeError):
        return not all(map(is_installed, namespace["__path__"]))
    return False


def _note(name: str, file: str) -> None:
    with suppress(OSError):
        if name.startswith("jasa."):  # Reloading one of ours would leave its importers as they are.
            SOURCES.setdefault(name, Path(file).read_bytes())
        elif file.endswith(".py") and not is_installed(file):
            SOURCES[name] = Path(file).read_bytes()
            if name != "__main__":  # whose data are plain variables, which its author sees
                _add_hook()


def stamp(file: Path) -> object:
    """Something that changes when the file does."""
    return ((status := file.stat()).st_mtime_ns, status.st_size) if file.is_file() else None


@cache
def _add_hook() -> None:
    sys.addaudithook(_note_data)


def _note_data(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or isinstance(arguments[0], int):
        return
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_code.co_name != "<module>":
        frame = frame.f_back
    name = frame.f_globals.get("__name__", "") if frame else ""
    if name == "__main__" or not is_users(module := sys.modules.get(name)) or module is None:
        return
    file = Path(os.fsdecode(arguments[0])).absolute()
    if arguments[2] & WRITING:
        DATA.get(module, {}).pop(file, None)
    elif file.suffix not in (".py", ".pyc") and is_users_file(str(file)):
        DATA.setdefault(module, {})[file] = stamp(file)


class _Witness:
    """An import hook that only takes notes, and leaves the importing to the others."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: object = None) -> None:
        if name in sys.modules and target is None:  # Someone is only looking for it.
            return
        if path and not name.startswith("jasa.") and all(map(is_installed, path)):
            return
        if (spec := PathFinder.find_spec(name, path)) and spec.origin:
            _note(name, spec.origin)


for _name, _module in list(sys.modules.items()):
    if is_users(_module):
        _note(_name, _module.__file__ or "")
sys.meta_path.insert(0, _Witness)
