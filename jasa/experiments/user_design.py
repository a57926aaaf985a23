"""Running a user's design: one call a draw, and nothing it returns is taken on trust."""

import inspect
from typing import Any

import numpy as np

from jasa.experiments.designs import Batch
from jasa.experiments.settings import within
from jasa.experiments.user_code import UserCode
from jasa.model import checks
from jasa.model.allocation import Allocation
from jasa.model.checks import Floats, Ints
from jasa.model.clusters import Clusters


def run_user_design(design: UserCode, batch: Batch) -> tuple[Ints, str]:
    """Verified throughputs, shape (trials, budgets), and the exact design to compare them with."""
    wanted = inspect.signature(design.function).parameters
    offered = {"power_budget": batch.power_budget, "target_snr": batch.target_snr}
    keywords: dict[str, Any] = {key: value for key, value in offered.items() if key in wanted}
    counts = np.zeros((len(batch.trials), len(batch.budgets)), np.int32)
    optimum = "optimal"
    for i, (trial, gains) in enumerate(zip(batch.trials, batch.gains, strict=True)):
        for j, budget in enumerate(batch.budgets):
            if "rng" in wanted:
                stream = np.random.SeedSequence(batch.seed, spawn_key=(trial,))
                keywords["rng"] = np.random.default_rng(stream)
            with within(f"trial {trial}, K = {len(gains)}, L = {budget}"):
                answer = design(gains.copy(), budget, batch.system, **keywords)
                with within("infeasible allocation"):
                    allocation = _on_true_draw(answer, gains, budget, batch)
                    allocation.verify()
            counts[i, j] = allocation.throughput
            if allocation.powers is not None:
                optimum = "joint-power"
    return counts, optimum if batch.gains.ndim == 2 else "selective-exact"


def _on_true_draw(answer: Any, gains: Floats, budget: int, batch: Batch) -> Allocation:
    """The design's choices, set against the experiment's gains, system and budgets, not its own."""
    clusters, powers = answer, None
    if isinstance(answer, Allocation):
        clusters, powers = answer.clusters, answer.powers
    elif isinstance(answer, dict):
        for key in answer:
            checks.one_of("key", key, ("clusters", "powers"))
        clusters, powers = answer.get("clusters"), answer.get("powers")
    if powers is not None:
        powers = checks.linear_array("powers", powers, "annotators")
        if gains.ndim == 2:
            raise ValueError("power control is not modelled on a frequency-selective channel")
    return Allocation(
        Clusters.of(clusters),
        gains,
        budget,
        batch.system,
        powers=powers,
        power_budget=batch.power_budget,
    )
