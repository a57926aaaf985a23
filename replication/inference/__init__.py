"""Which channel would give the thresholds in the paper's text? This is a fit, not a replication."""

from replication.inference.compare import disagreements
from replication.inference.fit import infer

__all__ = ["disagreements", "infer"]
