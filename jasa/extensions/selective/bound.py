"""An upper bound on the throughput, from a flat channel that is no worse for anybody."""

import numpy as np

from jasa.model.checks import Floats, Ints
from jasa.model.system import System
from jasa.model.tolerance import SLACK
from jasa.solvers.fading import solve


def fewest_subchannels(nats: Floats, need: float | Floats) -> Ints:
    """How many of its best sub-channels give each annotator ``need``; one too many if none do.

    ``nats`` is what the link carries, shape (annotators, subchannels).
    """
    best_first = np.sort(nats, axis=1)[:, ::-1]
    return (best_first.cumsum(axis=1) < need).sum(axis=1) + 1


def flat_bound(nats: Floats, system: System) -> int:
    """The optimum if every annotator could have its own best sub-channels, whoever else did.

    Each annotator gets the lowest flat SNR at which no type costs it more than those would, so
    any allocation on the real channel is also one on the flat channel.
    """
    annotators, subchannels = nats.shape
    flat = np.zeros(annotators)
    for kind in system.types:
        # The slack twice, as in a check: rounding must not put an allocation above the bound.
        widths = fewest_subchannels(nats, kind.load / SLACK**2)
        np.maximum(flat, kind.threshold(widths), out=flat, where=widths <= subchannels)
    # Only that extra slack can ask a table for more than its top step, which is infinite SNR.
    return solve(np.nan_to_num(flat), subchannels, system).throughput
