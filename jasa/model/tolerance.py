"""The one tolerance: a value exactly on a threshold must not cost an extra resource."""

from typing import Any

# Solvers divide a demand by SLACK before rounding it up, and multiply a budget by it.
SLACK = 1 + 1e-9


def exceeds(demand: Any, budget: Any) -> Any:
    """Whether a demand breaks its budget, elementwise.

    A check reaches its numbers by other arithmetic than the solver did, so it allows the slack
    twice: rounding cannot then fail what a solver rightly accepted.
    """
    return demand > budget * SLACK**2
