"""What the source of a notebook says: its parameters, and the code and files that it names."""

import ast
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import nbformat

from jasa.notebook import assignments
from jasa.paper.settings import experiment_settings, notebook_values
from replication.pipeline.layout import INFERRED, notebook_of


@dataclass(frozen=True)
class Source:
    """The notebook behind one figure."""

    figure: str

    @property
    def path(self) -> Path:
        return notebook_of(self.figure)

    @cached_property
    def notebook(self) -> Any:
        try:
            return nbformat.reader.reads(self.path.read_text(encoding="utf-8"))
        except (ValueError, nbformat.ValidationError) as error:
            raise ValueError(f"{self.path} is not a notebook: {error}") from None

    def cells(self, kind: str) -> list[str]:
        """The text of the "code" or the "markdown" cells."""
        return [cell.source for cell in self.notebook.cells if cell.cell_type == kind]

    @cached_property
    def parameters_cell(self) -> Any:
        for cell in self.notebook.cells:
            if "parameters" in cell.metadata.get("tags", []):
                return cell
        raise ValueError(f"{self.path} needs a cell with the tag 'parameters'")

    @cached_property
    def parameters(self) -> dict[str, ast.expr]:
        """Each name that the parameters cell assigns, with its expression."""
        return assignments(as_python(self.parameters_cell.source))

    @cached_property
    def nodes(self) -> list[ast.AST]:
        return [node for cell in self.cells("code") for node in ast.walk(parse_cell(cell))]

    @cached_property
    def entries(self) -> list[str]:
        """The entries of params.yaml that it names in `jasa.setup_notebook`."""
        return [
            str(argument.value)
            for node in self.nodes
            if isinstance(node, ast.Call) and ast.unparse(node.func).endswith("setup_notebook")
            for argument in node.args
            if isinstance(argument, ast.Constant)
        ]

    def stated(self, study: dict[str, Any]) -> dict[str, Any]:
        """The values that params.yaml gives to its parameters."""
        values = notebook_values(study, *self.entries)
        return {name: values[name] for name in self.parameters if name in values}

    def injected(self, study: dict[str, Any]) -> dict[str, Any]:
        """What the pipeline passes to it through papermill.

        Two experiments of one figure may differ in any key, while the notebook has one parameter
        for both. So each experiment is also passed whole, as ``extra`` or ``extra_a``, ...
        """
        values = self.stated(study)
        experiments = [entry for entry in self.entries if entry in study["experiments"]]
        for letter, name in zip(ascii_lowercase, experiments, strict=False):
            extra = "extra" if len(experiments) == 1 else f"extra_{letter}"
            values[extra] = experiment_settings(study, name)
        values["reading"] = "inferred" if self.figure.endswith(INFERRED) else "stated"
        return {name: value for name, value in values.items() if name in self.parameters}


def as_python(cell: str) -> str:
    """The cell with any IPython magic turned into Python. One that cannot run becomes a string."""
    if not _parses(cell):
        from IPython.core.inputtransformer2 import TransformerManager

        cell = TransformerManager().transform_cell(cell)
    return cell if _parses(cell) else f"broken = {cell!r}"


def parse_cell(cell: str) -> ast.Module:
    return ast.parse(as_python(cell))


def _parses(code: str) -> bool:
    try:
        ast.parse(code)
    except SyntaxError:
        return False
    return True
