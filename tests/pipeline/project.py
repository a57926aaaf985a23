"""A temporary copy of the project, with few trials, that a test can edit and run."""

import re

import nbformat
from ruamel.yaml import YAML

from replication.pipeline.verify import copy_sources, run_module


class Project:
    def __init__(self, folder, trials=50):
        self.folder = folder
        copy_sources(folder)
        self.set("defaults.trials", trials)

    def __truediv__(self, name):
        return self.folder / name

    def set(self, path, value):
        """Change one entry of params.yaml."""
        content = section = YAML().load(self / "params.yaml")
        *sections, key = path.split(".")
        for name in sections:
            section = section[name]
        section[key] = value
        YAML().dump(content, self / "params.yaml")

    def replace(self, name, old, new):
        text = (self / name).read_text(encoding="utf-8")
        assert old in text
        (self / name).write_text(text.replace(old, new), encoding="utf-8")

    def append(self, name, text):
        with (self / name).open("a", encoding="utf-8") as file:
            file.write(text)

    def add_cell(self, name, text, kind="code"):
        notebook = nbformat.read(self / f"notebooks/{name}.ipynb", as_version=4)
        notebook.cells.append(getattr(nbformat.v4, f"new_{kind}_cell")(text))
        nbformat.write(notebook, self / f"notebooks/{name}.ipynb")

    def run(self, *arguments, fails=False):
        done = run_module(self.folder, *arguments)
        assert bool(done.returncode) == fails, done.stdout
        return done.stdout

    def figures(self, *names, **options):
        """The stages that `make figures` runs. What it printed is kept in ``output``."""
        self.output = self.run("replication", "figures", *names, **options)
        return set(re.findall(r"^\[.*\] (\S+)$", self.output, re.MULTILINE))

    def keys(self):
        self.run("replication", "keys")
        return {file.name: file.read_text() for file in (self / "results/keys").iterdir()}
