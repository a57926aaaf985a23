"""The settings of the study, from params.yaml. The installed package carries a copy of it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jasa.experiments.settings import merged
from jasa.experiments.yaml_file import read_yaml
from jasa.model import checks

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel has params.yaml inside the package, and a checkout has it beside the package.
FOLDER = _PACKAGE if (_PACKAGE / "params.yaml").exists() else _PACKAGE.parent

# The keys of an experiment that a notebook offers as parameters, beside its sweeps.
_SHARED = ("seed", "system", "channel")
_BUDGETS = ("annotators", "subchannels", "target_snr", "power_budget")
_OFFERED = (*_SHARED, *_BUDGETS, "trials", "designs", "baseline")


def read_study(folder: Path = FOLDER) -> dict[str, Any]:
    return dict(read_yaml(folder / "params.yaml"))


def experiment_settings(study: Mapping[str, Any], name: str) -> dict[str, Any]:
    """The arguments of `jasa.run` for one experiment: the defaults, with its own keys on top."""
    experiments = study["experiments"]
    return merged(study["defaults"], experiments[checks.one_of("experiment", name, experiments)])


def notebook_values(study: Mapping[str, Any], *entries: str) -> dict[str, Any]:
    """The parameters of a notebook that uses these entries. The first to set a name wins."""
    values: dict[str, Any] = {}
    for entry in reversed(entries):
        if entry == "defaults":
            values |= {key: value for key, value in study[entry].items() if key in _SHARED}
        elif entry == "inferred":
            values |= {f"inferred_{key}": value for key, value in study[entry].items()}
        elif entry in study["experiments"]:
            settings = experiment_settings(study, entry)
            values |= {key: settings[key] for key in _OFFERED if key in settings}
            for axis, swept in settings["sweep"].items():
                values[f"sweep_{axis.rpartition('.')[2]}"] = swept
        else:
            values |= study.get(entry, {})
    return values
