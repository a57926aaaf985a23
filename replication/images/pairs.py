"""The study of notebooks/images.ipynb on all 45 pairs of classes. This script writes pairs.csv."""

from functools import cache
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

import jasa
from jasa.files import write_atomically
from jasa.paper.settings import read_study
from replication.images import codec, data
from replication.images.classifiers import classify
from replication.images.study import Network, repeat_study
from replication.params import ROOT

TABLE = Path(__file__).with_name("pairs.csv")
REPEATS = 20


def network_for(settings: dict[str, Any]) -> Network:
    """The notebook's link and channel draws."""
    link = jasa.System(
        rates=[8 * budget / data.SIDE**2 for budget in settings["budgets"]],
        cluster_sizes=[1] * len(settings["budgets"]),
        target_error=settings["target_error"],
        symbols=data.SIDE**2,
        subchannel_bandwidth=settings["subchannel_bandwidth"],
    )
    rng = np.random.default_rng(settings["seed"])
    snr = rng.exponential(size=(settings["trials"], settings["annotators"]))
    return Network(snr, settings["subchannels"], link)


def study_pair(task: data.Task, network: Network, settings: dict[str, Any]) -> pd.DataFrame:
    """For each way of sizing clusters, the means over the repeats."""
    budgets, crowd = tuple(settings["budgets"]), (settings["annotators"], settings["examples"])
    received = np.stack([_received(image.tobytes(), budgets) for image in task.items], axis=1)
    labels = [classify(images, task, *crowd) for images in received]
    wrong = np.array(labels) != task.truths[:, None]
    rng = np.random.default_rng(settings["seed"])
    repeats = repeat_study(wrong, network, settings["confidence"], REPEATS, rng)
    repeats["share_over_target"] = repeats["delivered"] > settings["target_error"]
    means = repeats.groupby("sizing").mean()
    # One vote at the smallest budget. Within the target, it leaves nothing to trade.
    return means.assign(cheapest_error=wrong[np.argmin(settings["budgets"])].mean())


@cache  # Each image is in nine pairs.
def _received(pixels: bytes, budgets: tuple[int, ...]) -> data.Pixels:
    image = np.frombuffer(pixels, np.uint8).reshape(data.SIDE, data.SIDE)
    return np.array([codec.decode(packet) for packet in codec.encode(image, budgets)])


def main() -> None:
    folder, settings = data.full_set(), read_study(ROOT)["images"]
    settings["budgets"].sort(reverse=True)
    network = network_for(settings)
    tables = {
        f"{data.CLASSES[a]}/{data.CLASSES[b]}": study_pair(
            data.cut(folder, (a, b)), network, settings
        )
        for a, b in tqdm(list(combinations(range(len(data.CLASSES)), 2)))
    }
    table = pd.concat(tables, names=["pair"])
    write_atomically(TABLE, table.to_csv(float_format="%.4f", lineterminator="\n"))


if __name__ == "__main__":
    main()
