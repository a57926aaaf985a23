"""Joint annotator-and-spectrum allocation for wireless crowd labelling (arXiv 1912.11678).

The names in ``__all__`` are the public interface. Everything else is internal.

>>> import jasa
>>> jasa.solve([7, 7, 1, 1, 1], subchannels=4).throughput
3
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from jasa.experiments.engine import run as run
    from jasa.experiments.per_trial import draws as draws
    from jasa.experiments.per_trial import run_trials as run_trials
    from jasa.experiments.results import read_result as read_result
    from jasa.experiments.user_design import batched as batched
    from jasa.extensions.packing.beams import solve_beams as solve_beams
    from jasa.extensions.packing.skilled import solve_skilled as solve_skilled
    from jasa.extensions.packing.solve import solve_packing as solve_packing
    from jasa.extensions.power import solve_power as solve_power
    from jasa.extensions.selective import solve_selective as solve_selective
    from jasa.model.allocation import Allocation as Allocation
    from jasa.model.allocation import Cluster as Cluster
    from jasa.model.system import System as System
    from jasa.notebook import setup_notebook as setup_notebook
    from jasa.plots.figure import save_figure as save_figure
    from jasa.plots.plot import plot as plot
    from jasa.plots.style import style as style
    from jasa.plots.tables import wide_table as wide_table
    from jasa.readers.snr import read_snr as read_snr
    from jasa.readers.votes import estimate_votes as estimate_votes
    from jasa.solvers.fading import solve as solve
    from jasa.solvers.inversion import solve_inversion as solve_inversion
    from jasa.solvers.sequential.batched import throughput as throughput

import_module("jasa.experiments.imports")  # It notes what is imported, so that edits are noticed.

# Each name is imported on first use, so that solving does not pay for pandas or matplotlib.
_HOMES = {
    "Allocation": "model.allocation",
    "Cluster": "model.allocation",
    "System": "model.system",
    "batched": "experiments.user_design",
    "draws": "experiments.per_trial",
    "estimate_votes": "readers.votes",
    "plot": "plots.plot",
    "read_result": "experiments.results",
    "read_snr": "readers.snr",
    "run": "experiments.engine",
    "run_trials": "experiments.per_trial",
    "save_figure": "plots.figure",
    "setup_notebook": "notebook",
    "solve": "solvers.fading",
    "solve_beams": "extensions.packing.beams",
    "solve_inversion": "solvers.inversion",
    "solve_packing": "extensions.packing.solve",
    "solve_power": "extensions.power",
    "solve_selective": "extensions.selective",
    "solve_skilled": "extensions.packing.skilled",
    "style": "plots.style",
    "throughput": "solvers.sequential.batched",
    "wide_table": "plots.tables",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("jasa")
    if name not in _HOMES:
        raise AttributeError(f"module 'jasa' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"jasa.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
