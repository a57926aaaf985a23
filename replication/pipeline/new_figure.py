"""``make new``: a figure of one's own, with its notebook, its experiment and its stage."""

import re
from pathlib import Path

from jasa.files import write_atomically
from replication.params import read_params
from replication.pipeline.check import RESERVED, check_name
from replication.pipeline.layout import INFERRED, figure_inputs, notebook_of
from replication.pipeline.refresh import copy_parameters
from replication.pipeline.source import Source

_TEMPLATE = Path(__file__).with_name("template.ipynb")
_PLACEHOLDER = "my_figure"
_EXPERIMENT = """
  my_figure:
    trials: 2000
    annotators: 20
    sweep:
      subchannels: {from: 2, to: 30, step: 2}
    designs: [optimal, joint-power, type-1]
"""
_STAGE = """
  render_my_figure:
    cmd: python -m replication render my_figure
    deps: [results/keys/render_my_figure, results/my_figure.csv]
    outs:
      - results/notebooks/my_figure.ipynb
      - figures/my_figure.pdf: {cache: false, persist: true}
      - figures/my_figure.png: {cache: false, persist: true}
"""


def add_figure(name: str) -> str:
    """Create it, and say what to do next."""
    params = read_params()
    notebooks = (path.stem for path in Path("notebooks").glob("*.ipynb"))
    taken = {
        *RESERVED,
        *params.experiments,
        *type(params).model_fields,
        *figure_inputs(),
        *notebooks,
    }
    check_name(name, {each.lower() for each in taken})
    if name.endswith((INFERRED, "_seconds")) or not name[0].isalpha():
        raise ValueError(
            f"the name {name!r} must start with a letter, and may not end in _inferred or _seconds"
        )

    def named(text: str) -> str:
        return text.replace(_PLACEHOLDER, name)

    contents = {
        Path("params.yaml"): _appended(Path("params.yaml"), "experiments", named(_EXPERIMENT)),
        Path("dvc.yaml"): _appended(Path("dvc.yaml"), "stages", named(_STAGE)),
        notebook_of(name): named(_TEMPLATE.read_text(encoding="utf-8")),
    }
    for path, content in contents.items():
        write_atomically(path, content)
    copy_parameters(Source(name))  # The defaults in params.yaml may have been changed.
    return (
        f"Wrote {notebook_of(name)}, and added {name} to params.yaml and dvc.yaml.\n"
        f"`make figures ONLY={name}` draws it, and `make figures` adds it to the report."
    )


def _appended(file: Path, section: str, entry: str) -> str:
    """The file's text with one more entry at the end of a section. Its comments are kept."""
    text = file.read_text(encoding="utf-8")
    block = re.search(rf"^{section}:.*\n(?:\n*(?:#.*\n)*  .*\n)+", text, re.MULTILINE)
    if not block or not re.search(r"^  [^ #]", block[0], re.MULTILINE):
        raise ValueError(f"{file} needs a section {section!r} whose entries are indented by two")
    return text[: block.end()] + entry + text[block.end() :]
