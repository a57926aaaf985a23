"""A user's program, written against release 1.0.0 (commit 51bf090). Do not adapt it to new code.

That release printed program.txt when it ran this file in this folder.
"""

import contextlib
import io
import json
import sys
import tempfile
from importlib.metadata import entry_points
from pathlib import Path

import jasa

SNR = [7, 7, 1, 1, 1, 0.5]


def command(*arguments):
    sys.argv[1:] = map(str, arguments)
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        entry_points(group="console_scripts")["jasa"].load()()
    return out.getvalue()


def best_alone(snr, subchannels, system):
    k = snr.argmax()
    width = system.subchannels_needed(snr)[0, k]
    return [jasa.Cluster([k], 0, range(int(width)))] if width <= subchannels else []


def uniform(rng, size, top=2):
    return rng.uniform(0, top, size)


def main(scratch):
    system = jasa.System(rates=[0.8, 0.3], cluster_sizes=[1, 3], symbols=10, duration=1)
    print(system.cluster_sizes, system.subchannels_needed(1.0).tolist())
    print(jasa.System(vote_model="stirling").cluster_sizes, jasa.System() == jasa.System())
    for method in ("auto", "tree", "exhaustive", "type-2"):
        found = jasa.solve(SNR, 4, jasa.System(), method, None, node_limit=1000)
        found.verify()
        print(method, found.throughput, found.optimal, found.binding, found.powers)
    for method in ("auto", "knapsack", "merged_tree"):
        print(jasa.solve_inversion(SNR, 6, 1.5, 6, method=method, max_objects=9).throughput)
    print(round(jasa.solve_inversion(SNR, 6, target_snr="best").target_snr, 6))
    found = jasa.solve_power([4, 2, 1, 0.5, 0.4], 3, None, system)
    print(found.throughput, found.power_budget, list(found.to_frame(ids=list("abcde"))))
    print(found.clusters[0].rate_index, type(found.summary()).__name__, len(found.plot().axes))
    for method in ("auto", "matching", "exact"):
        found = jasa.solve_selective([[7, 0, 0], [0, 2, 2]], method=method, time_limit=30)
        print(found.throughput, found.bound)
    print(jasa.throughput([[7, 7, 1], [1, 1, 1]], [2, 4]).tolist())

    options = {"workers": 1, "scheduler": None, "cache": None, "progress": False}
    table = jasa.run(
        annotators=5,
        trials=40,
        seed=3,
        sweep={"subchannels": range(2, 5)},
        channel={"model": uniform, "top": 4},
        designs=["optimal", best_alone],
        **options,
    )
    print(table.round(6).to_csv(index=False))
    jasa.plot(table).savefig(scratch / "mine.png")

    for name in ("plane", "nodes"):
        stored, again = jasa.read_result(f"{name}.csv"), jasa.run(f"{name}.yaml", **options)
        print(stored.round(6).to_csv(index=False), json.dumps(stored.attrs["settings"]))
        print(list(stored) == list(again), (stored["mean"] - again["mean"]).abs().max() < 1e-9)
        jasa.plot(stored).savefig(scratch / f"{name}.pdf")
    print(jasa.read_result("seconds.csv")["mean"].tolist())

    measured = jasa.read_snr("snr.csv", column="snr_db", unit="db", id_column="device")
    print(measured.snr.round(6).tolist(), list(measured.ids))
    error, correlation, items, votes = jasa.estimate_votes("votes.csv")
    print(round(error, 6), round(correlation, 6), items, votes)

    solve = "solve", "snr.csv", "--subchannels", 6, "--column", "snr_db", "--id", "device", "--json"
    for flags in ([], ["--power", "joint", "--power-budget", 9], ["--max-objects", 1]):
        print(json.loads(command(*solve, "--target-error", 0.1, *flags))["throughput"])
    command("run", "nodes.yaml", "--out", scratch, "--trials", 20, "--seed", 1, "--workers", 1)
    print(jasa.read_result(scratch / "nodes.csv")["mean"].tolist())
    print(sorted(path.name for path in scratch.iterdir()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
