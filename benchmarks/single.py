"""One small `jasa.solve`, allocation included, against the general solvers."""

from functools import partial

import numpy as np

from benchmarks.general import SOLVERS, ours, solve_each
from benchmarks.timing import Row, check_equal, fastest


def measure() -> list[Row]:
    instances = np.random.default_rng(0).exponential(1, (200, 30))
    works = [partial(solve_each, solver, instances, 10) for solver in (ours, *SOLVERS.values())]
    for name, work in zip(SOLVERS, works[1:], strict=True):
        check_equal(name, works[0](), work())
    seconds, *general = fastest(*works, rounds=3)
    against = f"times faster than {list(SOLVERS)[np.argmin(general)]}, the faster general solver"
    return [("one `jasa.solve`, K = 30, L = 10", against, min(general) / seconds, "20x")]
