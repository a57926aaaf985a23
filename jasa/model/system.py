"""The system: encoding rates, the cluster each needs, and what a cluster costs in spectrum."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from jasa.model import checks, voting
from jasa.model.checks import Floats
from jasa.model.link import Link, Table, check_table, link_of
from jasa.model.tolerance import SLACK


def rate_for_distortion(distortion: float, variance: float = 0.3) -> float:
    """The Gaussian rate-distortion function, in bits per symbol."""
    return 0.5 * math.log2(variance / distortion)


# In Section VII each distortion doubles as the labelling error probability at its rate.
_DISTORTIONS = (0.1, 0.15, 0.2)
_RATES = tuple(map(rate_for_distortion, _DISTORTIONS))


class ClusterType(NamedTuple):
    """One way to label an object: an encoding rate and the cluster it needs."""

    rate_index: int
    size: int  # K_n
    load: float  # λ_n·S / (T·B/L) in nats: what its sub-channels must carry between them
    link: Link

    def cost(self, snr: ArrayLike) -> Floats:
        """Eq. (11): the sub-channels needed at the cluster's worst SNR; infinite if none do."""
        with np.errstate(divide="ignore", over="ignore"):
            return np.ceil(self.load / SLACK / np.abs(self.link.nats(snr)))

    def threshold(self, subchannels: ArrayLike) -> Floats:
        """The lowest SNR at which this many sub-channels carry one object; it may be infinite."""
        return self.link.snr(np.divide(self.load, subchannels))


@dataclass(frozen=True, kw_only=True, repr=False)
class System:
    """An immutable description of the source, the annotators and the link.

    The defaults are the setting of the paper's Section VII. ``types`` holds a `ClusterType` for
    each usable rate, which is all that a solver needs. `dataclasses.replace` makes a changed copy.

    Args:
        rates: λ_n, bits per symbol. Any number, in any order.
        error_probabilities: f(λ_n), the chance that one vote is wrong at each rate.
        target_error: θ, the largest acceptable chance of a wrong majority.
        symbols: S, symbols per object.
        subchannel_bandwidth: B/L. It stays fixed as L grows.
        duration: T.
        vote_model: "exact" sizes clusters by Eq. (5), "stirling" by Eq. (9).
        vote_correlation: ρ, the correlation of two errors on one object. A rate that cannot
            reach the target is left out, with a warning; its cluster size is None.
        cluster_sizes: K_n. If given, they are used as they are and no vote model applies. None
            leaves a rate out.
        snr_gap_db: how far the link falls short of Shannon's rate, or of ``link_table``. Every
            SNR is divided by this gap.
        link_table: rows of [SNR in dB, bits a symbol] in place of log₂(1 + SNR). The last row
            whose SNR is reached applies, and nothing is carried below the first.

    >>> System().cluster_sizes
    (1, 3, 5)
    >>> System().subchannels_needed(1.0).tolist()
    [3.0, 2.0, 1.0]
    """

    rates: Sequence[float] | Floats = _RATES
    error_probabilities: Sequence[float] | Floats | None = None
    target_error: float = 0.1
    symbols: float = 10
    subchannel_bandwidth: float = 3
    duration: float = 1
    vote_model: str = "exact"
    vote_correlation: float = 0.0
    cluster_sizes: Sequence[int | None] = None  # type: ignore[assignment]  # filled in below
    snr_gap_db: float = 0.0
    link_table: Table | None = None
    # The cluster sizes again, if the vote model chose them. `dataclasses.replace` passes every
    # field back, and this is how the copy knows to choose its sizes afresh.
    _voted_sizes: Sequence[int | None] | None = None
    link: Link = field(init=False, compare=False)
    types: tuple[ClusterType, ...] = field(init=False, compare=False)

    def __post_init__(self) -> None:
        def store(name: str, value: object) -> None:
            object.__setattr__(self, name, value)  # the way to fill in a frozen dataclass

        if type(self).subchannels_needed is not System.subchannels_needed:
            raise ValueError(
                f"{type(self).__name__} overrides subchannels_needed, which the solvers would "
                "ignore; describe the link with System(link_table=...) or snr_gap_db instead"
            )
        store("snr_gap_db", checks.number("snr_gap_db", self.snr_gap_db, 0, 300))
        store("link_table", None if self.link_table is None else check_table(self.link_table))
        store("link", link_of(self.snr_gap_db, self.link_table or ()))
        for name, value in _checked(self.keywords).items():
            store(name, value)
        store("_voted_sizes", None if self.cluster_sizes else self._sizes_from_votes())
        store("cluster_sizes", self.cluster_sizes or self._voted_sizes)
        usable = [(n, size) for n, size in enumerate(self.cluster_sizes) if size]
        store("types", tuple(cluster_type(self, n, size) for n, size in usable))

    @property
    def keywords(self) -> dict[str, Any]:
        """The keywords that build the same system again. The paper's link needs none."""
        unused = [name for name in ("snr_gap_db", "link_table") if not getattr(self, name)]
        keywords = {name: getattr(self, name) for name in SYSTEM_KEYS if name not in unused}
        if self.cluster_sizes is self._voted_sizes:
            keywords["cluster_sizes"] = None
        return keywords

    def _sizes_from_votes(self) -> tuple[int | None, ...]:
        errors, target = self.error_probabilities or (), self.target_error
        stirling = self.vote_model == "stirling"
        for error in errors:
            if error >= 0.5 and (error > target or stirling):
                raise ValueError(
                    f"error_probabilities holds {error}: at 0.5 or more, voting does not help, "
                    f"so target_error={target} cannot be met"
                )
        sizes = tuple(
            voting.stirling_cluster_size(error, target)
            if stirling
            else voting.exact_cluster_size(error, target, self.vote_correlation)
            for error in errors
        )
        reasons = [
            f"type {n + 1} (error probability {error:g}) has an error floor of "
            f"{voting.error_floor(error, self.vote_correlation):.4g}"
            for n, error in enumerate(errors)
            if sizes[n] is None
        ]
        cause = (
            f"target_error={target:g} with up to {voting.MAX_CLUSTER_SIZE:,} votes at "
            f"vote_correlation={self.vote_correlation:g}: {'; '.join(reasons)}"
        )
        if not any(sizes):
            raise ValueError(f"no rate can reach {cause}")
        if reasons:
            warnings.warn(f"left out the rates that cannot reach {cause}", stacklevel=4)
        return sizes

    def subchannels_needed(self, snr: ArrayLike) -> Floats:
        """Eq. (11) for every rate: shape (rates, *snr.shape), infinite where nothing would do."""
        snr = checks.linear_array("snr", snr, *["any"] * np.ndim(snr))
        needed = np.full((len(self.rates), *snr.shape), np.inf)
        for kind in self.types:
            needed[kind.rate_index] = kind.cost(snr)
        return needed

    def __repr__(self) -> str:
        given = (f"{key}={value!r}" for key, value in self.keywords.items() if value is not None)
        return f"System({', '.join(given)})"


SYSTEM_KEYS = [each.name for each in fields(System) if each.init and each.name != "_voted_sizes"]


def cluster_type(system: System, rate_index: int, size: int) -> ClusterType:
    """A cluster of this size at one of the system's rates."""
    # Within this range, no width or threshold that matters can underflow or overflow.
    within = partial(checks.number, low=1e-200, high=1e200)
    rate = system.rates[rate_index]
    within("rate × symbols", rate * system.symbols)
    uses = within("subchannel_bandwidth × duration", system.subchannel_bandwidth * system.duration)
    load = rate * (math.log(2) * system.symbols / uses)
    within("rate × symbols / (subchannel_bandwidth × duration)", load / math.log(2))
    return ClusterType(rate_index, size, load, system.link)


def _checked(given: dict[str, Any]) -> dict[str, Any]:
    """The keywords of a `System` as plain numbers and tuples, or a ValueError."""
    rates = tuple(checks.positive("rates", x) for x in _listed("rates", given["rates"]))
    checked: dict[str, Any] = {"rates": rates}
    errors, sizes = given["error_probabilities"], given["cluster_sizes"]
    if errors is None and sizes is None:
        errors = _DISTORTIONS
    if errors is not None:
        errors = _listed("error_probabilities", errors, len(rates))
        errors = tuple(checks.number("error_probabilities", x, 0, 1) for x in errors)
    if sizes is not None:
        sizes = _listed("cluster_sizes", sizes, len(rates))
        sizes = tuple(x if x is None else checks.count("cluster_sizes", x, low=1) for x in sizes)
        if not any(sizes):
            raise ValueError(f"cluster_sizes must give at least one rate a size, got {sizes}")
    for name in ("target_error", "symbols", "subchannel_bandwidth", "duration"):
        checked[name] = checks.positive(name, given[name])
    if checked["target_error"] >= 1:
        raise ValueError(f"target_error must be below 1, got {given['target_error']}")
    model = checks.one_of("vote_model", given["vote_model"], ("exact", "stirling"))
    correlation = checks.number("vote_correlation", given["vote_correlation"], 0, 1)
    if correlation and (model == "stirling" or sizes is not None):
        raise ValueError(
            f"vote_correlation={correlation:g} needs cluster sizes from vote_model='exact'"
        )
    checked.update(error_probabilities=errors, cluster_sizes=sizes, vote_correlation=correlation)
    return checked


def _listed(name: str, values: Any, length: int | None = None) -> list[Any]:
    if not np.iterable(values) or isinstance(values, str) or not (listed := list(values)):
        raise ValueError(f"{name} must be a list with at least one value, got {values!r}")
    if length is not None and len(listed) != length:
        raise ValueError(f"{name} has {len(listed)} values but rates has {length}: {values!r}")
    return listed


Types = Sequence[ClusterType]


def check_system(system: object) -> System:
    """``system`` itself, or a ValueError if it is not a `System`."""
    if not isinstance(system, System):
        raise ValueError(f"system must be a jasa.System, got {system!r}")
    return system


PAPER = System()
