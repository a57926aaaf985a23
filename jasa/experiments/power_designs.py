"""The designs for joint power control."""

from jasa.experiments.batches import Batch
from jasa.extensions.power import joint_power_counts, solve_power
from jasa.model.allocation import Allocation
from jasa.model.checks import Floats, Ints
from jasa.model.system import System


def powered(
    snr: Floats, subchannels: int, system: System, power_budget: float, accounting: str
) -> Allocation:
    return solve_power(snr, subchannels, power_budget, system, accounting=accounting)


def powered_counts(batch: Batch, accounting: str) -> Ints:
    budget, types = batch.point.power_budget, batch.point.system.types
    return joint_power_counts(batch.ranked, batch.budgets, budget, types, accounting)
