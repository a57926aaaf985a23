"""The ``jasa`` command."""
