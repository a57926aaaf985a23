"""``make notebooks``: bring the committed notebooks up to date. Nothing else writes to them."""

import ast
import subprocess
import sys
from pathlib import Path

import nbformat

from jasa.experiments.code_keys import syntax_digest
from jasa.files import write_atomically
from jasa.paper.settings import read_study
from replication.pipeline.layout import EXECUTED, INFERRED, RENDER, figure_inputs, key_file
from replication.pipeline.source import Source, as_python


def sources() -> list[Source]:
    """Each notebook once. It is committed with the stated reading."""
    return [Source(name) for name in figure_inputs() if not name.endswith(INFERRED)]


def outdated_parameters(source: Source) -> dict[str, object]:
    """The values of params.yaml that the parameters cell does not hold."""
    stated = source.stated(read_study(Path()))
    return {name: value for name, value in stated.items() if _literal(source, name) != value}


def copy_parameters(source: Source) -> None:
    """Write the values of params.yaml into the parameters cell, and keep its comments."""
    changes = outdated_parameters(source)
    if not changes:
        return
    cell = source.parameters_cell
    text = cell.source.encode()  # The syntax tree counts its columns in bytes.
    line_starts = [0, *(i + 1 for i, byte in enumerate(text) if byte == ord("\n"))]
    for name in reversed(changes):  # From the end, so that the earlier positions stay right.
        old = source.parameters[name]
        assert old.end_lineno and old.end_col_offset
        start = line_starts[old.lineno - 1] + old.col_offset
        end = line_starts[old.end_lineno - 1] + old.end_col_offset
        text = text[:start] + repr(changes[name]).encode() + text[end:]
    cell.source = text.decode()
    _save(source)
    subprocess.run([sys.executable, "-m", "ruff", "format", "-q", source.path], check=True)


def copy_outputs() -> None:
    """Give each notebook the outputs of the pipeline's run of it."""
    for source in sources():
        executed = nbformat.read(EXECUTED / source.path.name, as_version=4)
        ours, theirs = (
            [cell for cell in notebook.cells if cell.cell_type == "code"]
            for notebook in (source.notebook, executed)
        )
        if _digests(ours) != _digests(theirs):
            raise ValueError(f"{source.path} changed while it was running; run the command again")
        for cell, run in zip(ours, theirs, strict=True):
            cell.outputs, cell.execution_count = run.outputs, run.execution_count
        # The key lets `make check` see whether these outputs are current.
        key = key_file(RENDER + source.figure).read_text().strip()
        source.notebook.metadata = executed.metadata | {"jasa": {"key": key}}
        _save(source)


def _literal(source: Source, name: str) -> object:
    try:
        return ast.literal_eval(source.parameters[name])
    except ValueError:
        return NotImplemented


def _digests(cells: list[nbformat.NotebookNode]) -> list[str]:
    return [syntax_digest(as_python(cell.source)) for cell in cells]


def _save(source: Source) -> None:
    write_atomically(source.path, nbformat.writes(nbformat.from_dict(source.notebook)) + "\n")
