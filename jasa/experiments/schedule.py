"""An experiment's outcomes in the order of the trials, from the cache or from the workers."""

import warnings
from collections import defaultdict
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from jasa.experiments.experiment import Experiment, Job
from jasa.experiments.outcomes import Cache, Outcome
from jasa.experiments.progress import progress_bar
from jasa.experiments.tasks import Task, counts_only, do_task
from jasa.experiments.user_files import Reads
from jasa.experiments.workers import in_parallel

CACHE = ".jasa-cache"


@dataclass(frozen=True)
class Where:
    """How an experiment is run. None of this changes its result."""

    workers: int | None = None
    scheduler: str | None = None
    cache: str | Path | None = CACHE
    progress: bool = True


def blocks(
    experiment: Experiment, where: Where, *, resources: bool = False
) -> Generator[dict[str, Outcome], None, None]:
    """Every design's outcome on the first block of trials, then on the next, and so on.

    A block is as long as the longest chunk, so it holds whole chunks of every design.
    """
    cache, jobs = Cache(where.cache), experiment.jobs
    everything = range(experiment.trials)

    def key(job: Job) -> str:
        return job.key if counts_only(job.design, resources) else f"{job.key}-resources"

    def task(trials: range, some: list[Job]) -> Task:
        return Task(some, trials, experiment.seed, experiment.settings["measure"], resources)

    missing = defaultdict(list)
    for job in jobs:
        for trials in _chunks(everything, job.chunk):
            if cache.load(key(job), trials) is None:
                missing[trials].append(job)
    tasks = [task(trials, missing[trials]) for trials in sorted(missing, key=lambda x: x.start)]
    awaited = {(job.name, trials) for trials in missing for job in missing[trials]}
    arrived: dict[tuple[str, range], bytes] = {}
    left = sum(len(trials) for _, trials in awaited)
    notes = _Notes()

    def outcome(job: Job, trials: range) -> Outcome:
        nonlocal left
        while (job.name, trials) in awaited:
            done, outcomes = next(finished)
            for each, packed in zip(done.jobs, outcomes, strict=True):
                cache.save(key(each), done.trials, packed)
                awaited.remove((each.name, done.trials))
                arrived[each.name, done.trials] = packed
                left -= len(done.trials)
            bar.update(experiment.trials - left // len(jobs) - bar.n)
        found = arrived.pop((job.name, trials), None) or cache.load(key(job), trials)
        # The cache may have been deleted since it was looked at.
        return notes.taken_from(Outcome.unpacked(found or do_task(task(trials, [job]))[0]))

    with (
        progress_bar(
            experiment.trials, experiment.trials - left // len(jobs), where.progress
        ) as bar,
        closing(in_parallel(do_task, tasks, where.workers, where.scheduler)) as finished,
    ):
        for block in _chunks(everything, max(job.chunk for job in jobs)):
            yield {
                job.name: _at_every_point(
                    job, Outcome.joined([outcome(job, each) for each in _chunks(block, job.chunk)])
                )
                for job in jobs
            }


def _chunks(trials: range, size: int) -> Iterator[range]:
    return (trials[start : start + size] for start in range(0, len(trials), size))


def _at_every_point(job: Job, outcome: Outcome) -> Outcome:
    """The outcome with its columns repeated for the points that the design cannot tell apart."""
    if len(job.places) == len(job.points):
        return outcome
    columns = {name: values[:, job.places] for name, values in outcome.columns.items()}
    return replace(outcome, columns=columns, at_optimum=[outcome.at_optimum[i] for i in job.places])


class _Notes:
    """Gives each of a run's notices once, and makes sure that its chunks read the same files."""

    def __init__(self) -> None:
        self._given: set[str] = set()
        self._reads: Reads = {}

    def taken_from(self, outcome: Outcome) -> Outcome:
        for notice in sorted(set(outcome.notices) - self._given):
            self._given.add(notice)
            warnings.warn(notice, stacklevel=2)
        for file, digest in outcome.reads.items():
            if self._reads.setdefault(file, digest) != digest:
                raise ValueError(f"{file} changed while the experiment ran; run it again")
        return outcome
