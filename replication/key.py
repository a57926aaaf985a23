"""A key: everything that one result depends on, and a digest that changes when any of it does."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from jasa.experiments.code_keys import digest_of, source_in, syntax_digest, used_files, version_of
from jasa.experiments.experiment import Experiment
from jasa.experiments.outcomes import Outcome
from jasa.experiments.tasks import Task, do_task
from replication.params import ROOT

NUMERICAL = ("numpy", "pandas", "scipy")


@dataclass
class Key:
    parts: list[object] = field(default_factory=list)
    files: set[Path] = field(default_factory=set)

    @property
    def digest(self) -> str:
        return digest_of(*self.parts)

    def add(self, *settings: object) -> "Key":
        """Values fit for JSON. The order of a mapping counts, as it does for a sweep's axes."""
        self.parts += settings
        return self

    def add_experiments(self, experiments: Iterable[Experiment]) -> "Key":
        for experiment in experiments:
            self.parts += [experiment.fingerprint, experiment.settings]
            self.files |= set(map(_resolved, experiment.files))
            if experiment.user_code:
                self.add_files(_read_by(experiment))
        return self

    def add_modules(self, *modules: str) -> "Key":
        """These modules and all that they import, but for plots, which change no number."""
        return self.add_files(used_files(modules, without=("jasa.plots",)))

    def add_files(self, files: Iterable[Path]) -> "Key":
        """Code counts without its comments and docstrings, and any other file by its bytes."""
        resolved = set(map(_resolved, files))
        self.parts += sorted(map(_content, resolved))
        self.files |= resolved
        return self

    def add_packages(self, *packages: str) -> "Key":
        """Their locked versions, and their installed ones."""
        pins = _pins(source_in(ROOT / "requirements.lock"))
        self.parts += [[pin for pin in pins if pin[0] in packages], [*map(version_of, packages)]]
        return self


def _read_by(experiment: Experiment) -> list[Path]:
    """The files that the user's functions read on the first trial."""
    measure = experiment.settings["measure"]
    try:
        packed = do_task(Task(experiment.jobs, range(1), experiment.seed, measure, resources=False))
    except ValueError:  # The stage itself reports it.
        return []
    reads = (Outcome.unpacked(each).reads for each in packed)
    return [Path(file) for each in reads for file, digest in each.items() if digest]


@cache
def _pins(lock: bytes) -> list[tuple[str, str]]:
    return re.findall(r"^(\S+)==(\S+)", lock.decode(), re.MULTILINE)


@cache
def _resolved(file: Path) -> Path:
    return (ROOT / file).resolve()


def _content(file: Path) -> str:
    if file.suffix == ".py":
        return syntax_digest(source_in(file))
    return hashlib.sha256(file.read_bytes()).hexdigest()
