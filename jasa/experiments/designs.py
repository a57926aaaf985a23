"""The built-in designs. Each maps a batch of draws to a count for every trial and budget."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from jasa.model import power
from jasa.model.checks import Floats, Ints
from jasa.model.system import System, types_of
from jasa.solvers.fading import solve
from jasa.solvers.inversion import best_inversion_counts, plan_equalised
from jasa.solvers.paper.single_type import baselines
from jasa.solvers.selective import solve_selective
from jasa.solvers.sequential.batched import best_counts
from jasa.solvers.sequential.power import joint_power_counts


@dataclass
class Batch:
    """Consecutive trials at one setting, to be solved for one or more sub-channel budgets."""

    gains: Floats  # (trials, annotators), or (trials, annotators, subchannels)
    trials: range
    seed: int
    budgets: list[int]
    system: System
    target_snr: float
    power_budget: float
    measure: str
    _solved: dict[str, Ints] = field(default_factory=dict)

    @cached_property
    def ranked(self) -> Floats:
        return np.sort(self.gains, axis=1)[:, ::-1]

    @cached_property
    def served(self) -> Ints:
        return power.served(self.ranked, self.target_snr, self.power_budget)

    @cached_property
    def distinct_served(self) -> tuple[Ints, Ints]:
        """The values of K′ that occur, and each trial's place among them."""
        return np.unique(self.served, return_inverse=True)

    def counts(self, design: str) -> Ints:
        """A built-in design's outcome, shape (trials, budgets), computed once."""
        if design not in self._solved:
            self._solved[design] = built_in(self.system)[design].solve(self)
        return self._solved[design]

    def each(self, count: Callable[[Floats, int], int]) -> Ints:
        return np.array([[count(row, budget) for budget in self.budgets] for row in self.gains])


class Design(NamedTuple):
    solve: Callable[[Batch], Ints]
    optimum: str  # the exact design under the same power policy
    chunk: int  # trials in one task: few for a design that takes them one at a time
    counts_nodes: bool = False
    selective: bool = False
    inversion_method: str | None = None


BATCHED, ONE_BY_ONE, SLOW = 10_000, 500, 10


@cache
def built_in(system: System) -> dict[str, Design]:
    """Every built-in design by name. There is a type-n baseline for each of the system's rates."""
    types = list(baselines(system))
    inverted = {"inversion": "auto", "knapsack": "knapsack", "merged-tree": "merged_tree"}
    inverted |= {"exhaustive": "exhaustive"} | {f"inversion-{name}": name for name in types}
    return {
        "optimal": Design(_optimal, "optimal", BATCHED),
        **{name: Design(partial(_single_type, name), "optimal", BATCHED) for name in types},
        "tree": Design(_tree, "optimal", ONE_BY_ONE, counts_nodes=True),
        **{
            name: Design(partial(_inverted, method), "inversion", BATCHED, True, False, method)
            for name, method in inverted.items()
        },
        "best-inversion": Design(_best_inversion, "best-inversion", BATCHED),
        "joint-power": Design(_joint_power, "joint-power", BATCHED // 4),
        **{
            name: Design(partial(_selective, method), "selective-exact", SLOW, selective=True)
            for name, method in [
                ("selective", "auto"),
                ("selective-matching", "matching"),
                ("selective-exact", "exact"),
            ]
        },
    }


def _optimal(batch: Batch) -> Ints:
    types = types_of(batch.system)
    useful = max(batch.budgets) * max(kind.size for kind in types)
    return best_counts(batch.ranked[:, :useful], batch.budgets, types)


def _single_type(name: str, batch: Batch) -> Ints:
    counts = np.zeros((len(batch.budgets), len(batch.gains)), np.int32)
    limits = np.array(batch.budgets)[:, None]
    for kind in baselines(batch.system)[name]:
        worst = batch.ranked[:, kind.size - 1 :: kind.size][:, : limits.max()]
        for spent in kind.cost(worst.T.copy()).cumsum(axis=0):
            counts += spent <= limits
    return counts.T


def _tree(batch: Batch) -> Ints:
    def count(snr: Floats, budget: int) -> int:
        found = solve(snr, budget, batch.system, "tree")
        return found.visited if batch.measure == "nodes" else found.throughput

    return batch.each(count)


def _inverted(method: str, batch: Batch) -> Ints:
    """After inversion a draw matters only through K′, so each K′ that occurs is solved once."""
    served, which = batch.distinct_served
    table = [
        [_equalised(k, batch.target_snr, budget, batch.system, method) for budget in batch.budgets]
        for k in served.tolist()
    ]
    return np.array(table)[:, :, int(batch.measure == "nodes")][which]


@lru_cache(maxsize=100_000)
def _equalised(k: int, target: float, budget: int, system: System, method: str) -> tuple[int, int]:
    plan, _, _ = plan_equalised(k, target, budget, system, method)
    return len(plan.choices), plan.visited


def _best_inversion(batch: Batch) -> Ints:
    types = types_of(batch.system)
    return best_inversion_counts(batch.ranked, batch.budgets, batch.power_budget, types)


def _joint_power(batch: Batch) -> Ints:
    types = types_of(batch.system)
    return joint_power_counts(batch.ranked, batch.budgets, batch.power_budget, types)


def _selective(method: str, batch: Batch) -> Ints:
    def count(snr: Floats, budget: int) -> int:
        matrix = snr if snr.ndim == 2 else np.repeat(snr[:, None], budget, axis=1)
        found = solve_selective(matrix, batch.system, method)
        if method == "exact" and not found.optimal:
            # An answer cut short by the clock would differ from one machine to the next.
            raise ValueError("the optimum was not proven in time; use the design 'selective'")
        return found.throughput

    return batch.each(count)
