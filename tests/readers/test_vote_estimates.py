"""The estimator against a known model, and the shipped counts against the published sets."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import jasa
from jasa.model.voting import majority_error
from jasa.readers.votes import estimate_from_counts, wrong_vote_counts

ROOT = Path(__file__).parents[2]
VOTES = ROOT.parent / "shared" / "data" / "votes"
# Error a vote, ρ, then the majority's error at 3, 5 and 9 votes by Eq. (5).
EXPECTED = {
    "bluebirds": (0.3644, 0.111, [0.3016, 0.2580, 0.1970]),
    "rte": (0.2709, 0.060, [0.1804, 0.1267, 0.0670]),
    "temp": (0.2662, 0.009, [0.1749, 0.1214, 0.0627]),
    "sentiment_polarity": (0.1065, 0.311, [0.0316, 0.0102, 0.0012]),
}


def shipped(name):
    counts = pd.read_csv(ROOT / "jasa" / "data" / "vote_counts.csv")
    return counts[counts.pop("dataset") == name].reset_index(drop=True)


def table(*items):
    """Votes on items whose truth is 1, from each item's labels."""
    rows = [(i, w, label, 1) for i, labels in enumerate(items) for w, label in enumerate(labels)]
    return pd.DataFrame(rows, columns=["item", "worker", "label", "truth"])


@pytest.mark.parametrize("name", EXPECTED)
def test_the_shipped_counts_give_the_known_figures(name):
    counts = shipped(name)
    error, correlation, _, _ = estimate_from_counts(counts)
    assert (
        round(error, 4),
        round(correlation, 3),
        [round(majority_error(error, k), 4) for k in (3, 5, 9)],
    ) == EXPECTED[name]


@pytest.mark.skipif(not VOTES.is_dir(), reason="the public votes are not distributed")
@pytest.mark.parametrize("name", EXPECTED)
def test_the_shipped_counts_are_those_of_the_votes(name):
    pd.testing.assert_frame_equal(wrong_vote_counts(VOTES / f"{name}.csv"), shipped(name))


def test_a_beta_binomial_crowd_is_recovered():
    rng = np.random.default_rng(0)
    # Beta(1, 4) has mean 0.2, and gives a correlation of 1 / (1 + 4 + 1).
    items = [(rng.random(rng.integers(4, 12)) > p).astype(int) for p in rng.beta(1, 4, 3000)]
    estimate = jasa.estimate_votes(table(*items))
    assert estimate[:2] == pytest.approx((0.2, 1 / 6), abs=0.02)
    assert estimate[2:] == (3000, sum(map(len, items)))


def test_a_negative_estimate_becomes_zero_with_a_warning():
    with pytest.warns(UserWarning, match="is -0.5; using 0"):
        assert jasa.estimate_votes(table([0, 1, 1], [1, 0, 1])).vote_correlation == 0


def test_a_perfect_crowd():
    assert jasa.estimate_votes(table([1, 1]))[:2] == (0, 0)


def test_a_file_with_words_semicolons_and_a_gap(tmp_path):
    text = (
        "Truth;Item;Worker;Label\ncat;a;1;Cat\ncat;a;2;cat \ncat;b;1;dog\ncat;b;2;dog\n;c;1;dog\n"
    )
    (path := tmp_path / "votes.csv").write_text(text, "utf-16")
    with pytest.warns(UserWarning, match="left out 1 row"):
        assert jasa.estimate_votes(path) == (0.5, 1, 2, 4)


def test_a_gap_that_makes_the_labels_floats_changes_nothing():
    with pytest.warns(UserWarning, match="left out 1 row"):
        assert jasa.estimate_votes(table([1, 1, None], [0, 0])) == (0.5, 1, 2, 4)


def test_each_workers_error_is_beside_the_tuple():
    estimate = jasa.estimate_votes(table([1, 0, 0], [1, 1, 0], [1, 1, 1], [0, 0, 0]))
    error, _, items, votes = estimate
    assert (error, items, votes) == (0.5, 4, 12)
    assert estimate.worker_errors.to_dict() == {0: 0.25, 1: 0.5, 2: 0.75}


VOTES_ON_TWO = table([1, 0, 0], [1, 1, 1])
TOLOKA = ["INPUT:image", "ASSIGNMENT:worker_id", "OUTPUT:result", "GOLDEN:result"]
OWN = {"item": "photo", "worker": "who", "label": "said", "truth": "is"}
BARE = VOTES_ON_TWO.drop(columns="truth")
WIDE = VOTES_ON_TWO.pivot(index="item", columns="worker", values="label").add_prefix("w")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("votes", "options"),
    [
        (VOTES_ON_TWO.set_axis(TOLOKA, axis=1), {}),
        (VOTES_ON_TWO.rename(columns=OWN), OWN),
        (VOTES_ON_TWO.rename(columns=OWN), {"item": 1, "worker": 2, "label": 3, "truth": 4}),
        (BARE, {"truth": pd.Series([1.0, 1.0, 0.0])}),
        (BARE, {"truth": {"0": True, "1 ": "yes"}}),
        (BARE, {"truth": pd.DataFrame({"true_label": 1, "task": [0, 1, 1]})}),
        (BARE, {"truth": pd.DataFrame({"item": [0, 1], "label": 1})}),
        (WIDE.reset_index(), {"truth": {0: 1, 1: 1}}),
        (WIDE.reset_index().assign(truth=1, site=7), {"worker": ["w0", "w1", "w2"]}),
    ],
)
@pytest.mark.parametrize("form", ["frame", "tsv", "jsonl", "xlsx"])
def test_exports_as_they_come(tmp_path, votes, options, form):
    votes.to_csv(tmp_path / "tsv", sep="\t", index=False)
    votes.to_json(tmp_path / "jsonl", orient="records", lines=True)
    if form == "xlsx":
        votes.to_excel(tmp_path / "xlsx", index=False, engine="openpyxl")
    estimate = jasa.estimate_votes(votes if form == "frame" else tmp_path / form, **options)
    assert estimate == pytest.approx((1 / 3, 0.25, 2, 6))
    assert estimate.worker_errors.tolist() == [0, 0.5, 0.5]


def test_a_guessed_column_is_named_in_a_warning():
    with pytest.warns(UserWarning, match="read column 'task' as the item"):
        jasa.estimate_votes(VOTES_ON_TWO.rename(columns={"item": "task"}))


def test_a_stray_label_is_wrong_and_pointed_out():
    with pytest.warns(UserWarning, match="never a truth: '0', 'unsure'"):
        assert jasa.estimate_votes(table([0, "unsure"], [1, 1])).error_probability == 0.5


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("header", ["", "what,who,said\n"])
def test_columns_by_number_lose_no_vote(tmp_path, header):
    (tmp_path / "votes").write_text(f"{header}a,x,FALSE\na,y,FALSE\nb,x,TRUE\nb,y,TRUE\n")
    (tmp_path / "truths").write_text("a,TRUE\nb,TRUE\n")
    columns = {"item": 1, "worker": 2, "label": 3, "truth": tmp_path / "truths"}
    assert jasa.estimate_votes(tmp_path / "votes", **columns) == (0.5, 1, 2, 4)


def test_repeated_votes_are_pointed_out():
    with pytest.warns(UserWarning, match="votes on an item again"):
        assert jasa.estimate_votes(table([1, 1], [0, 0]).assign(worker="me")).votes == 4


@pytest.mark.parametrize(
    ("votes", "message"),
    [
        (table([1, 0]).rename(columns={"label": "lable"}), "did you mean 'lable'"),
        (table([1], [0]), "no item has two votes"),
        (table([1, 2], [2, 2]).assign(truth=[0, 0, 1, 1]), "write the classes alike"),
        (table([1, 0]).assign(truth=[0, 1]), "more than one truth"),
        (table([1, 0]).assign(item=None), "has no item"),
        (table(), "no vote"),
        (BARE, "truth="),
        (BARE.drop(columns="label").assign(truth=1, Answer=1, vote=0), "label="),
        ([1, 2], "a path or a DataFrame"),
    ],
)
def test_bad_tables(votes, message):
    with pytest.raises(ValueError, match=message):
        jasa.estimate_votes(votes)
