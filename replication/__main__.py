"""``python -m replication STAGE``. Each stage imports only what it needs."""

import sys
from typing import Annotated

import typer

from jasa.cli.shell import new_app, run_app
from replication.pipeline import stages

app = new_app()
for stage in (stages.check, stages.simulate, stages.time, stages.claims, stages.sensitivity):
    app.command()(stage)


@app.command()
def render(name: str) -> None:
    """Run one figure's notebook."""
    # An optional part of jsonschema that notebooks never use, and that takes a second to import.
    sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]
    from replication.pipeline.render import render

    render(name)


@app.command()
def table() -> None:
    """Write the verdicts into docs/replication.md."""
    from replication.pipeline.report import write_verdict_table

    write_verdict_table()


@app.command()
def report() -> None:
    """Write results/report.html."""
    from replication.pipeline.report import write_report

    write_report()


@app.command()
def verify(
    figures: Annotated[list[str] | None, typer.Argument(help="Default: everything.")] = None,
    seed: Annotated[int | None, typer.Option(help="Draw with another seed.")] = None,
) -> None:
    """Recompute in a scratch copy, and compare with expected/."""
    from replication.pipeline.verify import verify

    raise typer.Exit(0 if verify(figures or [], seed) else 1)


@app.command()
def expect() -> None:
    """Accept the current results as the expected ones."""
    from replication.pipeline.verify import accept

    accept()


if __name__ == "__main__":
    run_app(app)
