"""A user's design or channel: finding it, and running it alike in any process."""

import importlib
import inspect
import os
import pickle
import random
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from jasa.experiments.code_keys import Code, digest_of, imported_by, syntax_digest, with_parents
from jasa.experiments.imports import DATA, SOURCES, is_installed, is_users, stamp
from jasa.experiments.snapshots import Contents, contents_of, copy_of
from jasa.experiments.user_files import (
    Reads,
    file_digest,
    fresh_imports,
    named_files,
    shortest,
    watching,
)
from jasa.model import checks

Function = Callable[..., Any]


@dataclass
class Seen:
    """What was noticed while a user's code ran."""

    reads: Reads = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Arguments:
    """The names of a function's arguments."""

    positional: tuple[str, ...]
    keyword_only: tuple[str, ...]
    required: frozenset[str]
    takes_any: bool  # whether it has **keywords

    @classmethod
    def of(cls, function: Function) -> "Arguments":
        every = inspect.signature(function).parameters.values()
        return cls(
            positional=tuple(x.name for x in every if x.kind < x.VAR_POSITIONAL),
            keyword_only=tuple(x.name for x in every if x.kind == x.KEYWORD_ONLY),
            required=frozenset(x.name for x in every if x.default is x.empty),
            takes_any=any(x.kind == x.VAR_KEYWORD for x in every),
        )

    def after(self, given: int) -> tuple[str, ...]:
        """Those that are left when this many are given by position."""
        return self.positional[given:] + self.keyword_only


@dataclass(frozen=True)
class UserCode:
    """A snapshot of a function with the helpers and global values that it refers to."""

    name: str
    arguments: Arguments
    batched: bool
    digest: str
    code: Code  # the parts of jasa and the libraries that it uses
    payload: bytes
    folders: tuple[str, ...]  # where its imports are looked for first
    files: frozenset[Path]  # those that were read to load it
    python: tuple[int, ...] = sys.version_info[:2]

    @classmethod
    def of(cls, given: Function | str, directory: Path) -> "UserCode":
        """Take a function, or load one named as "file.py:function" or "module:function"."""
        if not isinstance(given, str):
            return cls._snapshot(given, (), {})
        home, _, name = given.rpartition(":")
        file = directory / (home if home.endswith(".py") else f"{home.replace('.', '/')}.py")
        folders = str(directory.resolve()), str(file.parent.resolve())
        reads: Reads = {}
        with fresh_imports(folders):
            with watching(reads):
                module = _load(home, file)
            members = inspect.getmembers(module, callable)
            functions = {key: value for key, value in members if key[0] != "_"}
            function = functions[checks.one_of(f"function in {home}", name, functions)]
            return cls._snapshot(function, folders, reads)

    @classmethod
    def _snapshot(cls, function: Function, folders: tuple[str, ...], reads: Reads) -> "UserCode":
        named = getattr(function, "func", function)  # as in functools.partial
        name = getattr(named, "__name__", type(named).__name__)
        try:
            contents, payload = contents_of(function), copy_of(function)
        except (TypeError, pickle.PicklingError) as error:
            raise ValueError(
                f"{name} uses an object that cannot be sent to a worker ({error}); "
                "create that object inside the function"
            ) from None
        _check_unedited(contents)
        # The same code in another folder may find other helpers, or other data beside it.
        homes = {module: _users_folder(module) for module in sorted(contents.modules)}
        code = Code.behind(module for module, folder in homes.items() if folder is None)
        # An installed function is copied by name alone, so its file has to speak for it.
        home = sys.modules.get(str(getattr(named, "__module__", None)))
        file = getattr(home, "__file__", None)
        installed = file_digest(file) if file and is_installed(file) else None
        data = named_files(contents.words, [*folders, *filter(None, homes.values())])
        return cls(
            name=name,
            arguments=Arguments.of(function),
            batched=getattr(named, "jasa_batched", False),
            digest=digest_of(contents.digest, code.digest, homes, installed, data),
            code=code,
            payload=payload,
            folders=folders,
            files=frozenset(Path(file).resolve() for file in [*filter(reads.get, reads), *data]),
        )

    @contextmanager
    def running(self, seen: Seen, *, look_for_state: bool) -> Iterator[Function]:
        """A new copy of the function, so that no earlier call in this process can affect it."""
        if self.python != sys.version_info[:2]:
            raise ValueError(
                f"a Dask worker runs Python {sys.version_info.major}.{sys.version_info.minor}, "
                f"and your code needs workers on Python {'.'.join(map(str, self.python))}"
            )
        with fresh_imports(self.folders), watching(seen.reads):
            function = pickle.loads(self.payload)
            before = _state(function) if look_for_state else None
            yield function
            if look_for_state and _state(function) != before:
                seen.notices.append(
                    f"{self.name} keeps state between calls, in a global variable or in a global "
                    "random generator. Its variables start afresh for each chunk of trials, so "
                    "carry nothing from one trial to the next, and take random numbers from "
                    "its rng argument"
                )
        self.code.check_loaded()


def _state(function: Function) -> object:
    # Dask's own threads draw from Python's generator, so beside them it proves nothing.
    pythons = None if "distributed" in sys.modules else random.getstate()
    generators = pythons, np.random.get_state()  # noqa: NPY002
    try:
        return contents_of(function).digest, pickle.dumps(generators)
    except (TypeError, pickle.PicklingError):  # It has made something that cannot be copied.
        return None


def _load(home: str, file: Path) -> ModuleType:
    if home.endswith(".py") and not file.is_file():
        raise ValueError(f"there is no file {file}")
    try:
        if not file.is_file():
            return importlib.import_module(home)
        module = ModuleType(f"_jasa_user_{file.stem}")
        module.__file__ = str(file.resolve())
        sys.modules[module.__name__] = module
        exec(compile(file.read_bytes(), file, "exec"), vars(module))
        return module
    except Exception as error:
        raise ValueError(f"cannot load {home}: {describe(error)}") from error


def _users_folder(module: str) -> str | None:
    """Where a module of the user's is or would be found, and None for a library's."""
    top = module.partition(".")[0]
    if top in sys.modules:
        file = getattr(sys.modules[top], "__file__", None)
        if not file and top == "__main__":  # a notebook
            return ""
        paths = [file] if file else getattr(sys.modules[top], "__path__", [])
    else:
        spec = PathFinder.find_spec(top)
        paths = ([spec.origin] if spec.origin else spec.submodule_search_locations) if spec else []
    own = [Path(path).resolve().parent for path in paths or [] if not is_installed(path)]
    return shortest(f"{own[0]}{os.sep}") if own else None


def _check_unedited(contents: Contents) -> None:
    """Refuse a function from a module whose file, or a helper's, has changed since its import."""
    loaded = {name: sys.modules[name] for name in SOURCES if is_users(sys.modules.get(name))}
    main = vars(sys.modules["__main__"])
    waiting = list(contents.modules)
    for name, module in loaded.items():  # as after `from helper import MEAN` in a notebook
        constants = (key for key in contents.words & set(main) if not key.startswith("__"))
        if any(
            vars(module).get(key, module) is main[key] for key in constants if _plain(main[key])
        ):
            waiting.append(name)
    while waiting:
        name = waiting.pop()
        if name not in loaded:
            continue
        module = loaded.pop(name)
        if not (file := Path(module.__file__ or "")).is_file():
            continue
        edited = [data for data, then in DATA.get(module, {}).items() if stamp(data) != then]
        if (source := file.read_bytes()) != SOURCES[name] and not _same(source, SOURCES[name]):
            edited.append(file)
        if edited:
            raise ValueError(
                f"{edited[0].name} has been edited since {name} was imported; restart Python (or "
                'the notebook\'s kernel), or name the function as "file.py:function"'
            )
        for imported in imported_by(source, module.__package__ or ""):
            waiting += with_parents(imported)


def _plain(value: object) -> bool:
    return not callable(value) and not isinstance(value, ModuleType)


def _same(source: bytes, other: bytes) -> bool:
    try:
        return syntax_digest(source) == syntax_digest(other)
    except SyntaxError:
        return False


def describe(error: Exception) -> str:
    """The error in one line, with the last place in the user's code that it passed through."""
    own = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith("<frozen") and not is_installed(frame.filename)
    ]
    place = f" (line {own[-1].lineno}, in {own[-1].name})" if own else ""
    return f"{type(error).__name__}: {error}{place}"
