"""Figs. 5 to 8, for their notebooks and for `jasa reproduce`."""

from jasa.paper.figures import draw_panels, in_reading

__all__ = ["draw_panels", "in_reading"]
