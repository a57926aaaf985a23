"""What a parameterised notebook needs before its first calculation."""

import ast
import os
import sys
import warnings
from pathlib import Path

from jasa.cli.shell import show_as_note
from jasa.experiments.settings import merged
from jasa.model import checks
from jasa.paper.settings import FOLDER, notebook_values, read_study

_HEADING = "# Parameters"  # The cell that papermill injects has exactly this first line.


def setup_notebook(*entries: str) -> None:
    """Check the parameters cell of the running notebook, and complete it from params.yaml.

    The cell must start with a comment such as "# Parameters. Change any of them." Then:

    - A parameter that is None takes its value from these ``entries`` of params.yaml.
    - A ``system`` or ``channel`` given through papermill changes only the keys that it names.
    - A name given through papermill that the cell does not have is an error.
    - Inside a checkout, the top of it becomes the working directory, so that a path such as
      results/fig5a.csv means what it means in params.yaml.
    """
    namespace = vars(sys.modules["__main__"])
    cells = [cell for cell in namespace.get("In", []) if cell.startswith(_HEADING)]
    injected = assignments(cells.pop()) if cells and cells[-1].splitlines()[0] == _HEADING else {}
    declared = assignments(cells[-1]) if cells else {}
    for name in injected:
        checks.one_of("parameter", name, declared)

    if namespace.get("save_to") is not None:
        namespace["save_to"] = Path(namespace["save_to"]).absolute()
    checkout = _checkout()
    if checkout:
        os.chdir(checkout)
    stated = notebook_values(read_study(checkout or FOLDER), *entries)
    given = {name: namespace[name] for name in declared if namespace[name] is not None}
    complete = merged(stated, {name: given[name] for name in injected if name in given})
    for name in declared:
        if name in complete and (name in injected or name not in given):
            namespace[name] = complete[name]
    warnings.showwarning = show_as_note


def assignments(cell: str) -> dict[str, ast.expr]:
    """Each name that a cell assigns at its top level, with its expression."""
    return {
        target.id: statement.value
        for statement in ast.parse(cell).body
        if isinstance(statement, ast.Assign)
        for target in statement.targets
        if isinstance(target, ast.Name)
    }


def _checkout() -> Path | None:
    """The nearest folder, from the working directory upwards, that has the study in it."""
    for folder in (Path.cwd(), *Path.cwd().parents):
        if (folder / "params.yaml").is_file() and (folder / "jasa").is_dir():
            return folder
    return None
