"""Frequency-selective fading, which Section VI sketches and leaves open. Ours, not the paper's."""

from jasa.extensions.selective.solve import solve_selective

__all__ = ["solve_selective"]
