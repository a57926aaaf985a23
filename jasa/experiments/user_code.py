"""A user's design or channel: finding it, sending it to workers, and noticing that it changed."""

import hashlib
import importlib
import inspect
import io
import os
import pickle
import sys
import sysconfig
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from jasa.model import checks

_PACKAGE = Path(__file__).resolve().parent.parent
_INSTALLED = [_PACKAGE, *(Path(sysconfig.get_path(key)).resolve() for key in ("stdlib", "purelib"))]


@dataclass(frozen=True)
class UserCode:
    """A snapshot of a function with the helpers and global values that it refers to."""

    name: str
    digest: str
    payload: bytes  # made in this run and held in memory; it is never written to a file

    @classmethod
    def of(cls, given: Callable[..., Any] | str, directory: Path) -> "UserCode":
        """Take a function, or load one named as "file.py:function" or "module:function"."""
        function = _load(given, directory) if isinstance(given, str) else given
        named = getattr(function, "func", function)
        name = getattr(named, "__name__", type(named).__name__)
        fingerprinter = _Fingerprinter(buffer := io.BytesIO())
        try:
            fingerprinter.dump(function)
            payload = cloudpickle.dumps(function)
        except (TypeError, pickle.PicklingError) as error:
            raise ValueError(
                f"{name} uses an object that cannot be sent to a worker ({error}); "
                "create that object inside the function"
            ) from None
        finally:
            for module in fingerprinter.registered:
                cloudpickle.unregister_pickle_by_value(module)
        return cls(name, hashlib.sha256(buffer.getvalue()).hexdigest(), payload)

    @cached_property
    def function(self) -> Callable[..., Any]:
        return cloudpickle.loads(self.payload)

    def __reduce__(self) -> tuple[Any, ...]:
        return UserCode, (self.name, self.digest, self.payload)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        try:
            return self.function(*arguments, **keywords)
        except Exception as error:
            raise ValueError(_describe(error)) from error


class _Fingerprinter(cloudpickle.Pickler):  # type: ignore[misc]
    """Serialises the user's own modules by content, and code without its place in a file."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.registered: set[ModuleType] = set()
        self._here = f"{Path.cwd().resolve()}{os.sep}"

    def persistent_id(self, item: Any) -> str | None:
        """Paths are taken from the working directory, so that a copy of it has the same digest."""
        inside = isinstance(item, str) and item.startswith(self._here)
        return item.removeprefix(self._here) if inside else None

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, CodeType):
            fields = ("code", "consts", "names", "varnames", "freevars", "exceptiontable")
            return tuple, ([getattr(item, f"co_{field}") for field in fields],)
        if isinstance(item, FunctionType | ModuleType | type):
            name = item.__name__ if isinstance(item, ModuleType) else item.__module__
            module = sys.modules.get(name)
            if module and module not in self.registered and _is_users(module):
                cloudpickle.register_pickle_by_value(module)
                self.registered.add(module)
        elif hasattr(item, "cache_info"):  # functools.cache would be saved by name alone
            return _same, (item.__wrapped__,)
        return super().reducer_override(item)


def _same(item: object) -> object:
    return item


def _is_users(module: ModuleType) -> bool:
    file = Path(getattr(module, "__file__", None) or "").resolve()
    installed = "site-packages" in file.parts or any(map(file.is_relative_to, _INSTALLED))
    return file.suffix == ".py" and not installed


def source_of(reference: str) -> Path:
    """Where "file.py:function" or "module:function" is, unless the module is an installed one."""
    home = reference.rpartition(":")[0]
    return Path(home if home.endswith(".py") else f"{home.replace('.', '/')}.py")


def _load(reference: str, directory: Path) -> Callable[..., Any]:
    home, _, name = reference.rpartition(":")
    file = directory / source_of(reference)
    if home.endswith(".py") and not file.is_file():
        raise ValueError(f"there is no file {file}")
    search = [str(directory.resolve()), str(file.parent.resolve())]
    sys.path[:0] = search
    try:
        if file.is_file():
            # Run from the source: a cached import could be older than the file.
            module = ModuleType(f"_jasa_user_{file.stem}")
            module.__file__ = str(file.resolve())
            sys.modules[module.__name__] = module
            exec(compile(file.read_bytes(), file, "exec"), vars(module))
        else:
            module = importlib.import_module(home)
    except Exception as error:
        raise ValueError(f"cannot load {home}: {_describe(error)}") from error
    finally:
        for entry in search:
            sys.path.remove(entry)
    functions = {key: value for key, value in inspect.getmembers(module, callable) if key[0] != "_"}
    with_home = f"function in {home}"
    return functions[checks.one_of(with_home, name, functions)]


def _describe(error: Exception) -> str:
    """The error in one line, with the last place in the user's code that it passed through."""
    own = [
        frame  # cloudpickle keeps a function's name and lines, but not its file
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith("<frozen")
        and not any(map(Path(frame.filename).resolve().is_relative_to, _INSTALLED))
    ]
    place = f" (line {own[-1].lineno}, in {own[-1].name})" if own else ""
    return f"{type(error).__name__}: {error}{place}"
