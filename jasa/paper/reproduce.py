"""``jasa reproduce``: simulate and write Figs. 5 to 8, in both readings where there are two."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import jasa
from jasa.experiments import engine, results, timing
from jasa.experiments.experiment import build_experiment
from jasa.experiments.schedule import Where
from jasa.files import csv_text, write_atomically
from jasa.paper.figures import DESIGNS_IN_PAPER, FIGURES, Shown, draw, typical_trial
from jasa.paper.settings import FOLDER, experiment_settings, inferred_channel, read_study
from jasa.plots.figure import save_both


def write_figures(out: Path, changes: Mapping[str, Any], **where: Any) -> Iterator[list[Path]]:
    """Yield each figure's files as they are written. ``where`` is the workers and the scheduler."""
    study = read_study()
    out.mkdir(parents=True, exist_ok=True)

    def stated(name: str) -> Shown:
        settings = experiment_settings(study, name.removesuffix(timing.SUFFIX)) | dict(changes)
        experiment = build_experiment(settings, FOLDER)
        if name.endswith(timing.SUFFIX):
            table = timing.time_designs(experiment, study["fig7"]["repeats"])
        else:
            table = engine.simulate(experiment, Where(**where))
        results.write_result(table, out / f"{name}.csv")
        return Shown(name, table)

    def inferred(name: str, designs: list[str]) -> Shown:
        # Every trial is kept here, so --trials may lower the number of them but not raise it.
        most = study["inferred"]["trials"]
        settings = experiment_settings(study, name) | dict(changes)
        settings["trials"] = int(min(changes.get("trials", most), most))
        settings |= {"channel": inferred_channel(study, name), "designs": designs}
        table = jasa.run_trials(settings, resources=False, **where)
        trial = typical_trial(settings, table)
        write_atomically(out / f"{name}_inferred.csv", csv_text(table[table["trial"] == trial]))
        return Shown(name, table, trial)

    for figure, names in FIGURES.items():
        yield save_both(draw([stated(name) for name in names]), out, figure)
        if figure in DESIGNS_IN_PAPER:
            panels = [inferred(name, DESIGNS_IN_PAPER[figure]) for name in names]
            yield save_both(draw(panels), out, f"{figure}_inferred")
