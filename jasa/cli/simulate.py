"""``jasa run`` and ``jasa reproduce``."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

Trials = Annotated[float | None, Option(help="Trials a point, in place of the stated number.")]
Seed = Annotated[int | None, Option(help="Seed, in place of the stated one.")]
Workers = Annotated[int | None, Option(help="Processes. Default: JASA_WORKERS, or every core.")]
Scheduler = Annotated[
    str | None,
    Option(
        metavar="ADDRESS",
        help="Run on this Dask scheduler, or on a 'local' cluster. Default: JASA_SCHEDULER.",
    ),
]


def run(
    file: Annotated[Path, Argument(help="The experiment, in YAML.")],
    out: Annotated[Path, Option(help="Directory for the table and the figure.")] = Path("results"),
    trials: Trials = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run an experiment; write its table as CSV and its figure as PDF and PNG."""
    from jasa.experiments import engine, results
    from jasa.plots import style
    from jasa.plots.plot import plot

    changes = _given(trials=trials, seed=seed)
    result = engine.run(file, workers=workers, scheduler=scheduler, **changes)
    print(result.to_string(index=False, max_rows=40, float_format="{:.4g}".format))
    results.write_result(result, table := out / f"{file.stem}.csv")
    print("Wrote", table, *style.save_both(plot(result), out, file.stem))


def reproduce(
    out: Annotated[Path, Option(help="Directory for the tables and the figures.")],
    trials: Trials = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Write the paper's Figs. 5 to 8, with their tables. Needs neither DVC nor Jupyter."""
    from jasa.experiments import engine, results, timing
    from jasa.paper import figures as paper
    from jasa.plots import style
    from replication.params import read_params

    params = read_params()
    out.mkdir(parents=True, exist_ok=True)
    for figure, (draw, names) in paper.RESULT_FIGURES.items():
        tables = []
        for name in names:
            experiment = params.experiment(
                name.removesuffix(timing.SUFFIX), _given(trials=trials, seed=seed)
            )
            if name.endswith(timing.SUFFIX):
                tables.append(timing.time_designs(experiment, params.fig7.repeats))
            else:
                tables.append(engine.simulate(experiment, workers, scheduler))
            results.write_result(tables[-1], out / f"{name}.csv")
        print("Wrote", *style.save_both(draw(*tables), out, figure))


def _given(**options: float | None) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}
