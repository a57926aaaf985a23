"""The paper's designs. Each has a function for one draw, and a quicker one that counts a batch."""

from functools import lru_cache

import numpy as np

from jasa.experiments.batches import Batch
from jasa.model.allocation import Allocation
from jasa.model.checks import Floats, Ints
from jasa.model.system import System
from jasa.solvers.fading import solve
from jasa.solvers.inversion import best_inversion_counts, plan_equalised, solve_inversion
from jasa.solvers.paper.single_type import baselines
from jasa.solvers.sequential.batched import Usage, best_counts, best_usage


def fixed(snr: Floats, subchannels: int, system: System, method: str) -> Allocation:
    return solve(snr, subchannels, system, method)


def fixed_counts(batch: Batch, method: str) -> Ints:
    """The optimum, or the method "type-n"; shape (trials, budgets)."""
    system, most = batch.point.system, max(batch.budgets)
    if method == "auto":
        useful = most * max(kind.size for kind in system.types)
        return best_counts(batch.ranked[:, :useful], batch.budgets, system.types)
    counts = np.zeros((len(batch.trials), len(batch.budgets)), int)
    for kind in baselines(system)[method]:  # none, if the rate was left out
        # Each cluster costs what its worst member would cost alone.
        worst = batch.ranked[:, kind.size - 1 :: kind.size][:, :most]
        counts = best_counts(worst, batch.budgets, [kind._replace(size=1)])
    return counts


def fixed_usage(batch: Batch, method: str) -> Usage:
    """What `fixed` uses, with a count of clusters for each of the system's rates."""
    system = batch.point.system
    types = system.types if method == "auto" else baselines(system)[method]
    usage = best_usage(batch.ranked, batch.budgets, types)
    clusters = np.zeros((*usage.throughput.shape, len(system.rates)), int)
    clusters[..., [kind.rate_index for kind in types]] = usage.clusters
    return usage._replace(clusters=clusters)


def tree_counts(batch: Batch, method: str) -> Ints:
    def count(snr: Floats, budget: int) -> int:
        found = solve(snr, budget, batch.point.system, method)
        return found.visited if batch.measure == "nodes" else found.throughput

    return np.array([[count(snr, budget) for budget in batch.budgets] for snr in batch.gains])


def inverted(
    snr: Floats,
    subchannels: int,
    system: System,
    target_snr: float,
    power_budget: float,
    method: str,
) -> Allocation:
    return solve_inversion(snr, subchannels, target_snr, power_budget, system, method)


def inverted_counts(batch: Batch, method: str) -> Ints:
    """After inversion a draw matters only through K′, so each K′ that occurs is solved once."""
    point, fewest = batch.point, batch.served.min()
    occurs = np.bincount(batch.served - fewest)
    table = np.zeros((len(occurs), len(batch.budgets)), np.int32)
    for row in np.flatnonzero(occurs):
        for column, budget in enumerate(batch.budgets):
            counts = _equalised(int(fewest + row), point.target_snr, budget, point.system, method)
            table[row, column] = counts[batch.measure]
    return table[batch.served - fewest]


@lru_cache(maxsize=100_000)
def _equalised(k: int, target: float, budget: int, system: System, method: str) -> dict[str, int]:
    plan, _, _ = plan_equalised(k, target, budget, system, method)
    return {"throughput": len(plan.choices), "nodes": plan.visited}


def best_inverted(snr: Floats, subchannels: int, system: System, power_budget: float) -> Allocation:
    return solve_inversion(snr, subchannels, "best", power_budget, system)


def best_inverted_counts(batch: Batch) -> Ints:
    point = batch.point
    return best_inversion_counts(
        batch.ranked, batch.budgets, point.power_budget, point.system.types
    )
