"""Imports run one way."""

import ast
from pathlib import Path

import jasa

PACKAGE = Path(jasa.__file__).parent
LAYERS = "files model solvers readers experiments replication plots commands cli pipeline"


def test_no_module_imports_from_a_layer_above_it():
    height = {name: i for i, name in enumerate(LAYERS.split())}
    upward = set()
    for file in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        own = file.relative_to(PACKAGE).with_suffix("")
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("jasa."):
                layer = node.module.split(".")[1]
                if height[layer] > height[own.parts[0]]:
                    upward.add((own.as_posix(), layer))
    # allocation.plot() imports its drawing when it is called.
    assert upward == {("model/allocation", "plots")}
