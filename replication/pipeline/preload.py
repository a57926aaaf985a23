"""The libraries that take seconds to import. Every stage is forked from a process that has them.

Of the project's own code it has only the engine, which is in every stage's key.
"""

import sys
from importlib import import_module

# An optional part of jsonschema that notebooks never use, and that takes a second to import.
sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]

_LIBRARIES = """
    pandas pandas.io.formats.style scipy.optimize scipy.special scipy.stats joblib pydantic.main
    ruamel.yaml tqdm typer matplotlib.pyplot matplotlib.backends.backend_agg
    matplotlib.backends.backend_pdf fontTools.subset seaborn papermill nbformat
    IPython.core.interactiveshell IPython.core.magics matplotlib_inline.backend_inline
"""
for _name in _LIBRARIES.split():
    import_module(_name)

from jasa.experiments import engine  # noqa: E402
from jasa.experiments.code_keys import Code  # noqa: E402

Code.behind([engine.__name__, "jasa.experiments.flat_designs"])  # This remembers the digests.
