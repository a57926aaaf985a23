"""The answer of every solver."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from jasa.model import feasibility, power
from jasa.model.checks import Floats
from jasa.model.clusters import Cluster, Clusters
from jasa.model.system import System
from jasa.model.tolerance import exceeds

if TYPE_CHECKING:
    import pandas as pd

    from jasa.plots.figure import Figure

__all__ = ["Allocation", "Cluster"]

# Past this many clusters, or a million sub-channels, an allocation has one row for each type.
MAX_LISTED = 20
_OBSTACLES = {
    "objects": "max_objects is 0",
    "annotators": "too few annotators have a usable link, or vote well enough, for one cluster",
    "power": "too few annotators for one cluster get a usable link",
    "sub-channels": "no cluster was found that fits in the sub-channels",
}


@dataclass(frozen=True, eq=False, repr=False)
class Allocation:
    """Who labels each object, at which rate, on which sub-channels. Made by the solvers.

    Attributes:
        clusters: one `Cluster` for each labelled object.
        gains: the SNRs or gains that were solved for, K or K × L.
        subchannels: L.
        system: the system that was solved for.
        optimal: True only where it is proven that no allocation labels more.
        visited: the nodes or table cells the method examined.
        powers: each annotator's power, where power is controlled.
        power_budget: their budget.
        target_snr: γ0, under channel inversion.
        max_objects: M, if the objects were capped.
        bound: a proven upper bound on the throughput, from a solver that may stop short of it.
        accounting: "annotator" if the budget pays for every entry of ``powers``, or "cluster"
            if the members of a cluster share one transmission, which is paid for once.
    """

    clusters: Clusters
    gains: Floats
    subchannels: int
    system: System
    optimal: bool = False
    visited: int = 0
    powers: Floats | None = None
    power_budget: float | None = None
    target_snr: float | None = None
    max_objects: int | None = None
    bound: int | None = None
    accounting: str = "annotator"

    @property
    def throughput(self) -> int:
        """The number of objects labelled."""
        return len(self.clusters)

    @property
    def snr(self) -> Floats:
        """The SNRs that the annotators receive at."""
        return self.gains if self.powers is None else self.gains * self.powers

    @property
    def power_used(self) -> float | None:
        """How much of the power budget is spent, or None where power is not controlled."""
        if self.powers is None:
            return None
        if self.accounting == "annotator":
            return float(self.powers.sum())
        # A multicast has to be as strong as the most that any of its members is promised.
        return float(sum(self.powers[cluster.annotators].max() for cluster in self.clusters))

    @property
    def binding(self) -> str:
        """What holds the throughput down.

        "sub-channels" if enough extra sub-channels would raise it. If none would: "annotators",
        or "power" when the budget cannot serve annotators who would help, or "objects".
        """
        if self.throughput == self.max_objects:
            return "objects"
        smallest = int(self.clusters.sizes.min(initial=min(k.size for k in self.system.types)))
        link = self.system.link
        heard = link.nats(self.gains) if self.powers is None else self.gains
        live = np.count_nonzero(heard if heard.ndim == 1 else heard.any(axis=1))
        if self.throughput >= live // smallest and self.gains.shape[1:] != (0,):
            return "annotators"
        if self.power_budget is None:
            return "sub-channels"
        if self.target_snr is not None and self.subchannels > 0:
            most = int(np.count_nonzero(link.nats(self.snr))) // smallest
        else:  # However wide a cluster is, it needs the lowest SNR that carries anything.
            share = 1 if self.accounting == "annotator" else smallest  # members to a transmission
            paying, lowest = np.sort(self.gains)[::-1][share - 1 :: share], link.snr(power.TINY)
            most = int(power.served(paying, float(lowest), self.power_budget)) * share // smallest
        return "power" if self.throughput >= most else "sub-channels"

    @property
    def obstacle(self) -> str | None:
        """Why no object is labelled, or None if one is."""
        if self.clusters:
            return None
        best_db = 10 * np.log10(best) if (best := self.gains.max(initial=0)) else -np.inf
        budget = "" if self.power_budget is None else f" on a power budget of {self.power_budget:g}"
        cause = _OBSTACLES[self.binding] + budget
        if self.target_snr and not self.system.link.nats(self.target_snr):
            cause = f"the link carries nothing at the target SNR of {self.target_snr:g}"
        elif self.binding == "sub-channels" and not self.optimal:
            cause = (
                "this method, which is not exact, lacks annotators or sub-channels for a cluster"
            )
        return f"{cause}; the strongest SNR is {best_db:.3g} dB"

    def verify(self) -> None:
        """Check every constraint of (P1), and the power budget; raise ValueError if one fails."""
        if self.powers is not None:
            feasibility.check_powers(self.powers, len(self.gains))
        if self.max_objects is not None and self.throughput > self.max_objects:
            raise ValueError(f"{self.throughput} objects are labelled, of {self.max_objects}")
        feasibility.check_clusters(self.clusters, self.snr, self.subchannels, self.system)
        if exceeds(used := self.power_used or 0, budget := self.power_budget or 0):
            raise ValueError(f"the powers sum to {used:.6g}, over the budget {budget:g}")

    def to_frame(self, ids: Sequence[str] | None = None) -> "pd.DataFrame":
        """One row for each cluster. ``ids`` names the annotators."""
        import pandas as pd

        rows = [
            (n, self.system.rates[n], who if ids is None else [ids[k] for k in who], where)
            for who, n, where in self.clusters
        ]
        columns = ["rate_index", "rate", "annotators", "subchannels"]
        return pd.DataFrame(rows, columns=columns).rename_axis("object")

    def plot(self, ids: Sequence[str] | None = None) -> "Figure":
        """Draw the access point, the sub-channels and the clusters, as in Fig. 1."""
        # The one import against the package's order, made only when a picture is asked for.
        from jasa.plots.allocation import plot_allocation

        return plot_allocation(self, ids)

    def summary(self, ids: Sequence[str] | None = None) -> str:
        """A headline and a short table; this is what ``print`` shows."""
        rows = self._rows(ids)
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        return "\n".join([self._headline(), *lines])

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        rows = (
            "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
            for i, row in enumerate(self._rows(None))
            for tag in ["td" if i else "th"]
        )
        body = "".join(f"<tr>{row}</tr>" for row in rows)
        return f"<p>{escape(self._headline())}</p><table>{body}</table>"

    def _headline(self) -> str:
        proof = "optimal" if self.optimal else "not proven optimal"
        if self.bound is not None and not self.optimal:
            proof += f"; at most {self.bound}"
        used = [
            f"{len(self.clusters.members):,} of {len(self.gains):,} annotators",
            f"{self.clusters.widths.sum():,} of {self.subchannels:,} sub-channels",
        ]
        if self.powers is not None:
            used.append(f"power {self.power_used:.4g} of {self.power_budget:.4g}")
        if self.target_snr is not None:
            used.append(f"target SNR {self.target_snr:.4g}")
        cause = "" if self.clusters else f" Nobody can be served: {self.obstacle}."
        return (
            f"Throughput {self.throughput} ({proof}), using {', '.join(used)}. "
            f"Limited by {self.binding}.{cause}"
        )

    def _rows(self, ids: Sequence[str] | None) -> list[list[str]]:
        clusters, rates = self.clusters, self.system.rates
        rows: list[Sequence[Any]] = []
        if len(clusters) > MAX_LISTED or clusters.widths.sum() > 10**6:
            rows.append(("type", "rate", "objects", "annotators", "sub-channels"))
            for n in np.unique(clusters.rate_indices):
                mine = clusters.rate_indices == n
                totals = mine.sum(), clusters.sizes[mine].sum(), clusters.widths[mine].sum()
                rows.append((n + 1, f"{rates[n]:.3f}", *(f"{total:,}" for total in totals)))
        elif clusters:
            rows.append(("object", "type", "rate", "annotators", "sub-channels"))
            for m, (who, n, where) in enumerate(clusters):
                names = who if ids is None else [ids[k] for k in who]
                rows.append((m, n + 1, f"{rates[n]:.3f}", _brief(names), _brief(where)))
        return [[str(cell) for cell in row] for row in rows]


def _brief(items: Sequence[object]) -> str:
    if len(items) > 11:
        return f"{items[0]}, {items[1]}, ..., {items[-1]} ({len(items):,})"
    return ", ".join(map(str, items))
