"""Reading a notebook's parameters cell."""

import ast

_HEADING = "# Parameters"  # papermill's injected cell has exactly this first line


def parameter_cells(history: list[str]) -> list[str]:
    """The parameters cell as last run, with the cell that papermill injects after it."""
    cells = [cell for cell in history if cell.startswith(_HEADING)]
    return cells[-2:] if cells and cells[-1].partition("\n")[0] == _HEADING else cells[-1:]


def assigned_names(*cells: str) -> dict[str, ast.expr]:
    """The names that these cells assign at their top level, each with its expression."""
    return {
        target.id: statement.value
        for cell in cells
        for statement in ast.parse(cell).body
        if isinstance(statement, ast.Assign)
        for target in statement.targets
        if isinstance(target, ast.Name) and not target.id.startswith("_")
    }
