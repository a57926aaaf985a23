"""Running a figure's notebook with papermill, so that equal inputs give equal bytes."""

import ast
import logging
import os
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

from jasa.files import write_atomically
from replication.params import ROOT
from replication.pipeline.cells import assigned_names
from replication.pipeline.layout import RESULTS


class _ThisPython(AsyncKernelManager):
    """Sees no installed kernel, so "python3" can only mean the running interpreter."""

    def __init__(self, **options: Any) -> None:
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
        if os.name == "posix":  # ports can be taken by a kernel that starts at the same time
            self.transport, self.ip = "ipc", str(Path(os.environ["IPYTHONDIR"]) / "kernel")


def execute(notebook: Path, parameters: dict[str, Any]) -> Any:
    """The notebook with fresh outputs. The file is not changed."""
    logging.getLogger("papermill").setLevel(logging.ERROR)  # `Notebook` checks the names itself
    with tempfile.TemporaryDirectory() as profile:
        os.environ["IPYTHONDIR"] = profile  # none of the user's start-up files
        try:
            return papermill.execute_notebook(
                str(notebook),
                None,
                parameters,
                kernel_name="python3",
                kernel_manager_class=_ThisPython,
                shutdown_kernel="immediate",
                cwd=str(ROOT),
                progress_bar=False,
            )
        except papermill.PapermillExecutionError as error:
            raise ValueError(f"{notebook.name}: {error.ename}: {error.evalue}") from None
        finally:
            del os.environ["IPYTHONDIR"]


def render(name: str) -> None:
    """Write figures/NAME.pdf and .png, and refresh the outputs in notebooks/NAME.ipynb."""
    path = ROOT / "notebooks" / f"{name}.ipynb"
    source = nbformat.read(path, as_version=4)
    cells = [cell.source for cell in source.cells if "parameters" in cell.metadata.get("tags", [])]
    try:
        parameters = assigned_names(*cells)
    except SyntaxError as error:
        raise ValueError(f"{path.name}: the parameters cell is not Python: {error}") from None
    with tempfile.TemporaryDirectory() as drafts:
        # A value left in the parameters cell must not reach the committed figure.
        executed = execute(path, dict.fromkeys(parameters) | {"save_to": drafts})
        for draft in Path(drafts).iterdir():
            write_atomically(ROOT / "figures" / draft.name, draft.read_bytes())
    text = nbformat.writes(_stable(executed)) + "\n"
    write_atomically(ROOT / RESULTS / "notebooks" / path.name, text)
    if edited := [key for key, value in parameters.items() if ast.unparse(value) != "None"]:
        warnings.warn(
            f"{path.name} sets {', '.join(edited)}, so it is left as it is; "
            "the figure follows params.yaml",
            stacklevel=1,
        )
    else:
        write_atomically(path, text)


def _stable(notebook: Any) -> Any:
    """Without papermill's cell, and without times, versions, paths or the chunking of streams."""
    notebook.metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
    }
    notebook.cells = [c for c in notebook.cells if "injected-parameters" not in c.metadata.tags]
    for cell in notebook.cells:
        cell.metadata = {"tags": cell.metadata.tags} if cell.metadata.tags else {}
    code = (cell for cell in notebook.cells if cell.cell_type == "code")
    for count, cell in enumerate(code, start=1):
        outputs: list[Any] = []
        for output in cell.outputs:
            if output.get("name") == "stderr":
                print(output.text, end="", file=sys.stderr)
            elif output.get("name") == "stdout" and outputs and "text" in outputs[-1]:
                outputs[-1].text += output.text
            else:
                outputs.append(output)
            if "execution_count" in output:
                output.execution_count = count
        cell.outputs, cell.execution_count = outputs, count
    return notebook
