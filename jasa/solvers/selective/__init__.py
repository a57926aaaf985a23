"""Frequency-selective fading, which Section VI sketches and leaves open. Ours, not the paper's."""

from jasa.solvers.selective.solve import solve_selective

__all__ = ["solve_selective"]
