"""The rules that turn a claim of Section VII into a verdict. `RULES` states them for readers.

A rule is written once and asked twice: of the mean over draws, and of each single draw.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from jasa.experiments.results import Z95
from jasa.model.checks import Floats, Ints

HOLDS, SOME_DRAWS, NOT_REPLICATED = "holds", "some draws", "not replicated"
NOT_TESTED = "not tested"  # only after an experiment is edited so that it misses the claim
# The inferred channel was fitted to the claims, so its verdicts have words of their own.
FITS, FITS_SOME_DRAWS, DOES_NOT_FIT = "fits", "fits some draws", "does not fit"
AS_A_FIT = {
    HOLDS: FITS,
    SOME_DRAWS: FITS_SOME_DRAWS,
    NOT_REPLICATED: DOES_NOT_FIT,
    NOT_TESTED: NOT_TESTED,
}
CLOSE = 0.02
SOME = 0.05
LINEAR_FIT = 0.99

RULES = f"""\
- **{HOLDS}**: true of the mean over draws, across the claimed range.
- **{SOME_DRAWS}**: not so, but true across the range on at least {SOME:.0%} of single draws.
- **{NOT_REPLICATED}**: neither.

Under the inferred channel the same three tests give **{FITS}**, **{FITS_SOME_DRAWS}** and
**{DOES_NOT_FIT}**. That channel was chosen to agree with the text, so a fit is not a replication.

"Is optimal" means within {CLOSE:.0%} of the optimum. "Stops growing" means under {CLOSE:.0%} more
to the end of the sweep. One mean is above another when the paired 95% interval of their difference
is above zero. A curve "grows" or "declines" if it ends higher or lower and no step goes the other
way.

Fig. 7 is judged on node counts. Growth is "linear" if a rising line explains {LINEAR_FIT:.0%} of
the variance. It is "exponential" if the logarithm of the count is fitted better by a line in K than
by one in log K, up to where the exhaustive count reaches half its final value; past that, L caps
the search.

Theory is checked by search over small instances. That is a check, not a proof.
"""

Truth = Any  # an array of booleans, which NumPy types as possibly a scalar


class Curves(NamedTuple):
    """An experiment's outcomes, seen as their mean or as single draws."""

    symbol: str
    x: Floats
    counts: Mapping[str, Ints]  # by design, shape (trials, points)
    averaged: bool

    def level(self, design: str) -> Any:
        """The curve, or the curves: shape (1, points) or (trials, points)."""
        counts = self.counts[design]
        return counts.mean(axis=0, keepdims=True) if self.averaged else counts

    def positive(self, difference: Any) -> Truth:
        """Where a paired difference is above zero."""
        if not self.averaged:
            return difference > 0
        error = difference.std(axis=0, ddof=1) / math.sqrt(len(difference))
        return (difference.mean(axis=0) > Z95 * error)[None]

    def between(self, low: float, high: float) -> Truth:
        if any(math.isfinite(end) and end not in self.x for end in (low, high)):
            raise LookupError("the sweep misses an end of the claimed range")
        return (low <= self.x) & (self.x <= high)

    def rises(self, counts: Any) -> Truth:
        """Whether each curve ends higher than it starts, with no step down."""
        falls = self.positive(counts[:, :-1] - counts[:, 1:]).any(axis=1)
        return self.positive(counts[:, -1:] - counts[:, :1])[:, 0] & ~falls

    def where(self, truth: Truth) -> str:
        """The stretches of the sweep on which ``truth`` is set, in words."""
        edges = np.flatnonzero(np.diff(truth.ravel(), prepend=False, append=False)).reshape(-1, 2)
        parts = []
        for start, stop in edges:
            low, high = self.x[start], self.x[stop - 1]
            if low == high:
                parts.append(f"{self.symbol} = {low:g}")
            elif (start == 0) == (stop == len(self.x)):
                parts.append(f"{self.symbol} = {low:g} to {high:g}")
            else:
                parts.append(f"{self.symbol} " + (f"≥ {low:g}" if start else f"≤ {high:g}"))
        return ", ".join(parts) or f"no {self.symbol}"


@dataclass(frozen=True)
class Rule:
    """A statement about some designs, over the range from ``low`` to ``high``."""

    designs: tuple[str, ...]
    low: float = -math.inf
    high: float = math.inf

    def check(self, curves: Curves) -> tuple[Truth, str]:
        """Whether it is true of each curve, and what is measured of the first."""
        raise NotImplementedError


class IsOptimal(Rule):
    def check(self, curves: Curves) -> tuple[Truth, str]:
        mine, best = map(curves.level, self.designs)
        close, claimed = mine >= (1 - CLOSE) * best, curves.between(self.low, self.high)
        gap = 1 - (mine[0] / np.maximum(best[0], 1e-300))[claimed].min()
        return close[:, claimed].all(axis=1), (
            f"optimal for {curves.where(close[0])}; at worst {gap:.1%} short in the claimed range"
        )


class IsOptimalSomewhere(Rule):
    def check(self, curves: Curves) -> tuple[Truth, str]:
        mine, best = map(curves.level, self.designs)
        inside = curves.between(self.low, self.high) & ~np.isin(curves.x, (self.low, self.high))
        close, ratio = mine >= (1 - CLOSE) * best, mine[0] / np.maximum(best[0], 1e-300) * inside
        return close[:, inside].any(axis=1), (
            f"optimal for {curves.where(close[0] & inside)} between; closest at {curves.symbol} = "
            f"{curves.x[ratio.argmax()]:g}, {1 - ratio.max():.1%} short"
        )


class StopsGrowing(Rule):
    def check(self, curves: Curves) -> tuple[Truth, str]:
        level, start = curves.level(self.designs[0]), curves.between(self.low, self.high).argmax()
        flat = level[:, -1:] < (1 + CLOSE) * level
        more = level[0, -1] / max(level[0, start], 1e-300) - 1
        return flat[:, start], (
            f"flat for {curves.where(flat[0])}; "
            f"{more:.1%} more after {curves.symbol} = {self.low:g}"
        )


class Beats(Rule):
    def check(self, curves: Curves) -> tuple[Truth, str]:
        winner, loser = (curves.counts[name] for name in self.designs)
        above = curves.positive(winner - loser)
        claimed = curves.between(self.low, self.high)
        return above[:, claimed].all(axis=1), f"the case for {curves.where(above[0])}"


class Agree(Rule):
    def check(self, curves: Curves) -> tuple[Truth, str]:
        first, *others = (curves.counts[name] for name in self.designs)
        same = np.all([first == other for other in others], axis=0)
        truth = same.all(axis=1)
        text = f"they differ on {(~same).sum():,} of {same.size:,} instances"
        return truth.all(keepdims=True) if curves.averaged else truth, text


class RisesThenFalls(Rule):
    def check(self, curves: Curves) -> tuple[Truth, str]:
        counts, level = curves.counts[self.designs[0]], curves.level(self.designs[0])
        peak = level.argmax(axis=1)
        top = np.take_along_axis(counts, peak[:, None], axis=1)
        return curves.positive(top - counts[:, [0, -1]]).all(axis=1), (
            f"{level[0, 0]:.2f} at first, a peak of {level[0].max():.2f} at {curves.symbol} = "
            f"{curves.x[peak[0]]:g}, {level[0, -1]:.2f} at the end"
        )


class Declines(Rule):
    def check(self, curves: Curves) -> tuple[Truth, str]:
        counts, level = curves.counts[self.designs[0]], curves.level(self.designs[0])[0]
        claimed = curves.between(self.low, self.high)
        steps_up = np.append(False, curves.positive(counts[:, 1:] - counts[:, :-1])[0])
        return curves.rises(-counts[:, claimed]), (
            f"from {level[claimed][0]:.2f} to {level[-1]:.2f} at {curves.symbol} = "
            f"{curves.x[-1]:g}; it steps up at {curves.where(steps_up & claimed)} in that range"
        )


class Grow(Rule):
    def check(self, curves: Curves) -> tuple[Truth, str]:
        truth = np.all([curves.rises(curves.counts[name]) for name in self.designs], axis=0)
        ends = {name: curves.level(name)[0, [0, -1]] for name in self.designs}
        return truth, "; ".join(f"{k} {a:,.0f} to {b:,.0f}" for k, (a, b) in ends.items())


class GrowsLinearly(Rule):
    def check(self, curves: Curves) -> tuple[Truth, str]:
        slope, fit = _line(curves.x, curves.level(self.designs[0]))
        text = f"{slope[0]:.1f} more cells for each annotator, R² = {fit[0]:.3f}"
        return (slope > 0) & (fit >= LINEAR_FIT), text


class GrowExponentially(Rule):
    """Both designs do, the second more slowly."""

    def check(self, curves: Curves) -> tuple[Truth, str]:
        fastest = curves.counts[self.designs[0]].mean(axis=0)
        stop = int((fastest >= fastest[-1] / 2).argmax()) + 1
        if stop < 3:
            raise LookupError("the sweep has under three points of growth")
        x, exponential, slopes, parts = curves.x[:stop], [], [], []
        for name in self.designs:
            logs = np.log(curves.level(name)[:, :stop].astype(float))
            (slope, fit), (power, power_fit) = _line(x, logs), _line(np.log(x), logs)
            exponential.append((slope > 0) & (fit > power_fit))
            slopes.append(slope)
            parts.append(
                f"{name} fits {math.exp(slope[0]):.2f}^K with R² = {fit[0]:.3f} and "
                f"K^{power[0]:.1f} with R² = {power_fit[0]:.3f}"
            )
        truth = np.all(exponential, axis=0) & (slopes[1] < slopes[0])
        return truth, f"up to K = {x[-1]:g}, " + "; ".join(parts)


def _line(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The least-squares slope of each row of ``y``, and its R²."""
    x, y = x - x.mean(), y - y.mean(axis=1, keepdims=True)
    slope = y @ x / (x @ x)
    return slope, slope**2 * (x @ x) / np.maximum((y**2).sum(axis=1), 1e-300)


def judge(rule: Rule, symbol: str, x: Floats, counts: Mapping[str, Ints]) -> dict[str, Any]:
    """The verdict, what was measured of the mean, and the share of draws that bear it out."""
    try:
        if missing := [name for name in rule.designs if name not in counts]:
            raise LookupError(f"the experiment lacks the design {missing[0]}")
        of_mean, measured = rule.check(Curves(symbol, x, counts, averaged=True))
        share = float(rule.check(Curves(symbol, x, counts, averaged=False))[0].mean())
    except LookupError as reason:
        return {"measured": str(reason), "verdict": NOT_TESTED, "share_of_draws": None}
    verdict = HOLDS if of_mean[0] else SOME_DRAWS if share >= SOME else NOT_REPLICATED
    measured += f"; true of {share:.1%} of draws"
    return {"measured": measured, "verdict": verdict, "share_of_draws": share}
