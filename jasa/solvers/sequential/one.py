"""The polynomial exact solver for fading channels, O(N·K·M). Ours, not the paper's.

F[m][j] is the fewest sub-channels that label m objects with exactly the best j annotators:

    F[m][j] = min over n of F[m-1][j - K_n] + L_n(γ_j)

This is Algorithm 1 with the nodes of a level merged whenever they use the same annotators.
"""

import math

import numpy as np

from jasa.model.checks import Floats
from jasa.model.system import Types
from jasa.model.tolerance import SLACK
from jasa.solvers.plan import Plan


def frontier(ranked: Floats, subchannels: int, types: Types) -> Plan:
    """Solve one small instance. Lists beat arrays here: a level has a handful of entries."""
    nats = [x for x in np.log1p(ranked).tolist() if x > 1e-300]
    options = [(n, kind.size, kind.load / SLACK) for n, kind in enumerate(types)]
    annotators, visited = len(nats), 0
    # Each level maps j to (F[m][j], the type of the last cluster).
    levels = [{0: (0, 0)}]
    while True:
        level: dict[int, tuple[int, int]] = {}
        cheapest = subchannels + 1
        for used, (spent, _) in sorted(levels[-1].items()):
            if spent >= cheapest:  # an entry with fewer annotators costs no more
                continue
            cheapest = spent
            visited += len(options)
            for n, size, load in options:
                j = used + size
                if j <= annotators:
                    total = spent + math.ceil(load / nats[j - 1])  # Eq. (11)
                    if total <= subchannels and (j not in level or total < level[j][0]):
                        level[j] = total, n
        if not level:
            break
        levels.append(level)

    choices, widths = [], []
    j = min(levels[-1], key=lambda used: (levels[-1][used][0], used))
    for m in range(len(levels) - 1, 0, -1):
        spent, n = levels[m][j]
        j -= types[n].size
        choices.append(n)
        widths.append(spent - levels[m - 1][j][0])
    return Plan(choices[::-1], widths[::-1], visited)
