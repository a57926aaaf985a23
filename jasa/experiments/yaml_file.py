"""Reading settings files as YAML 1.2, in which 1e5 is a number, as it is for DVC."""

from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError


def read_yaml(path: str | Path) -> dict[str, Any]:
    """The mapping that the file holds. Errors name the file and, where known, the line."""
    try:
        content = YAML(typ="safe", pure=True).load(Path(path).read_bytes())
    except (YAMLError, ValueError, TypeError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{path}, line {mark.line + 1}" if mark else str(path)
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        raise ValueError(f"{where}: not valid YAML: {problem}") from None
    if not isinstance(content, dict):
        raise ValueError(f"{path}: expected lines of the form 'key: value'")
    return content
