"""The judge of the packing solvers: every cluster, and every way to pack them.

It imports nothing from the package, and prunes nothing.
"""

import math
from functools import cache
from itertools import combinations, product

import numpy as np
from brute_force import TOLERANCE, bits_a_symbol


def most_clusters(annotators, subchannels, candidates):
    """The most disjoint (members, width) pairs that fit in the sub-channels."""
    candidates = [(frozenset(who), width) for who, width in candidates if width <= subchannels]

    @cache
    def most(left, room):
        if not left:
            return 0
        first = min(left)
        taken = (
            1 + most(left - who, room - width)
            for who, width in candidates
            if first in who and who <= left and width <= room
        )
        return max([most(left - {first}, room), *taken])

    return most(frozenset(range(annotators)), subchannels)


def width_needed(snr, rate, system):
    """Eq. (11)."""
    bits = bits_a_symbol(snr, system) * system.subchannel_bandwidth * system.duration * TOLERANCE
    return math.ceil(rate * system.symbols / bits) if bits else math.inf


def wrong_label(errors, vote):
    """Hold the vote for every set of wrong voters, and add up the chances of a wrong label."""
    weights = [math.log((1 - e) / e) if vote == "weighted" else 1 for e in errors]
    total = 0
    for wrong in product([False, True], repeat=len(errors)):
        chance = math.prod(e if x else 1 - e for e, x in zip(errors, wrong, strict=True))
        lead = sum(w if x else -w for w, x in zip(weights, wrong, strict=True))
        total += chance * (0.5 if lead == 0 else lead > 0)
    return total


def skilled(snr, subchannels, errors, vote, max_cluster, system):
    """The most objects with unequal skill."""
    candidates = [
        (who, width_needed(min(snr[k] for k in who), rate, system))
        for size in range(1, max_cluster + 1)
        for who in combinations(range(len(snr)), size)
        for n, rate in enumerate(system.rates)
        if wrong_label([errors[k][n] for k in who], vote) <= system.target_error * TOLERANCE
    ]
    return most_clusters(len(snr), subchannels, candidates)


def two_antennas(channels, subchannels, system, steps=120):
    """A lower and an upper limit on the most objects, from a grid of all two-antenna beams.

    Up to a phase, a beam is (cos a, exp(ib)·sin a). None is further than ``reach`` from the grid,
    so none gives an annotator an amplitude that is larger by more than ``reach`` times its norm.
    """
    a, b = np.meshgrid(np.linspace(0, np.pi / 2, steps), np.linspace(0, 2 * np.pi, 4 * steps))
    beams = np.array([np.cos(a).ravel(), (np.exp(1j * b) * np.sin(a)).ravel()])
    reach = math.hypot(np.pi / 4 / (steps - 1), np.pi / (4 * steps - 1))
    amplitudes = np.abs(channels.conj() @ beams)
    hopeful = amplitudes + reach * np.linalg.norm(channels, axis=1, keepdims=True)

    def most(received):
        candidates = [
            (who, width_needed(received[list(who)].min(axis=0).max() ** 2, rate, system))
            for size, rate in zip(system.cluster_sizes, system.rates, strict=True)
            for who in combinations(range(len(channels)), size)
        ]
        return most_clusters(len(channels), subchannels, candidates)

    return most(amplitudes), most(hopeful)
