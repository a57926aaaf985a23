"""The test on people, tried on crowds whose nature is known, and the counts that it shipped."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from replication.people import skill_counts

ROOT = Path(__file__).parents[2]
VOTES = ROOT.parent / "shared" / "data" / "votes"


def totals(chances):
    """The counts of a crowd that errs with these chances, which are items × workers."""
    wrong = np.random.default_rng(0).random(chances.shape) < chances
    items, workers = np.indices(chances.shape).reshape(2, -1)
    votes = pd.DataFrame({"item": items, "worker": workers, "label": wrong.ravel(), "truth": False})
    return skill_counts(votes, splits=1).sum()


def test_independent_voters_keep_the_promise():
    found = totals(np.tile([0.04, 0.08, 0.12, 0.15, 0.2, 0.3], (8000, 1)))
    assert found["wrong"] == pytest.approx(found["promised"], rel=0.15)


def test_correlated_voters_break_it_until_their_mistakes_are_shuffled():
    found = totals(np.tile([[0.02], [0.02], [0.02], [0.5]], (2000, 6)))
    assert found["wrong"] > 1.5 * found["promised"]
    assert found["wrong_shuffled"] == pytest.approx(found["promised"], rel=0.15)


@pytest.mark.skipif(not VOTES.is_dir(), reason="the public votes are not distributed")
@pytest.mark.parametrize("name", ["bluebirds", "rte", "temp"])
def test_the_first_split_of_the_shipped_counts_is_that_of_the_votes(name):
    shipped = pd.read_csv(ROOT / "jasa" / "data" / "skill_counts.csv", index_col="dataset")
    derived = skill_counts(pd.read_csv(VOTES / f"{name}.csv"), splits=1)
    assert shipped.loc[name].query("split == 0").to_numpy() == pytest.approx(derived.to_numpy())
