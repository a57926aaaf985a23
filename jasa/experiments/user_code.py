"""A user's design or channel: loading it from a file, and copying it for the workers."""

import functools
import importlib
import inspect
import io
import sys
import sysconfig
import threading
import traceback
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from jasa.experiments.settings import text_of
from jasa.model import checks

Function = Callable[..., Any]

_LIBRARIES = [Path(__file__).resolve().parents[1], Path(sysconfig.get_path("stdlib")).resolve()]
_ONE_AT_A_TIME = threading.RLock()  # The threads of a Dask worker share their modules.
_MEMOISED = type(functools.cache(abs))


@dataclass(frozen=True)
class UserCode:
    function: Function
    name: str
    origin: str  # It tells apart two functions of one name.
    folders: tuple[str, ...] = ()  # where a function that was named in text finds its imports

    @classmethod
    def of(cls, given: Function | str, directory: Path) -> "UserCode":
        """Take a function, or load one named as "file.py:function" or "module:function"."""
        if not isinstance(given, str):
            # Its text shows a partial's keywords and, for most models, their parameters.
            return cls(given, _name(given), f"{getattr(given, '__module__', '')}:{text_of(given)}")
        home, _, name = given.rpartition(":")
        file = directory / (home if home.endswith(".py") else f"{home.replace('.', '/')}.py")
        folders = str(directory.resolve()), str(file.parent.resolve())
        with _fresh_imports(folders):
            members = inspect.getmembers(_load(home, file), callable)
        functions = {key: value for key, value in members if not key.startswith("_")}
        function = functions[checks.one_of(f"function in {home}", name, functions)]
        return cls(function, _name(function), f"{file.resolve()}:{name}", folders)

    @property
    def batched(self) -> bool:
        function = _without_partial(self.function)
        return any(hasattr(each, "jasa_batched") for each in (function, function.__call__))

    def importing(self) -> AbstractContextManager[None]:
        """The context to call it in. A function that was passed as itself needs none."""
        return _fresh_imports(self.folders) if self.folders else nullcontext()


def batched(design: Function) -> Function:
    """Mark a design as one that takes all the trials of a chunk at once.

    Its ``snr``, and every other array of the draw, gets a first axis of trials. It returns a list
    with an ordinary design's answer for each trial, which is checked; or an array of throughputs or
    a dict of arrays, which are taken on trust and marked as not checked.

    >>> import jasa
    >>> @batched
    ... def strong(snr, subchannels, system):
    ...     return {"strong": (snr >= 0).sum(axis=1)}
    >>> table = jasa.run(annotators=3, subchannels=1, designs=[strong], trials=90, cache=None)
    >>> table["mean"].item()
    3.0
    """

    @functools.wraps(design)
    def marked(*arguments: Any, **keywords: Any) -> Any:
        return design(*arguments, **keywords)

    marked.__name__ = _name(design)  # A fitted model or a partial has none for `wraps` to copy.
    marked.jasa_batched = True  # type: ignore[attr-defined]
    return marked


def is_users(given: object) -> bool:
    """Whether a setting gives a function of the user's, and not the name of one of ours."""
    return callable(given) or (isinstance(given, str) and ":" in given)


def _without_partial(function: Function) -> Any:
    return getattr(function, "func", function)


def _name(function: Function) -> str:
    named = _without_partial(function)
    return getattr(named, "__name__", type(named).__name__)


def keywords_of(function: Function, given: int) -> list[str]:
    """The names of the arguments that are left when this many are given by position."""
    every = inspect.signature(function).parameters.values()
    positional = [each.name for each in every if each.kind < each.VAR_POSITIONAL]
    return positional[given:] + [each.name for each in every if each.kind == each.KEYWORD_ONLY]


def takes_any_keyword(function: Function) -> bool:
    every = inspect.signature(function).parameters.values()
    return any(each.kind == each.VAR_KEYWORD for each in every)


def describe(error: Exception) -> str:
    """The error in one line, with the last place in the user's code that it passed through."""
    own = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith("<frozen") and not _is_installed(frame.filename)
    ]
    place = f" (line {own[-1].lineno}, in {own[-1].name})" if own else ""
    return f"{type(error).__name__}: {error}{place}"


def _load(home: str, file: Path) -> ModuleType:
    if home.endswith(".py") and not file.is_file():
        raise ValueError(f"there is no file {file}")
    try:
        if not file.is_file():
            return importlib.import_module(home)
        module = ModuleType(f"_jasa_user_{file.stem}")
        module.__file__ = str(file.resolve())
        module.__package__ = "" if home.endswith(".py") else home.rpartition(".")[0]
        sys.modules[module.__name__] = module
        exec(compile(file.read_bytes(), file, "exec"), vars(module))
        return module
    except Exception as error:
        raise ValueError(f"cannot load {home}: {describe(error)}") from error


@contextmanager
def _fresh_imports(folders: Sequence[str]) -> Iterator[None]:
    """Inside, the user's modules are imported anew, from these folders first.

    Python would otherwise reuse any module of the same name, however old and from wherever.
    """
    with _ONE_AT_A_TIME:
        hidden = {name: sys.modules.pop(name) for name in _users_modules()}
        installed, before = set(sys.modules), (sys.path, sys.dont_write_bytecode)
        # A compiled copy of a file would hide an edit of equal length within the same second.
        sys.path, sys.dont_write_bytecode = [*folders, *sys.path], True
        importlib.invalidate_caches()
        try:
            yield
        finally:
            for name in _users_modules(besides=installed):
                del sys.modules[name]
            sys.modules.update(hidden)
            sys.path, sys.dont_write_bytecode = before


def _users_modules(besides: Collection[str] = ()) -> list[str]:
    """The imported modules, and folders of modules, that are neither installed nor the script."""
    names = []
    for name in sorted(sys.modules.keys() - besides):
        module = sys.modules.get(name)
        if isinstance(module, ModuleType) and not name.endswith("main__"):
            namespace = object.__getattribute__(module, "__dict__")  # This wakes no lazy module.
            if file := namespace.get("__file__"):
                if not _is_installed(file) and file.endswith(".py"):
                    names.append(name)
            elif "." in name:  # A folder within a folder is sorted after it.
                if name.rpartition(".")[0] in names:
                    names.append(name)
            elif not all(map(_is_installed, namespace.get("__path__") or [])):
                names.append(name)
    return names


@functools.cache
def _is_installed(path: str) -> bool:
    """Whether this file or folder belongs to Python, to jasa or to a library."""
    resolved = Path(path).resolve()
    if {"site-packages", "dist-packages"} & set(resolved.parts):
        return True
    return any(
        folder in _LIBRARIES or any(folder.parent.glob(f"{folder.stem}-*.dist-info"))
        for folder in (resolved, *resolved.parents)
        if folder.stem.isidentifier() or folder in _LIBRARIES
    )


def copy_for_workers(value: object) -> bytes:
    """The value as a pickle that needs none of the user's files. It is never written to disk."""
    names = set(_users_modules()) - cloudpickle.list_registry_pickle_by_value()
    modules = [sys.modules[name] for name in names if sys.modules[name].__name__ == name]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        _Pickler(copy := io.BytesIO()).dump(value)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return copy.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Copies two things that cloudpickle cannot."""

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, _MEMOISED):  # It would send the function's name.
            return _memoised, (item.__wrapped__, item.cache_parameters())
        if type(item) is ModuleType and not _is_imported_there(item):
            # Filled in after they are made, the modules of a package can refer to each other.
            names = {key: value for key, value in vars(item).items() if key != "__builtins__"}
            return ModuleType, (item.__name__,), names
        return super().reducer_override(item)


def _is_imported_there(module: ModuleType) -> bool:
    copied = cloudpickle.list_registry_pickle_by_value()
    return sys.modules.get(module.__name__) is module and module.__name__ not in copied


def _memoised(function: Function, parameters: dict[str, Any]) -> Function:
    return functools.lru_cache(**parameters)(function)
