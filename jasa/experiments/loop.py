"""The Monte Carlo loop: cut the trials into chunks, solve those that the cache lacks, and go on."""

import sys
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tqdm import tqdm

from jasa.experiments.cache import Cache
from jasa.experiments.chunks import Block, Chunk, Outcome, solve_chunk
from jasa.experiments.experiment import Experiment
from jasa.experiments.workers import solve_chunks

CACHE = ".jasa-cache"


@dataclass(frozen=True)
class Where:
    """How an experiment is run."""

    workers: int | None = None
    scheduler: str | None = None
    cache: str | Path | None = CACHE
    progress: bool = True
    resume: bool = False


def monte_carlo(
    experiment: Experiment, where: Where, take: Callable[[Block], None], *, resources: bool = False
) -> None:
    """Give ``take`` one block of trials after another, in order, whoever finishes first."""
    sizes = {name: experiment.chunk(name) for name in experiment.designs}
    all_trials = range(experiment.trials)

    # Find what is left to do. Designs that lack the same trials share a chunk, and so its draws.
    cache = Cache(where.cache, experiment, resources, where.resume)
    lacking = defaultdict(list)
    for name, size in sizes.items():
        for trials in _cut(all_trials, size):
            if cache.load(name, trials) is None:
                lacking[trials].append(name)
    in_order = sorted(lacking, key=lambda trials: trials.start)
    chunks = [Chunk(trials, tuple(lacking[trials]), resources) for trials in in_order]
    arrived: dict[tuple[str, range], bytes] = {}

    with (
        _offering_to_resume(cache, experiment),
        _progress_bar(sum(len(x.trials) * len(x.designs) for x in chunks), where.progress) as bar,
        closing(solve_chunks(experiment, chunks, where.workers, where.scheduler)) as finished,
    ):
        # A block is as long as the longest chunk, so it holds whole chunks of every design.
        for block in _cut(all_trials, max(sizes.values())):
            parts = defaultdict(list)
            for name, trials in [(x, part) for x in sizes for part in _cut(block, sizes[x])]:
                # Save each chunk as soon as it is finished, even if its turn has not come.
                while name in lacking.get(trials, ()):
                    chunk, outcomes = next(finished)
                    del lacking[chunk.trials]
                    bar.update(len(chunk.trials) * len(chunk.designs))
                    for each, outcome in outcomes.items():
                        cache.save(each, chunk.trials, outcome)
                        arrived[each, chunk.trials] = outcome
                packed = arrived.pop((name, trials), None) or cache.load(name, trials)
                if packed is None:  # The cache has been deleted since it was looked at.
                    packed = solve_chunk(experiment, Chunk(trials, (name,), resources))[name]
                parts[name].append(Outcome.unpacked(packed))
            take({name: Outcome.joined(parts[name]) for name in sizes})


def _cut(trials: range, size: int) -> Iterator[range]:
    return (trials[start : start + size] for start in range(0, len(trials), size))


@contextmanager
def _offering_to_resume(cache: Cache, experiment: Experiment) -> Iterator[None]:
    flag = "use `jasa run --resume`, or resume=True in Python"
    advice = f"to resume from the finished chunks, {flag if experiment.user_code else 'run again'}"
    try:
        yield
    except ChildProcessError as error:
        raise ChildProcessError(f"{error}; {advice}" if cache.writable else error) from None
    except (KeyboardInterrupt, Exception):
        if cache.saved:
            warnings.warn(advice, stacklevel=1)
        raise


def _progress_bar(work: int, wanted: bool) -> Any:
    """It shows only if someone is waiting for it, appears after a delay, and is then erased."""
    watched = sys.stderr is not None and sys.stderr.isatty()
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if kernel := getattr(shell, "kernel", None):
        # A notebook that is run in batch, as by papermill, is told that nobody can answer input().
        watched = kernel.get_parent().get("content", {}).get("allow_stdin")
    line = "{l_bar}{bar}| {elapsed} gone, {remaining} left"
    return tqdm(total=work, bar_format=line, disable=not (wanted and watched), delay=2, leave=False)
