"""A long ranking as blocks of annotators who all cost the same."""

from typing import NamedTuple

import numpy as np

from jasa.model.checks import Floats, Ints
from jasa.model.system import Types

MAX_COSTS = 10**7  # blocks × types


class Blocks(NamedTuple):
    """The ranking, cut wherever Eq. (11) changes for any type.

    ``choices`` is always a sequential plan's types, in order.
    """

    sizes: Ints  # K_n
    ends: Ints  # the number of annotators up to the end of each block
    costs: Floats  # shape (blocks, types); L + 1 stands for anything dearer
    subchannels: int

    @property
    def lengths(self) -> Ints:
        return np.diff(self.ends, prepend=0)

    def cells(self, choices: Ints) -> Ints:
        """Each cluster's place in the flattened costs: the block it ends in, and its type."""
        clusters = self.sizes[choices].cumsum().searchsorted(self.ends, "right")
        rows = np.arange(0, self.costs.size, len(self.sizes))
        return rows.repeat(np.diff(clusters, prepend=0)) + choices

    def widths(self, choices: Ints) -> Floats:
        """Each cluster's number of sub-channels."""
        return self.costs.take(self.cells(choices))

    def affordable(self, choices: Ints) -> Ints:
        """As much of a plan as the budget pays for."""
        return choices[: self.widths(choices).cumsum().searchsorted(self.subchannels, "right")]


def blocks_of(ranked: Floats, subchannels: int, types: Types) -> Blocks:
    """Costs only rise along the ranking, so bisection finds the cuts and skips most ranks."""

    def costs(ranks: Ints) -> Floats:
        snr = ranked[ranks]
        return np.minimum(np.stack([kind.cost(snr) for kind in types], axis=1), subchannels + 1)

    low, high = np.array([0]), np.array([len(ranked) - 1])
    cuts = [high + 1]
    while len(low):
        differ = (costs(low) != costs(high)).any(axis=1)
        low, high = low[differ], high[differ]
        if (sum(map(len, cuts)) + len(low)) * len(types) > MAX_COSTS:
            raise ValueError(
                f"these SNRs are so low that the clusters have more than {MAX_COSTS:,} different "
                "costs, which is the limit; use a larger subchannel_bandwidth, or round the SNRs"
            )
        wide = high - low > 1
        cuts.append(high[~wide])
        middle = (low + high)[wide] // 2
        low, high = np.append(low[wide], middle), np.append(middle, high[wide])
    ends = np.sort(np.concatenate(cuts))
    return Blocks(np.array([kind.size for kind in types]), ends, costs(ends - 1), subchannels)
