"""The designs for frequency-selective channels."""

import numpy as np

from jasa.extensions.selective import solve_selective
from jasa.model.allocation import Allocation
from jasa.model.checks import Floats
from jasa.model.system import System


def selective(snr: Floats, subchannels: int, system: System, method: str) -> Allocation:
    matrix = snr if snr.ndim == 2 else np.repeat(snr[:, None], subchannels, axis=1)
    found = solve_selective(matrix, system, method)
    if method == "exact" and not found.optimal:
        # An answer cut short by the clock would differ from one machine to the next.
        raise ValueError("the optimum was not proven in time; use the design 'selective'")
    return found
