"""A copy of a user's function with all that it refers to, and a digest of that copy."""

import dis
import functools
import hashlib
import io
import os
import sys
from dataclasses import dataclass
from pathlib import Path, PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

import jasa
from jasa.experiments.imports import is_users

_CACHED = type(functools.cache(abs))
# What Python and cloudpickle note about a function, a class or a module, which changes no result.
_INCIDENTAL = {
    *("__doc__", "__file__", "__cached__", "__path__", "__spec__", "__loader__", "__builtins__"),
    *("__firstlineno__", "__slotnames__", "__warningregistry__", "_cloudpickle_submodules"),
}


@dataclass(frozen=True)
class Contents:
    """What a value consists of."""

    digest: str
    modules: frozenset[str]  # those that it comes from or imports, the user's among them
    words: frozenset[str]  # every name and string in it


def contents_of(value: object) -> Contents:
    reader = _Reader(buffer := io.BytesIO())
    reader.write(value)
    ours = {f"jasa.{word}" for word in reader.words if word in jasa.__all__}
    digest = hashlib.sha256(buffer.getvalue()).hexdigest()
    return Contents(digest, frozenset(reader.modules | ours), frozenset(reader.words))


def copy_of(value: object) -> bytes:
    """The value as a pickle that needs none of the user's files. It is never written to disk."""
    _Copier(buffer := io.BytesIO()).write(value)
    return buffer.getvalue()


class _Copier(cloudpickle.Pickler):  # type: ignore[misc]
    """Takes the user's own modules by their content, where pickle would take their names."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.modules: set[str] = set()
        self._registered: list[ModuleType] = []

    def write(self, value: object) -> None:
        try:
            self.dump(value)
        finally:
            for module in self._registered:
                cloudpickle.unregister_pickle_by_value(module)

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, FunctionType | ModuleType | type | _CACHED):
            name = item.__name__ if isinstance(item, ModuleType) else str(item.__module__)
            module = sys.modules.get(name)
            if name not in self.modules and module and is_users(module):
                cloudpickle.register_pickle_by_value(module)
                self._registered.append(module)
            self.modules.add(name)
            if isinstance(item, _CACHED) and (name == "__main__" or is_users(module)):
                return _cached, (item.__wrapped__, item.cache_parameters())
        return super().reducer_override(item)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


class _Reader(_Copier):
    """Writes the same bytes for the same meaning, in any process and from any folder."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.words: set[str] = set()
        self._here = f"{Path.cwd().resolve()}{os.sep}"

    def persistent_id(self, item: Any) -> Any:
        """What to write in place of ``item``, or None to write it as it is."""
        if type(item) is str:
            self.words.add(item)
            if item in cloudpickle.cloudpickle._DYNAMIC_CLASS_TRACKER_BY_ID:
                return b"a random name that cloudpickle gives to a class"
            return item.removeprefix(self._here).encode(errors="backslashreplace")
        if isinstance(item, PurePath):
            return ["path", str(item)]
        if type(item) in (set, frozenset):  # whose order changes from one process to the next
            return ["set", *sorted(item, key=repr)]
        if type(item) is dict and not _INCIDENTAL.isdisjoint(item):
            return [(key, value) for key, value in item.items() if key not in _INCIDENTAL]
        if isinstance(item, CodeType):
            steps = [step for step in dis.get_instructions(item) if step.opname != "NOP"]
            self.modules |= {step.argval for step in steps if step.opname == "IMPORT_NAME"}
            arguments = [item.co_varnames, item.co_argcount, item.co_kwonlyargcount]
            return [*arguments, item.co_exceptiontable, [_step(item, step) for step in steps]]
        return None


def _step(code: CodeType, step: dis.Instruction) -> list[Any]:
    """An instruction with its constant, whose place in the list of them a docstring would move."""
    if step.opcode in dis.hasconst:
        return [step.opname, code.co_consts[step.arg or 0]]
    return [step.opname, step.arg, step.argval]
