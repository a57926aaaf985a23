"""Whether two runs of the inference agree."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from replication.inference.grid import Reading

STANDARD_ERRORS = 5  # by which runs with different seeds may differ


class Estimate(NamedTuple):
    share: float
    draws: int

    def agrees_with(self, other: "Estimate") -> bool:
        """Whether the shares are within that many standard errors, plus as many draws' worth."""
        error = math.sqrt(sum(share * (1 - share) / draws for share, draws in (self, other)))
        allowed = STANDARD_ERRORS * (error + 1 / min(self.draws, other.draws))
        return abs(self.share - other.share) <= allowed


def disagreements(
    expected: Mapping[str, Any], found: Mapping[str, Any], reseeded: bool
) -> list[str]:
    """What differs, in words. With the same seed no number may.

    With another seed, the same channels must win, the same grid must have been searched, and every
    share that both runs estimate must agree within five standard errors and five draws' worth.
    Which readings reach the final depends on the seed, so those that differ are not compared.
    """
    if not reseeded:
        # The fingerprint follows the code, which may change while every number stays.
        keys = (key for key in expected if key != "fingerprint")
        return [f"'{key}' differs" for key in keys if expected[key] != found.get(key)]
    problems = []
    if expected["channels"] != found["channels"]:
        problems.append(f"other channels win: {found['channels']}")
    if dict(_of_grids(expected)).keys() != dict(_of_grids(found)).keys():
        problems.append("another grid was searched")
    before, now = dict(_estimates(expected)), dict(_estimates(found))
    for name in filter(now.__contains__, before):
        if not before[name].agrees_with(now[name]):
            problems.append(f"{name} is {now[name].share:.1%}, not {before[name].share:.1%}")
    return problems


def _of_grids(result: Mapping[str, Any]) -> Iterator[tuple[str, Estimate]]:
    for group, grid in result["grids"].items():
        for row in grid["rows"]:
            for scale, share in zip(grid["scales"], row["shares"], strict=True):
                name = f"the share of {_reading(row | {'scale': scale})} in the grid {group}"
                yield name, Estimate(share, grid["draws"])


def _estimates(result: Mapping[str, Any]) -> Iterator[tuple[str, Estimate]]:
    yield from _of_grids(result)
    draws = result["final_draws"]
    for row in result["thresholds"]:
        for key in "stated_share", "inferred_share":
            yield f"the {key} of {row['id']}", Estimate(row[key], draws)
    for group, rows in (result["finalists"] | {"other_pools": result["other_pools"]}).items():
        for row in rows:
            yield f"the share of {_reading(row)} in {group}", Estimate(row["share"], draws)
    for row in result["predictions"]:
        name = f"the share of {_reading(row)} that predicts {row['predicts']}"
        yield name, Estimate(row["share"], draws)
    for group, rows in result["made_up"].items():
        for row in filter(lambda row: row["sets"], rows):
            name = f"the share of made-up sets ({group}, {row['kind']}) that fit as well"
            yield name, Estimate(row["as_good"] / row["sets"], row["sets"])


def _reading(row: Mapping[str, Any]) -> Reading:
    return Reading(*(row[field] for field in Reading._fields))
