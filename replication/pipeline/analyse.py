"""The stages that judge the claims and infer the channel."""

from collections import Counter

from replication.analyses import compute
from replication.params import read_params
from replication.pipeline.layout import RESULTS, write_json


def analyse(name: str) -> None:
    content = compute(name, read_params())
    write_json(RESULTS / f"{name}.json", content)
    if name == "claims":
        counts = Counter(row["verdict"].replace(" ", "_") for row in content)
        kinds = ("holds", "some_draws", "not_replicated")
        write_json(RESULTS / "metrics/claims.json", {kind: counts[kind] for kind in kinds})
