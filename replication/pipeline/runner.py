"""``make figures``: `dvc repro` in several lanes, because one such command uses only one core."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from threading import Event

import psutil
from filelock import FileLock, Timeout
from joblib import Parallel, delayed

from jasa.experiments.workers import worker_count
from jasa.files import write_atomically
from jasa.model import checks
from replication.params import read_params
from replication.pipeline.check import check_params, outdated_results
from replication.pipeline.layout import RENDER, figure_stages

_DVC = (sys.executable, "-m", "dvc")
_BATCHES = 8  # for each lane. More would balance the lanes better, but DVC takes 1.5 s to start.
_CHATTER = r"$|> |Stage '|\w+ lock file|To (track|enable)|\s+(git add|dvc con)|Use `dvc|Data and p"


def run_pipeline(chosen: list[str], strict: bool) -> tuple[dict[str, float], int]:
    """Update these figures, or all. Return the seconds of each stage run, and the count of all."""
    known = {name: RENDER + name for name in figure_stages()} | {"claims": "claims"}
    targets = [known[checks.one_of("figure", name, known)] for name in chosen]
    # DVC's stages run the first python on PATH, which must be this one.
    path = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    os.environ.update(PATH=path, PYTHONIOENCODING="utf-8", PYTHONUNBUFFERED="1")
    # DVC refuses to run outside a git repository, as in a downloaded archive, unless told to.
    if not Path(".git").exists() and not Path(".dvc/config.local").exists():
        write_atomically(".dvc/config.local", "[core]\n    no_scm = true\n")
    try:
        lock = FileLock(".dvc/tmp/figures.lock").acquire(timeout=0)
    except Timeout:
        raise ValueError("another `make figures` is running in this folder") from None
    with lock, ThreadPoolExecutor() as meanwhile:
        status = meanwhile.submit(dvc, "status", "--json")
        check_params(params := read_params())
        dot = dvc("dag", "--dot")
        edges = re.findall(r'"(.+)" -> "(.+)"', dot)
        needs = {s: [a for a, b in edges if b == s] for s in re.findall(r'"(.+?)"', dot)}
        targets.sort(key=lambda target: -len(_chain(target, needs)))  # The longest starts first.
        # DVC lists the stages in the order of dvc.yaml. A file from `dvc add` is not a target.
        targets = targets or [stage for stage in needs if not stage.endswith(".dvc")]
        wanted = list(dict.fromkeys(s for target in targets for s in _chain(target, needs)))
        outdated = outdated_results(params, wanted, strict)
        changed = {*outdated, *json.loads(status.result().splitlines()[-1])}
        for result in outdated.values():  # Without it, DVC too sees that the stage must run.
            result.unlink(missing_ok=True)
        stale = [stage for stage in wanted if changed.intersection(_chain(stage, needs))]
        return Lanes(stale, needs).run(), len(wanted)


def dvc(*arguments: str) -> str:
    """What a DVC command prints."""
    done = subprocess.run([*_DVC, *arguments], capture_output=True, encoding="utf-8")
    if done.returncode:
        raise ValueError(f"DVC: {done.stderr.strip().removeprefix('ERROR: ')}")
    return done.stdout


def _chain(stage: str, needs: dict[str, list[str]]) -> list[str]:
    """The stage, after all that it needs."""
    return [*(each for earlier in needs[stage] for each in _chain(earlier, needs)), stage]


class Lanes:
    """One `dvc repro --single-item` at a time for each core."""

    def __init__(self, stale: list[str], needs: dict[str, list[str]]) -> None:
        self.needs, self.cores = needs, worker_count(None)
        self.finished, self.stopping = {stage: Event() for stage in stale}, Event()
        self.commands: list[psutil.Popen] = []
        self.seconds: dict[str, float] = {}

    def run(self) -> dict[str, float]:
        # A batch ends with a figure, so that it seldom waits for a result from another lane.
        batches: list[list[str]] = [[]]
        for stage in self.finished:
            full = len(batches[-1]) * _BATCHES * self.cores >= len(self.finished)
            if batches[-1] and "@" not in batches[-1][-1] and (full or "@" in stage):
                batches.append([])
            batches[-1].append(stage)
        workers = max(1, self.cores // len(batches))
        tasks = [delayed(self._repro)(batch, workers) for batch in batches if batch]
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            Parallel(self.cores, backend="threading", batch_size=1, pre_dispatch="all")(tasks)
        finally:
            self._stop()
        return self.seconds

    def _repro(self, batch: list[str], workers: int) -> None:
        for earlier in self.finished.keys() & {e for s in batch for e in self.needs[s]} - {*batch}:
            self.finished[earlier].wait()
        if self.stopping.is_set():
            return
        # In a group of its own, Ctrl-C cannot catch DVC halfway through writing dvc.lock.
        command = psutil.Popen(
            [*_DVC, "--wait-for-lock", "repro", "--single-item", *batch],
            env=os.environ | {"JASA_WORKERS": str(workers)},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.commands.append(command)
        stage, started = batch[0], time.monotonic()
        with command:
            for line in (raw.decode(errors="replace").rstrip() for raw in command.stdout):
                if self.stopping.is_set():
                    continue
                if found := re.fullmatch(r"Running stage '(.*)':", line):
                    stage, started = found[1], time.monotonic()
                    self.seconds[stage] = 0
                    print(f"[{len(self.seconds):2}/{len(self.finished)}] {stage}", flush=True)
                elif not re.match(_CHATTER, line):
                    print(f"        {stage}: {line}", file=sys.stderr)
                if stage in self.seconds:
                    self.seconds[stage] = time.monotonic() - started
        if command.returncode:
            raise ValueError(f"the stage {stage} failed; the stages that finished are kept")
        for stage in batch:
            self.finished[stage].set()

    def _stop(self) -> None:
        """End the stages that are running. Each DVC then stops by itself, with its files whole."""
        for event in (self.stopping, *self.finished.values()):
            event.set()
        while running := [command for command in self.commands if command.poll() is None]:
            with suppress(psutil.Error):
                for process in [p for command in running for p in command.children(recursive=True)]:
                    if "DVC_STAGE" in (process.as_dict(["environ"])["environ"] or ()):
                        process.terminate()
            time.sleep(0.1)
