"""This study: a verdict on each of the paper's claims, its diagrams, and the pipeline."""
