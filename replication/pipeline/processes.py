"""Starting stages as processes, and finding out afterwards what each one did."""

import json
import multiprocessing
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from replication.pipeline.child import run_stage

# A socket's path may have about 100 characters, of which multiprocessing adds 35 to TMPDIR.
_LONGEST_TMPDIR = 60


def warm_context() -> Any:
    """A source of processes that have the libraries imported already, where the system can fork."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    from multiprocessing import forkserver

    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["replication.pipeline.preload"])
    usual = tempfile.gettempdir()
    tempfile.tempdir = usual if len(usual.encode()) <= _LONGEST_TMPDIR else "/tmp"
    try:
        forkserver.ensure_running()
    finally:
        tempfile.tempdir = usual
    return context


@dataclass
class Job:
    """A stage that has been started."""

    process: Any
    workers: int
    started: float
    log: Path
    reads: Path

    @classmethod
    def start(cls, context: Any, command: str, workers: int, scratch: Path) -> "Job":
        folder = Path(tempfile.mkdtemp(dir=scratch))
        log, reads = folder / "log", folder / "reads"
        log.touch()
        process = context.Process(target=run_stage, args=(command, workers, log, reads))
        process.start()
        return cls(process, workers, time.time(), log, reads)

    def printed(self) -> list[str]:
        """Its notes and errors, each once."""
        return list(dict.fromkeys(self.log.read_text(errors="replace").splitlines()))

    def project_files_read(self, root: Path) -> set[Path]:
        """The modules of the project that it imported, and its other files that it opened."""
        if not self.reads.exists():
            return set()
        record = json.loads(self.reads.read_text())
        imported = {Path(name).resolve() for name in record["imported"]}
        opened = {Path(name).resolve() for name in record["opened"]}
        # The engine opens our own modules just to digest them, which does not make them inputs.
        ours = (root / "jasa", root / "replication")
        opened -= {f for f in opened if f.suffix == ".py" and any(map(f.is_relative_to, ours))}
        return {
            file
            for file in imported | opened
            if file.is_relative_to(root)
            and file.is_file()
            and not any(
                part.startswith((".", "__pycache__")) for part in file.relative_to(root).parts
            )
        }
