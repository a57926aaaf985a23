"""How the benchmarks time their work and check their answers."""

import timeit
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

Row = tuple[str, str, float]  # work, against, measured


def fastest(*works: Callable[[], object], rounds: int = 5) -> list[float]:
    """The least seconds each work took. They take turns, so that a busy spell slows them alike."""
    seconds = [[timeit.timeit(work, number=1) for work in works] for _ in range(rounds)]
    return np.min(seconds, axis=0).tolist()


def check_equal(what: str, ours: ArrayLike, theirs: ArrayLike) -> None:
    if not np.array_equal(ours, theirs):
        raise RuntimeError(f"{what}: the answers differ, {ours!r} against {theirs!r}")
