"""The verdicts and the figures, written up: one HTML file, and the table in the docs."""

import base64
import json
import platform
import re
from collections import Counter
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
import mistune
import nbformat

from jasa.files import write_atomically
from replication.params import Params, read_params
from replication.pipeline.layout import CLAIMS, RESULTS, figure_inputs
from replication.pipeline.machine import hardware
from replication.rules import RULES

_PAGE = Path("docs/replication.md")
_GENERATED = re.compile(r"(?<=<!-- generated -->\n).*(?=<!-- end generated -->)", re.DOTALL)
_PACKAGES = ("jasa", "numpy", "scipy", "pandas", "joblib", "matplotlib", "papermill", "dvc")


def _verdicts() -> tuple[list[dict[str, Any]], str]:
    verdicts = json.loads(CLAIMS.read_bytes())
    counts = Counter(verdict["verdict"] for verdict in verdicts).most_common()
    return verdicts, f"Of {len(verdicts)} statements: " + "; ".join(f"{k}, {n}" for k, n in counts)


def write_verdict_table() -> None:
    verdicts, tally = _verdicts()
    rows = [
        "| {id} | {claim} | **{verdict}** | {measured} |\n".format(**verdict)
        for verdict in verdicts
    ]
    head = "| Id | The paper says | Verdict | We measure |\n|---|---|---|---|\n"
    text = f"\n{tally}.\n\n{head}{''.join(rows)}\n### Rules\n\n{RULES}\n"
    page, found = _GENERATED.subn(lambda _: text, _PAGE.read_text(encoding="utf-8"))
    if not found:
        raise ValueError(f"{_PAGE} has lost the two comments that mark where the table goes")
    write_atomically(_PAGE, page)


def write_report() -> None:
    params = read_params()
    verdicts, tally = _verdicts()
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    pages.filters["markdown"] = mistune.create_markdown(escape=True)
    html = pages.get_template("report.html").render(
        verdicts=verdicts,
        tally=tally,
        rules=RULES,
        figures=[_figure(name, params) for name in figure_inputs()],
        defaults=_flat(params.defaults),
        machine={
            "Seed": params.defaults.get("seed"),
            "Hardware": hardware(),
            "System": f"{platform.system()} {platform.machine()}",
            "Python": platform.python_version(),
            **{package: version(package) for package in _PACKAGES},
        },
    )
    write_atomically(RESULTS / "report.html", html)
    print(f"{tally}. Open {RESULTS / 'report.html'}")


def _figure(name: str, params: Params) -> dict[str, Any]:
    """A figure with its notebook's own words: the first cell asks, and the last one reads."""
    cells = nbformat.read(RESULTS / "notebooks" / f"{name}.ipynb", as_version=4).cells
    first, *_, last = (cell.source for cell in cells if cell.cell_type == "markdown")
    title, _, question = first.partition("\n")
    call = re.search(r"Notebook\(globals\(\),(.*?)\)", "\n".join(cell.source for cell in cells))
    sections = params.model_dump(exclude={"defaults"}) | params.experiments
    used = [key for key in re.findall(r"\w+", call[1] if call else "") if key in sections]
    return {
        "name": name,
        "title": title.lstrip("# "),
        "question": question,
        "reading": last.partition("\n")[2],
        "png": base64.b64encode(Path(f"figures/{name}.png").read_bytes()).decode(),
        "settings": {key: _flat(sections[key]) for key in used},
    }


def _flat(section: dict[str, Any]) -> str:
    return json.dumps(section, ensure_ascii=False).replace('"', "")[1:-1]
