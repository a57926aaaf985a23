"""The numbers quoted about real images, against what the notebook prints and the table of pairs."""

import re

import numpy as np
import pandas as pd
from prose import printed, says

from jasa.calibration import FEWEST_ITEMS, LARGEST_CLUSTER, majorities
from replication.images import data
from replication.images.pairs import REPEATS, TABLE

NOTEBOOK, PRINTED = "notebooks/images.ipynb", printed("images")
AHEAD = re.search(r"measured: mixing is ahead in (\d+ of \d+)", PRINTED)[1]


def summary(sizing):
    """The mean, low and high of each column, for one way of sizing clusters."""
    rows = re.search(rf"^{re.escape(sizing)} +mean(.*)\n +low(.*)\n +high(.*)", PRINTED, re.M)
    columns = ["promised", "delivered", "throughput", "single_rate", "gain"]
    return pd.DataFrame([row.split() for row in rows.groups()], columns=columns).astype(float)


def counts(sizing):
    """The repeats over the target, as "n of m", and the number with no usable rate."""
    line = rf"{re.escape(sizing)}: over the target in (\d+ of \d+) repeats, no usable rate in (\d+)"
    return re.search(line, PRINTED).groups()


def hard_pairs():
    pairs = pd.read_csv(TABLE)
    assert pairs["pair"].nunique() == 45
    return pairs[pairs["cheapest_error"] > 0.1].pivot(index="pair", columns="sizing")


def test_the_notebook_on_its_own_pair():
    eq5, measured, margin = (summary(x) for x in ("Eq. (5)", "measured", "with margin"))
    three, by_eq5, shuffled = map(float, re.search(r"^16 +\S+ (.*)", PRINTED, re.M)[1].split())
    says(
        NOTEBOOK,
        "an error of {:.1%} ({:.1%} to {:.1%})".format(*eq5["delivered"]),
        f"exceed the target in {counts('Eq. (5)')[0]} repeats",
        f"At 16 bytes, three votes err {three:.1%} of the time, where Eq. (5) expects {by_eq5:.1%}",
        f"down to {shuffled:.1%}",
        f"Eq. (5) counts {eq5['throughput'][0]:.1f} labels a draw",
        f"give {measured['throughput'][0]:.1f} at an error of {measured['delivered'][0]:.1%}",
        f"that {counts('measured')[0]} repeats exceed it",
        f"With the margin {counts('with margin')[0]} do",
        f"the throughput is {margin['throughput'][0]:.1f}",
        f"includes {counts('with margin')[1]} repeats",
        f"ahead of the best single rate in {AHEAD} repeats",
        "lead averages {:.0%}, and runs from {:.0%} to {:.0%}".format(*measured["gain"]),
    )
    assert eq5["gain"][1] == measured["gain"][1] == margin["gain"][1] == 0


def test_the_notebook_on_all_pairs():
    hard = hard_pairs()
    gains = hard["gain", "measured"].dropna()
    says(
        NOTEBOOK,
        f"In {45 - len(hard)} of the 45 pairs",
        f"in {(hard['delivered', 'Eq. (5)'] > 0.1).sum()} of the other {len(hard)}",
        f"a usable rate in {len(gains)} of those {len(hard)}",
        f"lead of mixing is {gains.min():.0%} to {gains.max():.0%}",
        f"and {REPEATS} repeats",
    )
    assert "T-shirt/Dress" in gains.nlargest(2)


def test_the_readme():
    eq5, measured, hard = summary("Eq. (5)"), summary("measured"), hard_pairs()
    says(
        "README.md",
        "10% error deliver {:.1%} ({:.1%} to {:.1%})".format(*eq5["delivered"]),
        f"deliver {measured['delivered'][0]:.1%} with "
        f"{1 - measured['throughput'][0] / eq5['throughput'][0]:.0%} fewer labels",
        f"miss the target in {counts('measured')[0]} repeats",
        f"With its margin, {counts('with margin')[0]} miss, and there are "
        f"{1 - summary('with margin')['throughput'][0] / eq5['throughput'][0]:.0%} fewer labels",
        f"ahead of the best single rate in {AHEAD} repeats",
        "{:.0%} ({:.0%} to {:.0%})".format(*measured["gain"]),
        f"{45 - len(hard)} of the 45 pairs of classes need only one vote",
        f"misses in {(hard['delivered', 'Eq. (5)'] > 0.1).sum()} of the other {len(hard)}",
    )


def test_the_page_on_the_data():
    task = data.load()
    says(
        "replication/images/README.md",
        f"holds {len(task.examples) + len(task.items):,} images",
        f"first {task.example_truths.sum():,} of each class",
        f"all {task.truths.sum():,} of each",
        f"means over {REPEATS} repeats",
    )


def test_the_manual():
    flawless = (majorities(np.ones(n, int), np.zeros(n, int), 0.1, 0.95) for n in range(1, 99))
    fewest = next(tried[-1].items for tried in flawless if tried[-1].passes)
    says("docs/calibration.md", f"needs {fewest} items", f"up to {LARGEST_CLUSTER:,}")
    says("docs/calibration.md", f"only if {FEWEST_ITEMS} items")
