"""The stage that runs a figure's notebook, so that equal inputs give equal bytes."""

import base64
import logging
import tempfile
from pathlib import Path
from typing import Any

import nbformat
import papermill
from papermill.engines import papermill_engines

from jasa.files import write_atomically
from jasa.paper.settings import read_study
from replication.pipeline.in_process import InProcess
from replication.pipeline.layout import EXECUTED
from replication.pipeline.source import Source


def render(name: str) -> None:
    """Write figures/NAME.pdf and .png, and an executed copy of the notebook under results/."""
    source = Source(name)
    logging.getLogger("papermill").setLevel(logging.ERROR)  # The notebook checks the names itself.
    papermill_engines.register("jasa", InProcess)
    # The committed figure is replaced only once the whole notebook has run.
    with tempfile.TemporaryDirectory() as drafts:
        parameters = source.injected(read_study(Path())) | {"save_to": drafts}
        try:
            executed = papermill.execute_notebook(
                str(source.path),
                None,
                parameters,
                engine_name="jasa",
                kernel_name="python3",
                language="python",
                progress_bar=False,
            )
        except Exception as error:
            raise ValueError(f"{source.path}: {type(error).__name__}: {error}") from None
        pictures = [Path(drafts, f"{name}.{kind}") for kind in ("pdf", "png")]
        if not all(picture.exists() for picture in pictures):
            raise ValueError(f"{source.path} must call jasa.save_figure(figure, save_to, {name!r})")
        for picture in pictures:
            write_atomically(Path("figures", picture.name), picture.read_bytes())
    write_atomically(EXECUTED / f"{name}.ipynb", nbformat.writes(_stable(executed)) + "\n")


def _stable(notebook: Any) -> Any:
    """The notebook without papermill's cell, times and paths, and with its pictures as text."""
    notebook.metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
    }
    notebook.cells = [c for c in notebook.cells if "injected-parameters" not in c.metadata.tags]
    for cell in notebook.cells:
        cell.metadata = {"tags": cell.metadata.tags} if cell.metadata.tags else {}
    code = (cell for cell in notebook.cells if cell.cell_type == "code")
    for count, cell in enumerate(code, start=1):
        cell.execution_count = count
        for output in cell.outputs:
            if "execution_count" in output:
                output.execution_count = count
            for kind, content in output.get("data", {}).items():
                if isinstance(content, bytes):
                    output.data[kind] = base64.b64encode(content).decode()
    return notebook
