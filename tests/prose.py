"""Ties a number that the README, the manual or a notebook quotes to the result behind it."""

import json
from pathlib import Path

from jasa import read_result

ROOT = Path(__file__).parents[1]
WORDS = {1: "one", 2: "two", 3: "three", 4: "four", 5: "five", 6: "six", 10: "ten"}


def prose(file):
    """The text of a page, or of a notebook's Markdown cells, on one line."""
    text = (ROOT / file).read_text(encoding="utf-8")
    if file.endswith(".ipynb"):
        cells = [cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "markdown"]
        text = " ".join("".join(cell["source"]) for cell in cells)
    return " ".join(text.split())


def says(file, *phrases):
    """Each phrase is built from a result, so this fails if either the result or the text moves."""
    for phrase in phrases:
        assert phrase in prose(file), f"{file} does not say {phrase!r}"


def printed(notebook):
    """What a notebook prints, which `make verify` recomputes."""
    return (ROOT / f"expected/{notebook}.txt").read_text(encoding="utf-8")


def expected(name):
    """A committed result, which `make verify` recomputes."""
    path = ROOT / "expected" / name
    return read_result(path) if path.suffix == ".csv" else json.loads(path.read_bytes())
