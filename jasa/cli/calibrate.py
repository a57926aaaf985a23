"""``jasa calibrate``: the evidence as YAML comments, then the system, so that it can be saved."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option


def calibrate(
    file: Annotated[Path, Argument(help="A table of votes, with a column of rates.")],
    rate: Annotated[str, Option(metavar="COLUMN", help="In bits a symbol.")] = "rate",
    confidence: Annotated[
        str, Option(metavar="LEVEL|none", help="For each rate; none adds no margin.")
    ] = "0.95",
    system: Annotated[
        Path | None, Option(metavar="FILE", help="YAML that gives the target error and the link.")
    ] = None,
    target_error: Annotated[float | None, Option(help="Overrides --system.")] = None,
    item: Annotated[str | None, Option(metavar="COLUMN", help="A name, or a number.")] = None,
    worker: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="Repeat it for a table that is wide.")
    ] = None,
    label: Annotated[str | None, Option(metavar="COLUMN", help="The votes.")] = None,
    truth: Annotated[str | None, Option(metavar="COLUMN|FILE", help="The right labels.")] = None,
    missing: Annotated[
        list[str] | None, Option(metavar="WORD", help="It means no answer. Repeatable.")
    ] = None,
) -> None:
    """Measure each rate's error and cluster size in a pilot study."""
    from jasa.calibration import calibrated_system, gather_evidence
    from jasa.cli.solve_problem import build_system
    from jasa.readers.vote_table import marked_votes

    try:
        level = None if confidence.lower() == "none" else float(confidence)
    except ValueError:
        raise ValueError(f"--confidence must be a number or 'none', got {confidence!r}") from None
    given = build_system(system, None, None)
    if target_error is not None:
        given = replace(given, target_error=target_error)
    workers: Any = worker[0] if worker and len(worker) == 1 else worker
    votes = marked_votes(
        file, item=item, worker=workers, label=label, truth=truth, rate=rate, missing=missing
    )
    evidence = gather_evidence(votes, given.target_error, level)

    margin = "no margin" if level is None else f"confidence {level:g} for each rate"
    print(f"# Majority errors against the target {given.target_error:g}, with {margin}.")
    print("#       rate  size      items   error   bound")
    for value, tried in evidence.items():
        for size, items, error, bound, passes in tried:
            row = f"# {value:10g} {size:5} {items:10,} {error:7.4f} {bound:7.4f}"
            print(f"{row}  chosen" if passes else row)
    keywords = calibrated_system(evidence, given).keywords
    print("system:")
    for key, setting in keywords.items():
        if setting is not None:
            print(f"  {key}: {json.dumps(setting)}")
