"""Verdicts on Section VII's claims, from the same draws as the figures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from jasa.experiments.designs import Design
from jasa.experiments.experiment import Experiment
from jasa.experiments.per_trial import outcomes
from replication import rules
from replication.params import Params
from replication.stated import CLAIMS

Verdict = dict[str, Any]

_SYMBOLS = {"annotators": "K", "subchannels": "L", "target_snr": "γ0"}
# Every draw's outcome is held at once. Past this many, the first are judged.
MAX_TRIALS = 200_000
EXPERIMENTS = list(dict.fromkeys(name for claim in CLAIMS for name in claim.experiment.split()))


def judge_claims(params: Params) -> list[Verdict]:
    """Each claim's verdict under the stated model, and its second under the inferred channel."""
    stated = judge_experiments({name: params.experiment(name) for name in EXPERIMENTS})
    inferred = judge_experiments({name: params.inferred_experiment(name) for name in EXPERIMENTS})
    return [
        first
        | {
            "inferred_measured": second["measured"],
            "inferred_verdict": rules.AS_A_FIT[second["verdict"]],
            "inferred_share_of_draws": second["share_of_draws"],
        }
        for first, second in zip(stated, inferred, strict=True)
    ]


def judge_readings(params: Params) -> dict[str, Any]:
    """The verdicts under each reading in ``params.sensitivity``."""
    verdicts = []
    for reading, own in params.sensitivity.readings.items():
        changes = {"trials": params.sensitivity.trials, **own}
        experiments = {name: params.experiment(name, changes) for name in EXPERIMENTS}
        verdicts += [{"reading": reading, **verdict} for verdict in judge_experiments(experiments)]
    return {"verdicts": verdicts}


def judge_experiments(experiments: Mapping[str, Experiment]) -> list[Verdict]:
    """One verdict for each claim, from an experiment for each name in ``EXPERIMENTS``."""
    counts = {name: _counts(experiment) for name, experiment in experiments.items()}
    verdicts = []
    for claim in CLAIMS:
        names = claim.experiment.split()
        axis, values = next(iter(experiments[names[0]].sweep.items()))
        usable = all(_is_one_curve(experiments[name]) for name in names)
        trials = min(MAX_TRIALS, *(experiments[name].trials for name in names))
        joined = {
            design: np.hstack([counts[name][design][:trials] for name in names])
            for design in claim.rule.designs
            if usable and all(design in counts[name] for name in names)
        }
        verdict = rules.judge(claim.rule, _SYMBOLS.get(axis, axis), np.array(values), joined)
        verdicts.append({"id": claim.id, "claim": claim.text, **verdict})
    return verdicts


def _counts(experiment: Experiment) -> dict[str, Any]:
    """Each built-in design's count, shape (trials, points), from the engine's cache if it can."""
    settings: dict[str, Any] = experiment.settings | {"trials": min(experiment.trials, MAX_TRIALS)}
    jobs = [job for job in experiment.jobs if isinstance(job.design, Design)]
    found = outcomes(replace(experiment, settings=settings, jobs=jobs)) if jobs else {}
    return {name: outcome.columns[settings["measure"]] for name, outcome in found.items()}


def _is_one_curve(experiment: Experiment) -> bool:
    sweep = experiment.sweep
    return len(sweep) == 1 and set(sweep) <= set(_SYMBOLS) and experiment.trials > 1


class Finding(NamedTuple):
    """The statements that share an outcome."""

    title: str
    meaning: str
    verdicts: list[Verdict]


_FINDINGS = {
    "stated": (
        "Replicates as stated",
        "True of the mean over draws of the model that the paper states, or, for theory, of every "
        "instance searched.",
    ),
    "draws": (
        "True of some single draws as stated",
        "Not true of the mean, but a plot of one draw of the stated model could show it.",
    ),
    "fitted": (
        "Agrees only under the inferred channel",
        "Not replicated. It is true of the mean or of some single draws of a channel that we "
        "fitted to the paper's text.",
    ),
    "neither": (
        "Does not hold under either",
        "Neither the stated model nor the fitted channel gives it. The theory does not depend on "
        "the channel.",
    ),
    "untested": ("Not tested", "The experiments in params.yaml no longer cover it."),
}


def summary(verdicts: list[Verdict]) -> list[Finding]:
    """The statements of claims.json, sorted by outcome. An outcome that none has is left out."""
    findings = (
        Finding(title, meaning, [verdict for verdict in verdicts if _outcome(verdict) == outcome])
        for outcome, (title, meaning) in _FINDINGS.items()
    )
    return [finding for finding in findings if finding.verdicts]


def _outcome(verdict: Verdict) -> str:
    as_stated = {rules.HOLDS: "stated", rules.SOME_DRAWS: "draws", rules.NOT_TESTED: "untested"}
    fitted = verdict["inferred_verdict"] in (rules.FITS, rules.FITS_SOME_DRAWS)
    return as_stated.get(verdict["verdict"], "fitted" if fitted else "neither")


def verdict_section(verdicts: list[Verdict]) -> str:
    """The generated part of docs/replication.md."""
    outcomes = [
        (f"**{title}.** {meaning}", len(rows), ", ".join(row["id"] for row in rows))
        for title, meaning, rows in summary(verdicts)
    ]

    def judged(row: Verdict, prefix: str = "") -> str:
        return f"**{row[prefix + 'verdict']}**: {row[prefix + 'measured']}"

    curves = [
        (row["id"], row["claim"], judged(row), judged(row, "inferred_"))
        for row in verdicts
        if row["inferred_verdict"]
    ]
    theory = [
        (row["id"], row["claim"], judged(row)) for row in verdicts if not row["inferred_verdict"]
    ]
    parts = [
        _table(("Outcome", "Statements", "Ids"), outcomes),
        "### Claims about the curves",
        _table(("Id", "The paper says", "As stated", "Under the inferred channel (a fit)"), curves),
        "### Theory",
        _table(("Id", "The paper says", "Verdict"), theory),
        "### Rules",
        rules.RULES,
    ]
    return "\n\n".join(parts)


def _table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = header, ["---"] * len(header), *rows
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
