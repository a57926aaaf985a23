"""What a parameterised notebook needs before its first calculation."""

import ast
import os
import sys
import warnings
from contextlib import suppress
from pathlib import Path

from jasa.cli.shell import show_as_note
from jasa.experiments.settings import merged
from jasa.model import checks
from jasa.paper.settings import FOLDER, notebook_values, read_study

_INJECTED = "# Parameters\n"  # how the cell that papermill injects starts


def setup_notebook(*entries: str) -> None:
    """Check the parameters of the running notebook, and complete them from params.yaml.

    - A parameter that is None or {} takes its value from these ``entries`` of params.yaml.
    - A ``system`` or ``channel`` given through papermill changes only the keys that it names.
    - A name given through papermill that no earlier cell assigns is an error.
    - Inside a checkout, the top of it becomes the working directory, so that a path such as
      results/fig5a.csv means what it means in params.yaml.
    """
    namespace = vars(sys.modules["__main__"])
    injected = _injected(namespace.get("In", []))
    if namespace.get("save_to") is not None:
        namespace["save_to"] = Path(namespace["save_to"]).absolute()
    checkout = _checkout()
    if checkout:
        os.chdir(checkout)
    stated = notebook_values(read_study(checkout or FOLDER), *entries)
    for name in stated.keys() & namespace.keys():
        value = namespace[name]
        if value is None or (isinstance(value, dict) and not value):
            namespace[name] = stated[name]
        elif name in injected:
            namespace[name] = merged(stated, {name: value})[name]
    warnings.showwarning = show_as_note


def assignments(cell: str) -> dict[str, ast.expr]:
    """Each name that a cell assigns at its top level, with its expression."""
    found: dict[str, ast.expr] = {}
    for statement in ast.parse(cell).body:
        match statement:
            case ast.Assign(targets, value):
                found |= {each.id: value for each in targets if isinstance(each, ast.Name)}
            case ast.AnnAssign(ast.Name(name), _, ast.expr() as value):
                found[name] = value
    return found


def _injected(cells: list[str]) -> list[str]:
    """The names that papermill set. Its cell follows the parameters cell, whatever its heading."""
    declared: list[str] = []
    injected: list[str] = []
    for cell in cells:
        with suppress(SyntaxError):  # A session's history holds its typing mistakes too.
            if declared and cell.startswith(_INJECTED):
                injected = [checks.one_of("parameter", n, declared) for n in assignments(cell)]
            else:
                declared += [name for name in assignments(cell) if name not in declared]
    return injected


def _checkout() -> Path | None:
    """The nearest folder, from the working directory upwards, that has the study in it."""
    for folder in (Path.cwd(), *Path.cwd().parents):
        if (folder / "params.yaml").is_file() and (folder / "jasa").is_dir():
            return folder
    return None
