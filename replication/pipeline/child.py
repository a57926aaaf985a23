"""One stage in a process of its own, with a record of what it printed and what it read."""

import json
import multiprocessing
import os
import runpy
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Any

from joblib.externals.loky import get_reusable_executor

OURS = "python -m replication "


def run_stage(command: str, workers: int, log: Path, reads: Path) -> None:
    os.environ["JASA_WORKERS"] = str(workers)
    with log.open("w") as file:
        for descriptor in (1, 2):
            os.dup2(file.fileno(), descriptor)
    if not command.startswith(OURS):
        sys.exit(subprocess.call(command, shell=True))

    opened: set[str] = set()

    def watch(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and isinstance(arguments[0], str | Path):
            flags = arguments[2]
            if not flags & (os.O_WRONLY | os.O_RDWR):
                opened.add(str(Path(arguments[0]).absolute()))

    sys.addaudithook(watch)
    sys.argv[1:] = shlex.split(command.removeprefix(OURS))
    try:
        runpy.run_module("replication", run_name="__main__")
    finally:
        if multiprocessing.active_children():  # joblib's idle workers would hold up the exit.
            get_reusable_executor(reuse=True).shutdown(kill_workers=True)
        imported = {getattr(module, "__file__", None) for module in list(sys.modules.values())}
        record = {"imported": sorted(filter(None, imported)), "opened": sorted(opened)}
        reads.write_text(json.dumps(record))
