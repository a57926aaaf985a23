"""Calling a design on the draws of a batch, with the arguments that it asks for."""

from collections.abc import Collection, Mapping
from functools import wraps
from typing import Any

import numpy as np

from jasa.experiments.answers import Answers
from jasa.experiments.batches import Batch
from jasa.experiments.outcomes import Columns
from jasa.experiments.settings import within
from jasa.experiments.user_code import Function, describe


def batched(design: Function) -> Function:
    """Mark a design as one that takes all the trials of a chunk at once.

    Its ``snr``, and every other array of the draw, gets a first axis of trials. It returns a list
    with an ordinary design's answer for each trial, which is checked; or an array of throughputs or
    a dict of arrays, which are taken on trust and marked as not checked.

    >>> import jasa
    >>> @batched
    ... def strong(snr, subchannels, system):
    ...     return {"strong": (snr >= 0).sum(axis=1)}
    >>> jasa.run(annotators=3, subchannels=1, designs=[strong], trials=9, cache=None)["mean"].item()
    3.0
    """

    @wraps(design)
    def marked(*arguments: Any, **keywords: Any) -> Any:
        return design(*arguments, **keywords)

    marked.jasa_batched = True  # type: ignore[attr-defined]
    return marked


def one_by_one(design: Function, wanted: Collection[str], batch: Batch, budget: int) -> Answers:
    """The design's answer to each trial. ``wanted`` holds the names of its keyword arguments."""
    answers, system = Answers(batch, budget), batch.point.system
    keywords, arrays = _keywords(wanted, batch), _arrays(wanted, batch)
    for row, (trial, snr) in enumerate(zip(batch.trials, batch.gains.copy(), strict=True)):
        for name, array in arrays.items():
            keywords[name] = array[row]
        if "rng" in wanted:
            keywords["rng"] = _generator(batch, trial)
        try:
            answer = design(snr, budget, system, **keywords)
        except Exception as error:
            raise ValueError(f"{answers.place(trial)}: {describe(error)}") from error
        try:
            answers.add(answer)
        except ValueError as error:
            raise ValueError(f"{answers.place(trial)}: {error}") from None
    return answers


def all_at_once(design: Function, wanted: Collection[str], batch: Batch, budget: int) -> Answers:
    """`one_by_one` for a design that is marked with `batched`."""
    answers = Answers(batch, budget)
    keywords = _keywords(wanted, batch) | _arrays(wanted, batch)
    if "rng" in wanted:
        keywords["rng"] = _generator(batch, batch.trials.start)
    try:
        given = design(batch.gains.copy(), budget, batch.point.system, **keywords)
    except Exception as error:
        raise ValueError(f"{answers.place(batch.trials.start)}: {describe(error)}") from error
    if isinstance(given, Mapping):
        answers.scores |= given
    elif not isinstance(given, list | tuple) or (given and np.isscalar(given[0])):
        answers.scores["throughput"] = given
    elif len(given) != len(batch.trials):
        raise ValueError(f"it returned {len(given)} answers for {len(batch.trials)} trials")
    else:
        for trial, answer in zip(batch.trials, given, strict=True):
            with within(answers.place(trial)):
                answers.add(answer)
    return answers


def _keywords(wanted: Collection[str], batch: Batch) -> dict[str, Any]:
    point = batch.point
    offered = {"power_budget": point.power_budget, "target_snr": point.target_snr}
    return {key: offered[key] for key in offered if key in wanted} | dict(point.keywords.values)


def _arrays(wanted: Collection[str], batch: Batch) -> Columns:
    return {name: batch.draws[name].copy() for name in batch.point.channel.arrays if name in wanted}


def _generator(batch: Batch, trial: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(batch.seed, spawn_key=(trial,)))


def own_scores(answers: Answers) -> Columns:
    """The design's named numbers, once it is sure that each trial has one of each."""
    trials, scores = answers.batch.trials, {}
    if len(answers.ends) - 1 not in (0, len(trials)):
        raise ValueError("it must return clusters in every trial, or in none")
    for name, values in answers.scores.items():
        try:
            array = np.array(values)
        except ValueError:
            array = np.array(None)
        if not isinstance(name, str) or array.dtype.kind not in "biuf" or array.ndim != 1:
            raise ValueError(
                f"{name!r} must be one number for each trial; the keys that may hold anything "
                "else are 'clusters' and 'powers'"
            )
        if len(array) != len(trials):
            raise ValueError(f"it gave {len(array)} values of {name!r} for {len(trials)} trials")
        if not (finite := np.isfinite(array)).all():
            row = finite.argmin()
            raise ValueError(f"{answers.place(trials[row])}: {name!r} is {array[row]}")
        scores[name] = array.astype(float if array.dtype.kind == "f" else int)
    if not scores and len(answers.ends) == 1:
        raise ValueError("it returned neither clusters nor named numbers")
    return scores
