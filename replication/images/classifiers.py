"""Nearest-neighbour classifiers, which stand in the annotators' place."""

import numpy as np

from replication.images.data import Pixels, Task


def classify(images: Pixels, task: Task, classifiers: int, examples: int) -> Pixels:
    """Images × classifiers: the class of each classifier's nearest example, by cosine."""
    needed = classifiers * examples
    if needed > len(task.examples):
        raise ValueError(
            f"{classifiers} classifiers with {examples} examples each need {needed:,} examples, "
            f"but there are {len(task.examples):,}"
        )
    # Each sum is a whole number far below 2**53, so it is exact in any order, and a square root
    # and a division round alike everywhere. Every machine therefore gets the same votes.
    known = task.examples[:needed].reshape(needed, -1).astype(float)
    seen = images.reshape(len(images), -1).astype(float)
    likeness = seen @ known.T / np.sqrt((known**2).sum(axis=1))
    nearest = likeness.reshape(-1, classifiers, examples).argmax(axis=2)  # the first, in a tie
    return task.example_truths[nearest + examples * np.arange(classifiers)]
