"""A papermill engine that runs the cells in this process.

A Jupyter kernel takes seconds to start and to import its libraries, needs sockets, and may be
another Python than the one that DVC hashed. The pipeline gives each notebook a process of its own
anyway, so an IPython shell in that process does the same work.
"""

import io
import tempfile
from contextlib import redirect_stdout
from typing import Any

import matplotlib as mpl
import pandas as pd
from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from matplotlib_inline.backend_inline import configure_inline_support
from nbformat.v4 import new_output
from papermill.engines import Engine
from traitlets.config import Config

_BACKEND = "module://matplotlib_inline.backend_inline"


class _Shell(InteractiveShell):
    outputs: list[Any]  # of the cell that is running

    def _showtraceback(self, *_: Any) -> None:
        """The engine reports the error, in one line."""


class _Printed(io.TextIOBase):
    def __init__(self, outputs: list[Any]) -> None:
        self._outputs = outputs

    def write(self, text: str) -> int:
        if self._outputs and self._outputs[-1].output_type == "stream":
            self._outputs[-1].text += text
        elif text:
            self._outputs.append(new_output("stream", name="stdout", text=text))
        return len(text)


class _Displayed(DisplayPublisher):
    def publish(self, data: Any, metadata: Any = None, *_: Any, **__: Any) -> None:
        shell: Any = self.shell
        shell.outputs.append(new_output("display_data", data, metadata=metadata or {}))


class _LastValue(DisplayHook):
    def write_output_prompt(self) -> None:
        """A notebook draws its own prompt."""

    def write_format_data(self, format_dict: Any, md_dict: Any = None) -> None:
        output = new_output("execute_result", format_dict, metadata=md_dict or {})
        shell: Any = self.shell
        shell.outputs.append(output)


class InProcess(Engine):  # type: ignore[misc]
    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, **_: Any) -> None:
        # An empty profile, so that no start-up file of the user's runs.
        with tempfile.TemporaryDirectory() as profile:
            shell = _Shell.instance(
                config=Config({"HistoryManager": {"enabled": False}}),
                ipython_dir=profile,
                display_pub_class=_Displayed,
                displayhook_class=_LastValue,
            )
            pd.set_option("display.max_columns", 20)  # as in Jupyter, whatever the terminal
            mpl.rcdefaults()
            mpl.use(_BACKEND)
            configure_inline_support(shell, _BACKEND)
            for cell in nb_man.nb.cells:
                if cell.cell_type == "code":
                    cell.outputs = shell.outputs = []
                    with redirect_stdout(_Printed(cell.outputs)):
                        result = shell.run_cell(cell.source, store_history=True)
                    result.raise_error()
