"""The stages that run an experiment of params.yaml."""

from jasa.experiments import engine, timing
from jasa.experiments.results import write_result
from replication.params import read_params
from replication.pipeline.layout import RESULTS, write_json


def simulate(name: str) -> None:
    result = engine.simulate(read_params().experiment(name))
    write_result(result, RESULTS / f"{name}.csv")
    means = result.loc[result["design"] == result["design"].iloc[0], "mean"]
    metrics = {"average": round(means.mean(), 4), "peak": round(means.max(), 4)}
    write_json(RESULTS / "metrics" / f"{name}.json", metrics)


def time_designs(name: str) -> None:
    params = read_params()
    result = timing.time_designs(params.experiment(name), params.fig7.repeats)
    write_result(result, RESULTS / f"{name}{timing.SUFFIX}.csv")
