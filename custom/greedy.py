"""An example of a design. Any experiment can name it as greedy.py:greedy."""

import numpy as np
from numpy.typing import NDArray

import jasa


def greedy(snr: NDArray[np.float64], subchannels: int, system: jasa.System) -> list[jasa.Cluster]:
    """Go down the ranking, each time taking the type that uses the least share of the budgets."""
    order, needed = np.argsort(-snr).tolist(), system.subchannels_needed(snr)
    clusters, used, spent = [], 0, 0
    while options := [
        (size / len(snr) + width / subchannels, n, size, int(width))
        for n, size in enumerate(system.cluster_sizes)
        if size and used + size <= len(snr)
        if spent + (width := needed[n, order[used + size - 1]]) <= subchannels
    ]:
        _, n, size, width = min(options)
        clusters.append(jasa.Cluster(order[used : used + size], n, [*range(spent, spent + width)]))
        used, spent = used + size, spent + width
    return clusters
