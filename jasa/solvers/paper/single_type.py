"""The type-n-only baselines of Section VII."""

import numpy as np

from jasa.model.checks import Floats
from jasa.model.system import System, Types, check_system
from jasa.solvers.plan import Plan


def baselines(system: System) -> dict[str, Types]:
    """The types that "type-1", "type-2", ... may use: none, for a rate that was left out."""
    return {
        f"type-{n + 1}": [kind for kind in check_system(system).types if kind.rate_index == n]
        for n in range(len(system.rates))
    }


def single_type(ranked: Floats, subchannels: int, types: Types) -> Plan:
    """Form clusters of the one type in ``types``, best annotators first, while they fit."""
    if not types:
        return Plan([], [], 0)
    (kind,) = types
    costs = kind.cost(ranked[kind.size - 1 :: kind.size][:subchannels])
    objects = int(np.count_nonzero(costs.cumsum() <= subchannels))
    return Plan(np.zeros(objects, int), costs[:objects].astype(int), min(objects + 1, len(costs)))
