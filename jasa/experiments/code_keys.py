"""Which code a result rests on, as digests that comments, layout and location do not affect."""

import ast
import hashlib
import json
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

import jasa
from jasa.experiments.imports import SOURCES

_ROOT = Path(__file__).resolve().parents[2]
_PACKAGES = ("jasa", "replication")


def digest_of(*parts: object) -> str:
    """A digest of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:20]


@cache
def syntax_digest(source: str | bytes) -> str:
    """A digest of the syntax tree without docstrings. It is the same on Python 3.11 to 3.13."""
    return digest_of(_outline(ast.parse(source)))


def _outline(node: Any) -> Any:
    if isinstance(node, list):
        return [_outline(item) for item in node if not _is_docstring(item)]
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.JoinedStr):
        # Each version of Python cuts the text of an f-string into pieces in its own way.
        pieces: list[Any] = [
            x.value if isinstance(x, ast.Constant) else [_outline(x)] for x in node.values
        ]
        return ["f-string", *(part for piece in pieces for part in piece)]
    if isinstance(node, ast.AST):
        # Later versions add fields, which are empty unless the new syntax is used.
        fields = {key: _outline(x) for key, x in ast.iter_fields(node) if x not in (None, [])}
        return [type(node).__name__, fields]
    return node


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


@cache
def imported_by(source: bytes, package: str = "") -> frozenset[str]:
    """The dotted names that the source imports anywhere, and those it uses as ``jasa.NAME``."""
    names = set()
    for node in _running(ast.parse(source)):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            parents = package.rsplit(".", node.level - 1)[:1] if node.level else []
            home = ".".join(filter(None, [*parents, node.module]))
            names |= {f"{home}.{alias.name}" for alias in node.names}
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", None) == "jasa":
            names.add(f"jasa.{node.attr}")
    return frozenset(names)


def _running(node: ast.AST) -> Iterator[ast.AST]:
    """Every node but those that only a type checker reads."""
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        if isinstance(node, ast.If) and getattr(node.test, "id", None) == "TYPE_CHECKING":
            waiting += node.orelse
        else:
            waiting += ast.iter_child_nodes(node)


def with_parents(name: str) -> list[str]:
    """The modules that importing a name runs: a, a.b and a.b.c for "a.b.c"."""
    parts = name.split(".")
    return [".".join(parts[:end]) for end in range(1, len(parts) + 1)]


def _closure(names: Iterable[str], without: tuple[str, ...]) -> tuple[dict[str, Path], set[str]]:
    """The project's modules that these names lead to, and the other packages that they import."""
    files, others = {}, set()
    seen, waiting = set(), list(names)
    while waiting:
        if (name := waiting.pop()) in seen or name.startswith(without):
            continue
        seen.add(name)
        top, _, rest = name.partition(".")
        waiting.append(name.rpartition(".")[0] or top)
        if top not in _PACKAGES:
            others.add(top)
        elif top == "jasa" and rest in jasa._HOMES:
            waiting.append(f"jasa.{jasa._HOMES[rest]}")
        elif file := _file_of(name):
            files[name] = file
            package = name if file.name == "__init__.py" else name.rpartition(".")[0]
            waiting += imported_by(source_in(file), package)
    return dict(sorted(files.items())), others - sys.stdlib_module_names


@cache
def _file_of(module: str) -> Path | None:
    stem = f"{_ROOT}/{module.replace('.', '/')}"
    return next(filter(Path.is_file, map(Path, (f"{stem}.py", f"{stem}/__init__.py"))), None)


def source_in(file: Path) -> bytes:
    status = file.stat()
    return _source_at(file, status.st_mtime_ns, status.st_ctime_ns, status.st_size)


@cache
def _source_at(file: Path, *_when: int) -> bytes:
    return file.read_bytes()


def used_files(modules: Iterable[str], without: tuple[str, ...] = ()) -> set[Path]:
    """The files of these modules, and of all that they import from jasa and replication.

    An import inside a function counts. Names that start with any of ``without`` are not followed.
    """
    return set(_closure(modules, without)[0].values())


@cache
def version_of(package: str) -> str | None:
    try:
        return metadata.version({"ruamel": "ruamel.yaml"}.get(package, package))
    except metadata.PackageNotFoundError:
        return getattr(sys.modules.get(package), "__version__", None)


@dataclass(frozen=True)
class Code:
    """The code that some modules compute with, as it is on disk."""

    digests: Mapping[str, str]  # of each module
    versions: Mapping[str, str | None]  # of each library
    files: frozenset[Path]

    @classmethod
    def behind(cls, modules: Iterable[str]) -> "Code":
        # An allocation can draw itself, and tasks can go to Dask, but neither changes a number.
        files, packages = _closure(modules, without=("jasa.plots", "distributed"))
        digests = {name: syntax_digest(source_in(file)) for name, file in files.items()}
        versions = {name: version_of(name) for name in sorted(packages)}
        return cls(digests, versions | {"numpy": np.__version__}, frozenset(files.values()))

    @property
    def digest(self) -> str:
        return digest_of(self.digests, self.versions)

    def check_loaded(self) -> None:
        """Refuse to go on if this process, which may be a worker, has imported other code."""
        if np.__version__ != self.versions["numpy"]:
            raise ValueError("a Dask worker has another version of NumPy; update and restart it")
        for name, digest in self.digests.items():
            if name in SOURCES and syntax_digest(SOURCES[name]) != digest:
                raise ValueError(
                    f"{name} is not what it was when it was imported; restart Python (or the "
                    "notebook's kernel), and any Dask workers, which need the same version of jasa"
                )
