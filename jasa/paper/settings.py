"""The settings of the study, from params.yaml. The installed package carries a copy of it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jasa.experiments.experiment import checked_settings
from jasa.experiments.settings import merged
from jasa.experiments.yaml_file import read_yaml
from jasa.model import checks

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel has params.yaml inside the package, and a checkout has it beside the package.
FOLDER = _PACKAGE if (_PACKAGE / "params.yaml").exists() else _PACKAGE.parent

# The keys of an experiment that a notebook offers as parameters, beside its sweeps.
_SHARED = ("seed", "system", "channel")
_OFFERED = ("trials", "annotators", "subchannels", "target_snr", "power_budget", "designs")


def read_study(folder: Path = FOLDER) -> dict[str, Any]:
    return dict(read_yaml(folder / "params.yaml"))


def experiment_settings(study: Mapping[str, Any], name: str) -> dict[str, Any]:
    """The arguments of `jasa.run` for one experiment: the defaults, with its own keys on top."""
    experiments = study["experiments"]
    return merged(study["defaults"], experiments[checks.one_of("experiment", name, experiments)])


def inferred_channel(study: Mapping[str, Any], name: str) -> dict[str, Any]:
    """The fitted channel of one experiment. Its pool grows to K, if K has been raised past it."""
    channels = study["inferred"]["channels"]
    # Fig. 7 has no thresholds to fit, so it borrows the channel of the other sweep with inversion.
    channel = dict(channels.get(name) or channels.get("fig6a", {}))
    if channel.get("best_of") is not None:
        settings = checked_settings(experiment_settings(study, name))
        sizes = settings["sweep"].get("annotators") or [settings["annotators"] or 0]
        most = max(checks.count("annotators", size) for size in sizes)
        channel["best_of"] = max(checks.count("best_of", channel["best_of"], low=1), most)
    return channel


def notebook_values(study: Mapping[str, Any], *entries: str) -> dict[str, Any]:
    """The parameters of a notebook that uses these entries. The first to set a name wins."""
    values: dict[str, Any] = {}
    for entry in reversed(entries):
        if entry == "defaults":
            values |= {key: value for key, value in study[entry].items() if key in _SHARED}
        elif entry == "inferred":
            names = [name for name in entries if name in study["experiments"]]
            values["inferred_trials"] = study[entry]["trials"]
            values["inferred_channels"] = {name: inferred_channel(study, name) for name in names}
        elif entry in study["experiments"]:
            settings = experiment_settings(study, entry)
            values |= {key: settings[key] for key in (*_SHARED, *_OFFERED) if key in settings}
            for axis, swept in settings["sweep"].items():
                values[f"sweep_{axis.rpartition('.')[2]}"] = swept
        else:
            values |= study.get(entry, {})
    return values
