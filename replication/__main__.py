"""``python -m replication COMMAND``. Each command imports only what it needs."""

import sys
import time
from typing import Annotated

import typer

from jasa.cli.shell import new_app, run_app

app = new_app()
Figures = Annotated[list[str] | None, typer.Argument(help="Default: everything.")]


@app.command()
def figures(
    only: Figures = None,
    strict: Annotated[bool, typer.Option(help="Fail if a key leaves out an input.")] = False,
    times: Annotated[bool, typer.Option(help="List the time that each stage took.")] = False,
) -> None:
    """Bring the figures up to date, running the stale stages side by side."""
    from replication.pipeline.processes import warm_context

    started, context = time.time(), warm_context()  # It warms up during the imports below.
    from replication.pipeline.runner import run_pipeline

    run = run_pipeline(context, only or [], strict, started)
    current = run.total - run.ran - run.restored
    print(
        f"Ran {run.ran} of {run.total} stages in {time.time() - started:.0f} s; "
        f"{run.restored} came from DVC's cache and {current} were up to date."
    )
    if times:
        for name, seconds in sorted(run.seconds.items(), key=lambda item: -item[1]):
            print(f"{seconds:6.1f} s  {name}")
    if only:
        print("The figures are in figures/.")
    else:
        from replication.pipeline.report import closing_lines

        print(closing_lines())


@app.command()
def verify(
    only: Figures = None,
    seed: Annotated[int | None, typer.Option(help="Draw with another seed.")] = None,
) -> None:
    """Recompute in a scratch copy, and compare with expected/."""
    from replication.pipeline.verify import verify

    raise typer.Exit(0 if verify(only or [], seed) else 1)


@app.command()
def expect() -> None:
    """Accept the current results as the expected ones."""
    from replication.pipeline.verify import accept

    accept()


@app.command()
def notebooks() -> None:
    """Refresh the parameters and outputs of the committed notebooks."""
    from replication.pipeline import refresh

    for source in refresh.sources():
        refresh.copy_parameters(source)
    figures()
    refresh.copy_outputs()


@app.command()
def new(name: str) -> None:
    """Add a figure of your own: a notebook, its experiment and its stage."""
    from replication.pipeline.new_figure import add_figure

    print(add_figure(name))


@app.command()
def keys() -> None:
    """Stage: check params.yaml, and write the key of every other stage."""
    from replication.pipeline.keys import write_keys

    write_keys()


@app.command()
def simulate(name: str) -> None:
    """Stage: run one experiment of params.yaml."""
    from replication.pipeline.simulate import simulate

    simulate(name)


@app.command("time")
def time_designs(name: str) -> None:
    """Stage: time the designs of one experiment."""
    from replication.pipeline.simulate import time_designs

    time_designs(name)


@app.command()
def analyse(name: str) -> None:
    """Stage: claims, sensitivity or inference."""
    from replication.pipeline.analyse import analyse

    analyse(name)


@app.command()
def render(name: str) -> None:
    """Stage: run one figure's notebook."""
    from replication.pipeline.render import render

    render(name)


@app.command()
def table() -> None:
    """Stage: write the verdicts into docs/replication.md."""
    from replication.pipeline.table import write_table

    write_table()


@app.command()
def report() -> None:
    """Stage: write results/report.html."""
    from replication.pipeline.report import write_report

    write_report()


if __name__ == "__main__":
    # An optional part of jsonschema that notebooks never use, and that takes a second to import.
    sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]
    run_app(app)
