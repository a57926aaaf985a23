"""Which channel would give the thresholds in the paper's text? This is a fit, not a replication."""
