"""Whether a recomputed result agrees with the expected one. `Tolerance` says how closely."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from jasa.experiments.results import read_result
from replication.inference.compare import STANDARD_ERRORS, Estimate, disagreements

_SAME_SEED, _OTHER_SEED = 0.1, STANDARD_ERRORS  # standard errors
# With another seed, a claim is compared by its share of draws, if it has one, and not its verdict.
Verdicts = dict[str, tuple[str, Estimate | None]]


class Tolerance(NamedTuple):
    reseeded: bool
    trials: int  # over which a claim's share of draws was taken
    inferred_trials: int  # likewise under the inferred reading

    def __str__(self) -> str:
        if not self.reseeded:
            return f"each mean within {_SAME_SEED} standard errors, and the same verdicts"
        margin = f"{_OTHER_SEED} standard errors of the difference plus {_OTHER_SEED} trials' worth"
        return f"each mean, and each claim's share of draws, within {margin}"


def compare(expected: Path, found: Path, tolerance: Tolerance) -> tuple[bool, str]:
    """Whether the files agree, and how well."""
    if not expected.exists():
        return False, f"expected/{expected.name} is missing; `make expected` writes it"
    if expected.suffix == ".csv":
        return _tables(expected, found, tolerance.reseeded)
    if expected.suffix == ".json":
        old, new = (json.loads(path.read_bytes()) for path in (expected, found))
        if expected.stem == "inference":
            differences = disagreements(old, new, tolerance.reseeded)
            return not differences, "; ".join(differences) or "the inference agrees"
        return _verdicts(_judged(old, tolerance), _judged(new, tolerance))
    same = expected.read_text(encoding="utf-8") == found.read_text(encoding="utf-8")
    return same, "printed values " + ("equal" if same else f"differ from expected/{expected.name}")


def _tables(expected: Path, found: Path, reseeded: bool) -> tuple[bool, str]:
    old, new = read_result(expected), read_result(found)
    before, now = old.attrs["settings"], new.attrs["settings"]
    if changed := [key for key in before if key != "seed" and before[key] != now.get(key)]:
        return False, f"{found.stem} was run with other settings: {', '.join(changed)}"
    allowed = _SAME_SEED * old["standard_error"] + 1e-9
    if reseeded:
        # An outcome too rare to be seen in one run leaves no trace in its standard error.
        rare = np.maximum(old["mean"], 1) / old["trials"]
        allowed = _OTHER_SEED * (np.hypot(old["standard_error"], new["standard_error"]) + rare)
    used = ((new["mean"] - old["mean"]).abs() / allowed).fillna(np.inf)
    if used.max() <= 1:
        return True, f"{found.stem}: {len(new)} means, at most {used.max():.0%} of the tolerance"
    row = used.idxmax()
    worst = f"{new['design'][row]} at {new.columns[0]} = {new.iloc[row, 0]}"
    worst += f" is {new['mean'][row]:.4f}, not {old['mean'][row]:.4f}"
    return False, f"{found.stem}: {(used > 1).sum()} of {len(new)} means differ; {worst}"


def _judged(content: Any, tolerance: Tolerance) -> Verdicts:
    """Every verdict in claims.json or sensitivity.json, by the name of its claim and reading."""
    judged = {}
    for row in content["verdicts"] if isinstance(content, dict) else content:
        name = f"{row['id']} under {row['reading']}" if "reading" in row else row["id"]
        for prefix, trials in ("", tolerance.trials), ("inferred_", tolerance.inferred_trials):
            share = row.get(f"{prefix}share_of_draws") if tolerance.reseeded else None
            if verdict := row.get(f"{prefix}verdict"):
                key = f"{name} under the inferred channel" if prefix else name
                judged[key] = verdict, None if share is None else Estimate(share, trials)
    return judged


def _verdicts(old: Verdicts, new: Verdicts) -> tuple[bool, str]:
    if old.keys() != new.keys():
        return False, f"other claims were judged: {', '.join(sorted(old.keys() ^ new.keys()))}"
    flipped = [name for name in old if old[name][0] != new[name][0]]
    agreed = {n: a.agrees_with(b) for n in old if (a := old[n][1]) and (b := new[n][1])}
    if wrong := [name for name in old if not agreed.get(name, name not in flipped)]:
        return False, f"{len(wrong)} of {len(old)} verdicts differ: {'; '.join(wrong)}"
    borderline = f"; borderline, and changed with the seed: {'; '.join(flipped)}" if flipped else ""
    return True, f"{len(old) - len(flipped)} of {len(old)} verdicts equal{borderline}"
