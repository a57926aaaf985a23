"""What Section VII claims, in our words, with the experiment and the rule that judge each claim."""

from typing import NamedTuple

from replication import rules


class Claim(NamedTuple):
    id: str
    experiment: str
    wording: str  # {low} and {high} stand for the rule's range
    rule: rules.Rule

    @property
    def text(self) -> str:
        return self.wording.format(low=self.rule.low, high=self.rule.high)


def _only(n: int, inverted: bool = False) -> tuple[str, str]:
    """A single-type design, and the optimum under the same power policy."""
    return (f"inversion-type-{n}", "knapsack") if inverted else (f"type-{n}", "optimal")


_SEARCHES = ("exhaustive", "merged-tree", "knapsack")

# fmt: off
CLAIMS = [
    Claim("5a-1", "fig5a", "The optimum stops growing at about K = {low}",
          rules.StopsGrowing(("optimal",), low=21)),
    Claim("5a-2", "fig5a", "Type 1 only is optimal for K ≤ {high}",
          _few := rules.IsOptimal(_only(1), high=7)),
    Claim("5a-3", "fig5a", "Type 3 only is optimal for K ≥ {low}",
          _many := rules.IsOptimal(_only(3), low=25)),
    Claim("5a-4", "fig5a", "Type 2 only is optimal somewhere between K = {low} and {high}",
          rules.IsOptimalSomewhere(_only(2), _few.high, _many.low)),
    Claim("5b-1", "fig5b", "The optimum stops growing after L = {low}",
          rules.StopsGrowing(("optimal",), low=48)),
    Claim("5b-2", "fig5b", "Type 3 only is optimal for L ≤ {high}",
          _narrow := rules.IsOptimal(_only(3), high=8)),
    Claim("5b-3", "fig5b", "Type 1 only is optimal for L ≥ {low}",
          _wide := rules.IsOptimal(_only(1), low=36)),
    Claim("5b-4", "fig5b", "Type 2 only is optimal somewhere between L = {low} and {high}",
          rules.IsOptimalSomewhere(_only(2), _narrow.high, _wide.low)),
    Claim("6-1", "fig6a fig6b", "Merged tree, knapsack and exhaustive search agree",
          rules.Agree(_SEARCHES)),
    Claim("6a-1", "fig6a", "With inversion, type 1 only is optimal for K ≤ {high}",
          rules.IsOptimal(_only(1, inverted=True), high=8)),
    Claim("6a-2", "fig6a", "With inversion, type 3 only is optimal for K ≥ {low}",
          rules.IsOptimal(_only(3, inverted=True), low=74)),
    Claim("6a-3", "fig6a", "Inversion beats fixed power for K ≥ {low}",
          rules.Beats(("knapsack", "optimal"), low=30)),
    Claim("6b-1", "fig6b", "With inversion, type 3 only is optimal for L ≤ {high}",
          rules.IsOptimal(_only(3, inverted=True), high=3)),
    Claim("6b-2", "fig6b", "With inversion, type 1 only is optimal for L ≥ {low}",
          rules.IsOptimal(_only(1, inverted=True), low=12)),
    Claim("6b-3", "fig6b", "Inversion loses to fixed power for L ≥ {low}",
          rules.Beats(("optimal", "knapsack"), low=22)),
    Claim("7a-1", "fig7a",
          "Exhaustive search and, more slowly, the merged tree grow exponentially in K",
          rules.GrowExponentially(_SEARCHES[:2])),
    Claim("7a-2", "fig7a", "The knapsack grows linearly in K",
          rules.GrowsLinearly(("knapsack",))),
    Claim("7b-1", "fig7b", "All three methods grow with L",
          rules.Grow(_SEARCHES)),
    Claim("8-1", "fig8", "Throughput with inversion rises, then falls, in γ0",
          rules.RisesThenFalls(("inversion",))),
    Claim("8-2", "fig8", "Inversion loses to fixed power for γ0 from {low} to {high}",
          rules.Beats(("optimal", "inversion"), 0.5, 0.6)),
    Claim("8-3", "fig8", "Inversion beats fixed power for γ0 from {low} to {high}",
          rules.Beats(("inversion", "optimal"), 1.5, 1.9)),
    Claim("8-4", "fig8", "From γ0 = {low} on, throughput with inversion declines towards zero",
          rules.Declines(("inversion",), low=3.1)),
]
# fmt: on
