"""A key: everything that one result depends on, and a digest that changes when any of it does."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from jasa.experiments.code_keys import digest_of, syntax_digest, used_files, version_of
from jasa.experiments.experiment import Experiment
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
            self.files |= {file.resolve() for file in experiment.files}
        return self

    def add_modules(self, *modules: str) -> "Key":
        """These modules and all that they import, but for plots, which change no number."""
        return self.add_files(used_files(modules, without=("jasa.plots",)))

    def add_files(self, files: Iterable[Path]) -> "Key":
        """Code counts without its comments and docstrings, and any other file by its bytes."""
        resolved = {file.resolve() for file in files}
        self.parts += sorted(_content(file, file.stat().st_mtime_ns) for file in resolved)
        self.files |= resolved
        return self

    def add_packages(self, *packages: str) -> "Key":
        """Their locked versions, and their installed ones."""
        pins = re.findall(r"^(\S+)==(\S+)", (ROOT / "requirements.lock").read_text(), re.MULTILINE)
        self.parts += [[pin for pin in pins if pin[0] in packages], [*map(version_of, packages)]]
        return self


@cache
def _content(file: Path, _modified: int) -> str:
    if file.suffix == ".py":
        return syntax_digest(file.read_bytes())
    return hashlib.sha256(file.read_bytes()).hexdigest()
