"""A user's program, written against release 1.1.0 (commit 5fbbb5e). Do not adapt it to new code.

That release printed program.txt when it ran this file in this folder.
"""

import functools
import tempfile

import numpy as np
from matplotlib.figure import Figure

import jasa

SNR = [7, 7, 1, 1, 1, 0.5]
SMALL = {"annotators": 6, "trials": 40, "seed": 2, "workers": 1, "progress": False}


def show(table):
    print(table.round(6).to_csv(index=False, lineterminator="\n"))


def slotted(rng, size, load=4):
    gains = rng.exponential(1, (size[0], 3, size[1]))
    return {"snr": gains[:, 0], "gains": gains, "arrivals": rng.poisson(load, (size[0], 3))}


def queue(snr, subchannels, system, gains, arrivals):
    return {"waiting": (arrivals - jasa.throughput(gains, subchannels, system)).sum()}


def lottery(snr, subchannels, system, rng, power_budget, target_snr, keep=1.0):
    kept = snr * (rng.random(len(snr)) < keep)
    return jasa.solve_inversion(kept, subchannels, target_snr, power_budget, system)


@jasa.batched
def strong(snr, subchannels, system, rng):
    return {"strong": (snr > 1).sum(axis=1), "noise": rng.random(len(snr))}


@jasa.batched
def listed(snr, subchannels, system):
    return [jasa.solve(row, subchannels, system, "type-1") for row in snr]


show(jasa.read_result("scores.csv"))
show(jasa.run("scores.yaml", workers=1, cache=None))
show(
    jasa.run(designs=[queue], channel=slotted, subchannels=3, sweep={"channel.load": [1]}, **SMALL)
)
half = functools.partial(lottery, keep=0.5)
show(jasa.run(designs=["inversion", half], baseline=half, subchannels=4, target_snr_db=3, **SMALL))
show(jasa.run(designs=[lottery], sweep={"design.keep": [0.2, 1], "subchannels": [4]}, **SMALL))
show(jasa.run(designs=[strong, listed, "type-1"], baseline="type-1", subchannels=5, **SMALL))
show(jasa.run(designs=["knapsack", "tree"], measure="nodes", subchannels=5, **SMALL))
for channel, designs in [
    ({"model": "tapped_delay_line", "taps": 2}, ["selective-matching", "selective-exact"]),
    ({"model": "multi_antenna", "antennas": 2}, ["beams", "beams-by-norm", "no-beams"]),
    ("skilled_crowd", ["skilled", "skilled-majority", "skill-blind", "skill-blind-met"]),
    ({"model": "rician", "k_factor_db": 3, "best_of": 9}, ["best-inversion", "cluster-power"]),
]:
    show(jasa.run(channel=channel, designs=designs, subchannels=4, **SMALL))

every = ["optimal", "type-2", "inversion", "joint-power", lottery, strong]
trials = jasa.run_trials(SMALL_RUN := {"annotators": 6, "trials": 3}, subchannels=5, designs=every)
show(trials)
show(jasa.run_trials(SMALL_RUN, subchannels=5, designs=every, baseline="optimal", resources=False))
print(jasa.draws(**SMALL_RUN).round(6).tolist())
print(sorted(jasa.draws(**SMALL_RUN, channel=slotted)))

table = jasa.run(designs=["optimal", "type-1"], sweep={"subchannels": [2, 4]}, **SMALL)
show(jasa.wide_table(table))
print(list(table.attrs), table.attrs["settings"])
with jasa.style(), tempfile.TemporaryDirectory() as folder:
    figure = Figure()
    jasa.plot(table, ax=figure.subplots())
    jasa.save_figure(figure, folder, "mine")

rng = np.random.default_rng(0)
channels = rng.normal(size=(6, 2)) + 1j * rng.normal(size=(6, 2))
for allocation in (
    jasa.solve_beams(channels, 4),
    jasa.solve_skilled(SNR, 4, rng.uniform(0.02, 0.3, (6, 3)), vote="majority", max_cluster=3),
    jasa.solve_power(SNR, 4, accounting="cluster"),
    jasa.solve_selective(rng.exponential(2, (6, 4)), method="matching"),
):
    allocation.verify()
    print(allocation.throughput, allocation.optimal, allocation.bound, allocation.accounting)
