"""The polynomial exact solver for fading channels, O(N·K·M). It is ours, not the paper's.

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


def frontier(
    ranked: Floats, subchannels: int, types: Types, max_objects: int | None = None
) -> Plan:
    """The most objects, on the fewest sub-channels, and then with the fewest annotators.

    A level has only a handful of entries, so dictionaries are quicker here than arrays.

    >>> from jasa import System
    >>> frontier(np.array([7, 7, 1, 1, 1]), 4, System().types).widths
    [1, 1, 2]
    """
    nats = [x for x in np.log1p(ranked).tolist() if x > 1e-300]
    options = [(n, kind.size, kind.load / SLACK) for n, kind in enumerate(types)]
    annotators, visited = len(nats), 0
    fewest = [{0: 0}]  # fewest[m][j] is F[m][j]
    last_types: list[dict[int, int]] = [{}]  # the type of the last cluster on the way to F[m][j]
    while len(fewest) - 1 != max_objects:
        level: dict[int, int] = {}
        last_type = {}
        cheapest = subchannels + 1
        for used, spent in sorted(fewest[-1].items()):
            if spent >= cheapest:  # an entry with fewer annotators costs no more
                continue
            cheapest = spent
            visited += len(options)
            for n, size, load in options:
                j = used + size
                if j <= annotators:
                    total = spent + math.ceil(load / nats[j - 1])  # Eq. (11)
                    if total <= subchannels and (j not in level or total < level[j]):
                        level[j], last_type[j] = total, n
        if not level:
            break
        fewest.append(level)
        last_types.append(last_type)

    choices, widths = [], []
    _, j = min((spent, used) for used, spent in fewest[-1].items())
    for m in range(len(fewest) - 1, 0, -1):
        n = last_types[m][j]
        choices.append(n)
        widths.append(fewest[m][j] - fewest[m - 1][j - types[n].size])
        j -= types[n].size
    return Plan(choices[::-1], widths[::-1], visited)
