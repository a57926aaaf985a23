"""Running tasks through joblib, on this machine's cores or on a Dask cluster."""

import os
import signal
import warnings
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack
from typing import Any, TypeVar

from joblib import Parallel, cpu_count, delayed

from jasa.model import checks

T = TypeVar("T")
R = TypeVar("R")


def worker_count(workers: int | None) -> int:
    """The number given, or JASA_WORKERS, or every core."""
    if workers is None and (setting := os.environ.get("JASA_WORKERS")):
        return checks.count("JASA_WORKERS", int(setting) if setting.isdigit() else setting, 1)
    return cpu_count() if workers is None else checks.count("workers", workers, low=1)


def in_parallel(
    task: Callable[[T], R],
    items: Sequence[T],
    workers: int | None = None,
    scheduler: str | None = None,
) -> Generator[tuple[T, R], None, None]:
    """Each item with its result, in the order they finish.

    The defaults come from the environment so that DVC, which hashes commands, never sees them.
    """
    workers = worker_count(workers)
    scheduler = scheduler or os.environ.get("JASA_SCHEDULER")
    if not items:
        return
    with ExitStack() as stack:
        options: dict[str, Any] = {
            "n_jobs": min(workers, len(items)),
            # Ctrl-C reaches the workers too. They leave it to this process, which stops them.
            "initializer": signal.signal,
            "initargs": (signal.SIGINT, signal.SIG_IGN),
        }
        if scheduler:
            try:
                from jasa.experiments.cluster import dask_backend
            except ModuleNotFoundError as error:
                raise ValueError(f"a scheduler needs the extra jasa[dask] ({error})") from None
            options = {
                "n_jobs": -1,
                "backend": stack.enter_context(dask_backend(scheduler, workers)),
            }
        parallel = Parallel(return_as="generator_unordered", batch_size=1, **options)
        finished = parallel(delayed(_paired)(task, item) for item in items)
        try:
            for pair in finished:  # noqa: UP028 - `yield from` would close it outside the filter
                yield pair
        except BrokenExecutor:
            raise ChildProcessError(
                "a worker process died, perhaps for lack of memory or in a design's own code; "
                "finished chunks are kept, and the same command resumes"
            ) from None
        finally:
            with warnings.catch_warnings(action="ignore"):  # joblib lists the tasks it cancels
                finished.close()


def _paired(task: Callable[[T], R], item: T) -> tuple[T, R]:
    return item, task(item)
