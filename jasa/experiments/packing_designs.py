"""The designs for beams and for unequal skill. Each solves one draw.

None of them looks at the clock. A draw whose optimum is not proven counts at the throughput that
was achieved, so a curve is never above the true optimum.
"""

from dataclasses import replace

from jasa.extensions.packing.beams import BeamRule, solve_beams
from jasa.extensions.packing.skilled import check_max_cluster, solve_skilled
from jasa.model.allocation import Allocation
from jasa.model.antennas import Complexes, power
from jasa.model.checks import Floats
from jasa.model.clusters import Clusters
from jasa.model.skills import check_errors, vote_error
from jasa.model.system import System
from jasa.model.tolerance import SLACK
from jasa.solvers.fading import solve


def beams(snr: Floats, subchannels: int, system: System, channels: Complexes) -> Allocation:
    """Clusters and beams chosen together."""
    return _verified(solve_beams(channels, subchannels, system, time_limit=None))


def beams_by_norm(snr: Floats, subchannels: int, system: System, channels: Complexes) -> Allocation:
    """The best clusters of neighbours in the ranking by channel norm, each with its own beam."""
    rule = BeamRule(channels, subchannels, system)
    return _verified(rule.allocation(rule.by_norm()))


def no_beams(snr: Floats, subchannels: int, system: System, channels: Complexes) -> Allocation:
    """The paper's optimum when the first antenna sends alone."""
    return _verified(solve(power(channels[:, 0]), subchannels, system))


def skilled(snr: Floats, subchannels: int, system: System, errors: Floats) -> Allocation:
    """Clusters chosen with the skills known, and votes weighted by them."""
    return _verified(solve_skilled(snr, subchannels, errors, system=system, time_limit=None))


def skilled_majority(snr: Floats, subchannels: int, system: System, errors: Floats) -> Allocation:
    """Clusters chosen with the skills known, and plain majority votes."""
    found = solve_skilled(snr, subchannels, errors, "majority", system=system, time_limit=None)
    return _verified(found)


def skill_blind(snr: Floats, subchannels: int, system: System, errors: Floats) -> Allocation:
    """The paper's optimum, which takes every annotator to have the system's errors."""
    return _verified(solve(snr, subchannels, system))


def skill_blind_met(snr: Floats, subchannels: int, system: System, errors: Floats) -> Allocation:
    """The clusters of `skill_blind` whose majority really meets the target."""
    errors = check_errors(errors, len(snr), len(system.rates))
    check_max_cluster(None, system)
    blind = solve(snr, subchannels, system)
    met = [
        cluster
        for cluster in blind.clusters
        if vote_error(errors[cluster.annotators, cluster.rate_index], "majority")
        <= system.target_error * SLACK
    ]
    return _verified(replace(blind, clusters=Clusters.of(met), optimal=False))


def _verified(allocation: Allocation) -> Allocation:
    allocation.verify()
    return allocation
