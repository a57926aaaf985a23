"""``make figures``: run the stale stages of dvc.yaml side by side, and record them with DVC.

It gives what `dvc repro` gives. That runs one stage at a time and starts Python afresh for each,
which takes longer than most stages do.
"""

import logging
import sys
import tempfile
import time
from dataclasses import dataclass, field
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

from dvc.exceptions import DvcException
from dvc.repo import Repo
from dvc.stage.cache import RunCacheNotFoundError

from jasa.experiments.workers import worker_count
from jasa.files import write_atomically
from jasa.model import checks
from replication.key import Key
from replication.params import ROOT
from replication.pipeline.keys import write_keys
from replication.pipeline.layout import RENDER, figure_inputs
from replication.pipeline.processes import Job

Stage = Any  # DVC's
# Every stage reads these. Its key holds the part of them that matters to it.
_COMMON = (
    *("params.yaml", "dvc.yaml", "requirements.lock", "jasa/cli/__init__.py", "jasa/cli/shell.py"),
    *(f"replication/{name}.py" for name in ("__main__", "pipeline/child", "pipeline/preload")),
)


def run_pipeline(context: Any, chosen: list[str], strict: bool, started: float) -> "Run":
    """Bring these figures up to date, or everything if none is chosen."""
    known = [*figure_inputs(), "claims"]
    targets = [checks.one_of("figure", name, known) for name in chosen]
    keys = write_keys()
    # DVC refuses to run outside a git repository, as in a downloaded archive, unless told to.
    if not Path(".git").exists() and not Path(".dvc/config.local").exists():
        write_atomically(".dvc/config.local", "[core]\n    no_scm = true\n")
    logging.getLogger("dvc").setLevel(logging.ERROR)
    try:
        with Repo() as repo, repo.lock, repo.scm_context(quiet=True):
            names = [name if name == "claims" else RENDER + name for name in targets]
            wanted = [stage for stage in repo.index.stages if not names or stage.name in names]
            run = Run(repo, context, keys, strict, started)
            for stage in wanted:
                run.plan(stage)
            run.execute()
    except DvcException as error:
        raise ValueError(f"DVC: {error}") from None
    return run


@dataclass
class Run:
    repo: Any
    context: Any
    keys: dict[str, Key]
    strict: bool  # whether a stage fails if it reads a file that its key leaves out
    started: float
    waiting: list[Stage] = field(default_factory=list)
    running: dict[Stage, Job] = field(default_factory=dict)
    recorded: list[Stage] = field(default_factory=list)
    seconds: dict[str, float] = field(default_factory=dict)  # that each stage took
    total: int = 0
    ran: int = 0
    restored: int = 0

    def plan(self, stage: Stage) -> None:
        """Queue a stage after those that it needs. The order of dvc.yaml is otherwise kept."""
        if stage not in self.waiting:
            for earlier in self._needs(stage):
                self.plan(earlier)
            self.waiting.append(stage)
            self.total += 1

    def execute(self) -> None:
        cores = worker_count(None)
        with tempfile.TemporaryDirectory() as scratch:
            try:
                while self.waiting or self.running:
                    free = cores - sum(job.workers for job in self.running.values())
                    if free > 0 and (ready := self._ready()):
                        self._start(ready[0], max(1, free // len(ready)), Path(scratch))
                    else:
                        self._finish_one()
            finally:
                for job in self.running.values():
                    job.process.terminate()
                    job.process.join()
                if self.recorded:
                    self.recorded[0].dvcfile.dump_stages(self.recorded, update_pipeline=False)

    def _needs(self, stage: Stage) -> list[Stage]:
        return list(self.repo.index.graph.successors(stage))

    def _ready(self) -> list[Stage]:
        unfinished = {*self.waiting, *self.running}
        return [stage for stage in self.waiting if unfinished.isdisjoint(self._needs(stage))]

    def _start(self, stage: Stage, workers: int, scratch: Path) -> None:
        self.waiting.remove(stage)
        if stage.name == "keys":  # They were written before DVC was opened.
            self._record(stage)
        elif stage.frozen or not stage.changed():
            pass
        elif self._restore(stage):
            self.restored += 1
        else:
            number = self.total - len(self.waiting)
            print(f"[{number:2}/{self.total}] {stage.name}", flush=True)
            command = stage.cmd if isinstance(stage.cmd, str) else " && ".join(stage.cmd)
            if stage.name.startswith(RENDER):  # A notebook's own runs are too small to share out.
                workers = 1
            self.running[stage] = Job.start(self.context, command, workers, scratch)

    def _restore(self, stage: Stage) -> bool:
        """Take the outputs from DVC's cache, if it has run this stage with this key before."""
        stage.remove_outs()
        try:
            self.repo.stage_cache.restore(stage)
        except RunCacheNotFoundError:
            return False
        self._record(stage)
        return True

    def _finish_one(self) -> None:
        stages = {job.process.sentinel: stage for stage, job in self.running.items()}
        stage = stages[wait(stages)[0]]
        job = self.running.pop(stage)
        job.process.join()
        for line in job.printed():
            print(f"        {line}", file=sys.stderr)
        if job.process.exitcode:
            raise ValueError(f"the stage {stage.name} failed; the stages that finished are kept")
        self.ran += 1
        self.seconds[stage.name] = time.time() - job.started
        if doubt := self._doubt(stage, job):
            if self.strict:
                raise ValueError(doubt)
            print(f"note: {doubt}, so it will run again next time", file=sys.stderr)
        else:
            self._record(stage)

    def _doubt(self, stage: Stage, job: Job) -> str | None:
        """A reason why the stage's key may not describe what it has just made."""
        if stage.name not in self.keys:
            return None
        files = self.keys[stage.name].files | {ROOT / name for name in _COMMON}
        for file in files:
            if not file.exists() or self.started < file.stat().st_mtime < time.time():
                return f"{file.name} was edited while {stage.name} was waiting or running"
        watched = [Path(entry.fs_path).resolve() for entry in (*stage.deps, *stage.outs)]
        for file in sorted(job.project_files_read(ROOT) - files):
            if not any(map(file.is_relative_to, watched)):
                return f"{stage.name} read {file.relative_to(ROOT)}, which its key leaves out"
        return None

    def _record(self, stage: Stage) -> None:
        stage.save(run_cache=all(out.use_cache for out in stage.outs))
        stage.commit()
        self.recorded.append(stage)
