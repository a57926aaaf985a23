"""What happens in each trial."""

from typing import Any

from jasa.experiments.experiment import build_experiment


def draws(
    *,
    annotators: int,
    trials: int = 10_000,
    seed: int = 0,
    channel: Any = "rayleigh",
    subchannels: int | None = None,
    system: Any = None,
) -> Any:
    """The gains that `run` uses with these settings, shape (trials, annotators)."""
    settings = {"annotators": annotators, "trials": trials, "seed": seed, "channel": channel}
    settings |= {"system": system or {}, "designs": ["selective"]}
    experiment = build_experiment(settings | {"sweep": {"subchannels": [subchannels or 0]}})
    (point,) = experiment.points
    return point.channel.draw(
        experiment.seed, range(experiment.trials), point.annotators, point.subchannels
    )
