"""Power budgets, and truncated channel inversion, Eq. (24)."""

import math
import sys

import numpy as np

from jasa.model import checks
from jasa.model.checks import Floats, Ints
from jasa.model.tolerance import SLACK

# Who pays for a transmission: each annotator, as in the paper, or each cluster once.
ACCOUNTINGS = ("annotator", "cluster")
TINY = math.ulp(0)  # Added to a power, it rounds up one that has underflowed, and changes no other.


def power_budget_or_default(power_budget: float | None, annotators: int) -> float:
    """P_t. Section VII sets it to the number of annotators."""
    return checks.number("power_budget", annotators if power_budget is None else power_budget)


def inverse_gains(gains: Floats) -> Floats:
    """The power that gives each annotator an SNR of 1; infinite on a dead link."""
    inverse = np.abs(gains)  # -0.0 is a dead link too
    with np.errstate(divide="ignore", over="ignore"):
        return np.divide(1, inverse, out=inverse)


def served(ranked: Floats, target_snr: float, power_budget: float) -> Ints:
    """K′: how many annotators the budget lifts to the target SNR, best first along the last axis.

    >>> int(served(np.array([2.0, 1.0, 0.25]), target_snr=1, power_budget=3))
    2
    """
    spent = inverse_gains(ranked)
    with np.errstate(over="ignore"):
        if spent.ndim == 2 and len(spent) > spent.shape[1]:  # many trials, where cumsum is slower
            for k in range(1, spent.shape[1]):
                spent[:, k] += spent[:, k - 1]
        else:
            spent.cumsum(axis=-1, out=spent)
    # Kept finite, so that it never covers a dead link.
    allowance = min(power_budget * SLACK / target_snr, sys.float_info.max)
    return (spent <= allowance).sum(axis=-1)
