"""Whether a recomputed result agrees with the expected one. `TOLERANCE` says how closely."""

import json
import math
from pathlib import Path

import numpy as np

from jasa.experiments.results import read_result

_SAME_SEED, _OTHER_SEED = 0.1, 5  # standard errors

TOLERANCE = {
    False: f"each mean within {_SAME_SEED} standard errors, and the same verdicts",
    True: (
        f"each mean, and each claim's share of draws, within {_OTHER_SEED} standard errors of the "
        f"difference plus {_OTHER_SEED} trials' worth"
    ),
}


def compare(expected: Path, found: Path, reseeded: bool, trials: int) -> tuple[bool, str]:
    """Whether the files agree, and how well. A share of draws was taken over ``trials``."""
    if not expected.exists():
        return False, f"expected/{expected.name} is missing"
    if expected.suffix == ".csv":
        return _tables(expected, found, reseeded)
    if expected.suffix == ".json":
        return _verdicts(expected, found, reseeded, trials)
    same = expected.read_text(encoding="utf-8") == found.read_text(encoding="utf-8")
    return same, "printed values " + ("equal" if same else f"differ from expected/{expected.name}")


def _tables(expected: Path, found: Path, reseeded: bool) -> tuple[bool, str]:
    old, new = read_result(expected), read_result(found)
    before, now = old.attrs["settings"], new.attrs["settings"]
    if changed := [key for key in before if key != "seed" and before[key] != now.get(key)]:
        return False, f"{found.stem} was run with other settings: {', '.join(changed)}"
    if reseeded:
        # An outcome too rare to be seen in one run leaves no trace in its standard error.
        rare = np.maximum(old["mean"], 1) / old["trials"]
        allowed = _OTHER_SEED * (np.hypot(old["standard_error"], new["standard_error"]) + rare)
    else:
        allowed = _SAME_SEED * old["standard_error"] + 1e-9
    used = ((new["mean"] - old["mean"]).abs() / allowed).fillna(math.inf)
    if used.max() <= 1:
        return True, f"{found.stem}: {len(new)} means, at most {used.max():.0%} of the tolerance"
    row = used.idxmax()
    return False, (
        f"{found.stem}: {(used > 1).sum()} of {len(new)} means differ; {new['design'][row]} at "
        f"{new.columns[0]} = {new.iloc[row, 0]} is {new['mean'][row]:.4f}, "
        f"not {old['mean'][row]:.4f}"
    )


def _verdicts(expected: Path, found: Path, reseeded: bool, trials: int) -> tuple[bool, str]:
    old, new = (
        {" under ".join(filter(None, (row["id"], row.get("reading")))): row for row in rows}
        for content in (json.loads(path.read_bytes()) for path in (expected, found))
        for rows in [content["verdicts"] if isinstance(content, dict) else content]
    )
    if old.keys() != new.keys():
        return False, f"other claims were judged: {', '.join(sorted(old.keys() ^ new.keys()))}"
    flipped = [key for key in old if old[key]["verdict"] != new[key]["verdict"]]
    wrong = []
    for key in old:
        a, b = old[key]["share_of_draws"], new[key]["share_of_draws"]
        if not reseeded or a is None or b is None:
            wrong += [key] * (key in flipped)
        elif abs(a - b) > _OTHER_SEED * (math.sqrt((a - a * a + b - b * b) / trials) + 1 / trials):
            wrong.append(key)
    if wrong:
        return False, f"{len(wrong)} of {len(old)} verdicts differ: {'; '.join(wrong)}"
    borderline = f"; borderline, and changed with the seed: {'; '.join(flipped)}" if flipped else ""
    return True, f"{len(old) - len(flipped)} of {len(old)} verdicts equal{borderline}"
