"""The system: encoding rates, the cluster each needs, and what a cluster costs in spectrum."""

import math
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from jasa.model import checks, voting
from jasa.model.checks import Floats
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
    load: float  # λ_n·S / (T·B/L) in nats: the sum of ln(1 + SNR) that carries one object

    def cost(self, snr: ArrayLike) -> Floats:
        """Eq. (11): the sub-channels needed at the cluster's worst SNR; infinite at 0."""
        with np.errstate(divide="ignore", over="ignore"):
            return np.ceil(self.load / SLACK / np.abs(np.log1p(snr)))

    def threshold(self, subchannels: ArrayLike) -> Floats:
        """The SNR at which this many sub-channels carry exactly one object."""
        with np.errstate(over="ignore"):
            return np.expm1(np.divide(self.load, subchannels))


class System:
    """An immutable description of the source, the annotators and the link.

    The defaults are the setting of the paper's Section VII.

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
        cluster_sizes: K_n. If given, they are used as they are and no vote model applies.

    >>> System().cluster_sizes
    (1, 3, 5)
    >>> System().subchannels_needed(1.0).tolist()
    [3.0, 2.0, 1.0]
    """

    rates: tuple[float, ...]
    error_probabilities: tuple[float, ...] | None
    target_error: float
    symbols: float
    subchannel_bandwidth: float
    duration: float
    vote_model: str
    vote_correlation: float
    cluster_sizes: tuple[int | None, ...]
    _keywords: dict[str, Any]
    _types: tuple[ClusterType, ...]

    def __init__(
        self,
        *,
        rates: Sequence[float] = _RATES,
        error_probabilities: Sequence[float] | None = None,
        target_error: float = 0.1,
        symbols: float = 10,
        subchannel_bandwidth: float = 3,
        duration: float = 1,
        vote_model: str = "exact",
        vote_correlation: float = 0.0,
        cluster_sizes: Sequence[int] | None = None,
    ) -> None:
        rates = tuple(checks.positive("rates", x) for x in _listed("rates", rates))
        if error_probabilities is None and cluster_sizes is None:
            error_probabilities = _DISTORTIONS
        if error_probabilities is not None:
            listed = _listed("error_probabilities", error_probabilities, len(rates))
            error_probabilities = tuple(
                checks.number("error_probabilities", x, 0, 1) for x in listed
            )
        if cluster_sizes is not None:
            listed = _listed("cluster_sizes", cluster_sizes, len(rates))
            cluster_sizes = tuple(checks.count("cluster_sizes", x, low=1) for x in listed)
        if checks.positive("target_error", target_error) >= 1:
            raise ValueError(f"target_error must be below 1, got {target_error}")
        keywords = {
            "rates": rates,
            "error_probabilities": error_probabilities,
            "target_error": float(target_error),
            "symbols": checks.positive("symbols", symbols),
            "subchannel_bandwidth": checks.positive("subchannel_bandwidth", subchannel_bandwidth),
            "duration": checks.positive("duration", duration),
            "vote_model": checks.one_of("vote_model", vote_model, ("exact", "stirling")),
            "vote_correlation": checks.number("vote_correlation", vote_correlation, 0, 1),
            "cluster_sizes": cluster_sizes,
        }
        if vote_correlation and (vote_model == "stirling" or cluster_sizes is not None):
            raise ValueError(
                f"vote_correlation={vote_correlation} needs cluster sizes from vote_model='exact'"
            )
        vars(self).update(keywords, _keywords=keywords)
        sizes = cluster_sizes or self._sizes_from_votes()
        scale = math.log(2) * self.symbols / (self.subchannel_bandwidth * self.duration)
        types = (ClusterType(n, size, rates[n] * scale) for n, size in enumerate(sizes) if size)
        vars(self).update(cluster_sizes=sizes, _types=tuple(types))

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
            warnings.warn(f"left out the rates that cannot reach {cause}", stacklevel=3)
        return sizes

    def subchannels_needed(self, snr: ArrayLike) -> Floats:
        """Eq. (11) for every rate: shape (rates, *snr.shape), infinite where nothing would do."""
        snr = checks.linear_array("snr", snr, *["any"] * np.ndim(snr))
        needed = np.full((len(self.rates), *snr.shape), np.inf)
        for kind in self._types:
            needed[kind.rate_index] = kind.cost(snr)
        return needed

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a System is immutable; make a new one")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, System) and self._keywords == other._keywords

    def __hash__(self) -> int:
        return hash(tuple(self._keywords.values()))

    def __repr__(self) -> str:
        given = (f"{key}={value!r}" for key, value in self._keywords.items() if value is not None)
        return f"System({', '.join(given)})"


def _listed(name: str, values: Any, length: int | None = None) -> list[Any]:
    if not np.iterable(values) or isinstance(values, str) or not (listed := list(values)):
        raise ValueError(f"{name} must be a list with at least one value, got {values!r}")
    if length is not None and len(listed) != length:
        raise ValueError(f"{name} has {len(listed)} values but rates has {length}: {values!r}")
    return listed


Types = Sequence[ClusterType]


def types_of(system: System) -> tuple[ClusterType, ...]:
    """The system's usable cluster types, which is all that a solver needs of it."""
    if not isinstance(system, System):
        raise ValueError(f"system must be a jasa.System, got {system!r}")
    return system._types


def keywords_of(system: System) -> dict[str, Any]:
    """Keywords that build the same system again."""
    return dict(system._keywords)


PAPER = System()
