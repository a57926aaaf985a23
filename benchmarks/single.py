"""One small `jasa.solve`, allocation included, against the general solvers."""

import numpy as np

from benchmarks.general import ours, quickest_general, solve_each
from benchmarks.timing import Row, fastest


def measure() -> list[Row]:
    instances = np.random.default_rng(0).exponential(1, (200, 30))
    (seconds,) = fastest(lambda: solve_each(ours, instances, 10))
    name, theirs = quickest_general(instances, 10, solve_each(ours, instances, 10))
    work = "one `jasa.solve`, K = 30, L = 10"
    return [(work, f"times faster than {name}", theirs / seconds, "20x")]
