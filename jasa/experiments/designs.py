"""The built-in designs by name: where the code of each is, and how it is run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import Any

from jasa.experiments import channels

# Trials in one task. Each size divides the next, so the chunks of different designs line up.
CHUNKS = (1, 2, 10, 50, 100, 500, 2500, 10_000)
SLOW, ONE_BY_ONE, BATCHED = 10, 500, 10_000


@dataclass(frozen=True)
class Design:
    """Modules are named and not imported, so that only the results that use one depend on it."""

    module: str
    solve: str  # the function that takes one draw, as a user's design does
    optimum: str | None  # the exact design for the same model
    count: str | None = None  # a function that gives the throughputs of a whole batch
    usage: str | None = None  # one that gives the resources that a whole batch uses, too
    keywords: Mapping[str, Any] = field(default_factory=dict)  # for each of these functions
    chunk: int = BATCHED
    needs: str | None = None  # an array that the channel must give
    counts_nodes: bool = False
    selective: bool = False

    def function(self, name: str) -> Any:
        return getattr(import_module(self.module), name)


_FLAT = "jasa.experiments.flat_designs"


def _fixed(method: str) -> Design:
    options: dict[str, Any] = {"count": "fixed_counts", "keywords": {"method": method}}
    return Design(_FLAT, "fixed", "optimal", usage="fixed_usage", **options)


def _inverted(method: str) -> Design:
    options: dict[str, Any] = {"count": "inverted_counts", "keywords": {"method": method}}
    return Design(_FLAT, "inverted", "inversion", counts_nodes=True, **options)


def _powered(name: str, accounting: str) -> Design:
    options: dict[str, Any] = {"count": "powered_counts", "keywords": {"accounting": accounting}}
    return Design("jasa.experiments.power_designs", "powered", name, chunk=2500, **options)


def _selective(method: str) -> Design:
    options: dict[str, Any] = {"keywords": {"method": method}, "chunk": SLOW, "selective": True}
    return Design("jasa.experiments.selective_designs", "selective", "selective-exact", **options)


def _packing(name: str, optimum: str | None, needs: str) -> Design:
    function = name.replace("-", "_")
    return Design("jasa.experiments.packing_designs", function, optimum, chunk=SLOW, needs=needs)


@cache
def built_in(rates: int) -> dict[str, Design]:
    """Every built-in design by name. There is a type-n baseline for each of the system's rates."""
    types = [f"type-{n + 1}" for n in range(rates)]
    tree: dict[str, Any] = {"keywords": {"method": "tree"}, "chunk": ONE_BY_ONE}
    return {
        "optimal": _fixed("auto"),
        **{name: _fixed(name) for name in types},
        "tree": Design(_FLAT, "fixed", "optimal", count="tree_counts", counts_nodes=True, **tree),
        "inversion": _inverted("auto"),
        "knapsack": _inverted("knapsack"),
        "merged-tree": _inverted("merged_tree"),
        "exhaustive": _inverted("exhaustive"),
        **{f"inversion-{name}": _inverted(name) for name in types},
        "best-inversion": Design(
            _FLAT, "best_inverted", "best-inversion", count="best_inverted_counts"
        ),
        "joint-power": _powered("joint-power", "annotator"),
        "cluster-power": _powered("cluster-power", "cluster"),
        "selective": _selective("auto"),
        "selective-matching": _selective("matching"),
        "selective-exact": _selective("exact"),
        "beams": _packing("beams", "beams", needs="channels"),
        "beams-by-norm": _packing("beams-by-norm", "beams", needs="channels"),
        "no-beams": _packing("no-beams", "beams", needs="channels"),
        "skilled": _packing("skilled", "skilled", needs="errors"),
        "skilled-majority": _packing("skilled-majority", "skilled", needs="errors"),
        "skill-blind": _packing("skill-blind", None, needs="errors"),
        "skill-blind-met": _packing("skill-blind-met", "skilled", needs="errors"),
    }


def modules_for(name: str) -> list[str]:
    """The modules that a built-in design or channel of this name needs."""
    if name in channels.HOMES:
        return [channels.HOMES[name], *([channels.READER] if name == "measured" else [])]
    design = built_in(rates=1).get(name.rstrip("0123456789") + "1") or built_in(rates=1).get(name)
    return [design.module] if design else []
