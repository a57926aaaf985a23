"""One task, as a worker does it: some designs on a range of trials, at every point of the sweep."""

import inspect
import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jasa.experiments.batches import Batch, batches
from jasa.experiments.designs import Design, built_in
from jasa.experiments.experiment import Job
from jasa.experiments.outcomes import Columns, Outcome, check_same_names
from jasa.experiments.points import BUDGETS
from jasa.experiments.settings import within
from jasa.experiments.user_code import Seen, UserCode
from jasa.experiments.user_design import all_at_once, one_by_one, own_scores
from jasa.model.checks import Ints

_TABLE_COLUMNS = {*BUDGETS, "case", "design", "trial", "checked", "score", "gain"}


@dataclass(frozen=True)
class Task:
    jobs: Sequence[Job]
    trials: range
    seed: int
    measure: str
    resources: bool  # whether the designs that can count more quickly must find them as well


def do_task(task: Task) -> list[bytes]:
    """Each job's outcome, packed."""
    for job in task.jobs:
        job.code.check_loaded()
    sheets = [_Sheet(job, task) for job in task.jobs]
    sharing = defaultdict(list)  # Designs that see the same points share their draws.
    for sheet in sheets:
        sharing[sheet.job.points].append(sheet)
    drawing = Seen()
    for points, group in sharing.items():
        for batch in batches(points, task.trials, task.seed, task.measure, drawing):
            for sheet in group:
                with within(f"design {sheet.job.name!r}"):
                    sheet.fill(batch)
    for job in task.jobs:  # once more, for the modules that have been imported since
        job.code.check_loaded()
    return [sheet.outcome(drawing).packed() for sheet in sheets]


def counts_only(design: Design | UserCode, resources: bool) -> bool:
    """Whether a task leaves out the resources that this design uses."""
    return isinstance(design, Design) and design.count is not None and not resources


@dataclass
class _Sheet:
    """One design's outcome, while it is being filled in."""

    job: Job
    task: Task
    seen: Seen = field(default_factory=Seen)
    by_point: dict[int, Columns] = field(default_factory=dict)
    at_optimum: dict[int, int] = field(default_factory=dict)
    own: list[str] = field(default_factory=list)
    optimum: str | None = None

    def fill(self, batch: Batch) -> None:
        design = self.job.design
        if isinstance(design, UserCode):
            by_budget = [self._users(design, batch, budget) for budget in batch.budgets]
        else:
            by_budget, self.optimum = self._built_in(design, batch), design.optimum
        self.by_point |= zip(batch.places, by_budget, strict=True)
        # An optimum that has no quick count is too slow to compute unasked.
        exact = built_in(rates=1).get(self.optimum or "")
        if exact and exact.count and batch.measure == "throughput":
            with suppress(ValueError):  # Joint power control has a limit on its size.
                best = _counts(self.optimum, exact, batch)
                for place, columns, most in zip(batch.places, by_budget, best.T, strict=True):
                    self.at_optimum[place] = int(np.count_nonzero(columns["throughput"] >= most))

    def _built_in(self, design: Design, batch: Batch) -> list[Columns]:
        if counts_only(design, self.task.resources):
            return [{batch.measure: each} for each in _counts(self.job.name, design, batch).T]
        if design.usage:
            usage = design.function(design.usage)(batch, **design.keywords)
            return [_usage_columns(usage, b) for b in range(len(batch.budgets))]
        solve = partial(design.function(design.solve), **design.keywords)
        wanted = inspect.signature(solve).parameters
        return [one_by_one(solve, wanted, batch, budget).usage() for budget in batch.budgets]

    def _users(self, design: UserCode, batch: Batch, budget: int) -> Columns:
        call = all_at_once if design.batched else one_by_one
        first = batch.trials.start == 0 and not self.by_point and budget == batch.budgets[0]
        with design.running(self.seen, look_for_state=first) as function:
            answers = call(function, design.arguments.after(3), batch, budget)
        scores, checked = own_scores(answers), {}
        if len(answers.ends) > 1:
            answers.verify()
            checked = answers.usage()
            if self.optimum in (None, "optimal"):
                self.optimum = answers.optimum
        if taken := set(scores) & (_TABLE_COLUMNS | set(checked)):
            raise ValueError(f"{taken.pop()!r} is a column of the table; give it another name")
        self.own = self.own or list(scores)
        check_same_names(self.own, scores)
        return checked | scores

    def outcome(self, drawing: Seen) -> Outcome:
        places = range(len(self.job.points))
        # A case with fewer rates than another has no clusters of the later types.
        names = list(dict.fromkeys(name for place in places for name in self.by_point[place]))
        zeros = np.zeros(len(self.task.trials), int)
        if len({"throughput" in self.by_point[place] for place in places}) > 1:
            raise ValueError(f"design {self.job.name!r} must return clusters always, or never")
        columns = {
            name: np.array([self.by_point[place].get(name, zeros) for place in places]).T
            for name in names
        }
        at_optimum = [self.at_optimum.get(place, math.nan) for place in places]
        reads, notices = drawing.reads | self.seen.reads, drawing.notices + self.seen.notices
        return Outcome(columns, at_optimum, self.optimum, self.own, reads, notices)


def _counts(name: str | None, design: Design, batch: Batch) -> Ints:
    """A built-in design's counts, shape (trials, budgets), computed once for the batch."""
    if name not in batch.solved:
        batch.solved[name] = design.function(str(design.count))(batch, **design.keywords)
    return batch.solved[name]


def _usage_columns(usage: Any, b: int) -> Columns:
    types: NDArray[Any] = usage.clusters[:, b].T
    return {
        "throughput": usage.throughput[:, b],
        "annotators_used": usage.annotators[:, b],
        "subchannels_used": usage.subchannels[:, b],
        "power_used": np.full(len(usage.throughput), np.nan),
    } | {f"type_{n + 1}": counts for n, counts in enumerate(types)}
