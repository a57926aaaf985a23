"""Figures, in one style. Nothing here simulates."""
