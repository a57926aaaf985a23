"""A ten-million-trial sweep as a user runs it: two workers against one, and its peak memory."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.timing import Row, check_equal

TRIALS = 10**7
SWEEP = {
    "subchannels": 10,
    "sweep": {"annotators": {"from": 5, "to": 50, "step": 5}},
    "designs": ["optimal", "type-1", "type-2", "type-3"],
}


class Run(NamedTuple):
    seconds: float
    peak: int  # the resident size of the largest process
    table: str


def run(trials: int, workers: int) -> Run:
    """`jasa run` from nothing, with its start-up, checkpoints and figure."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sweep.yaml").write_text(json.dumps(SWEEP | {"trials": trials}))
        command = [
            sys.executable,
            "-m",
            "jasa.cli.app",
            "run",
            "sweep.yaml",
            f"--workers={workers}",
        ]
        start = time.perf_counter()
        child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
        _, child.returncode, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        check_equal("exit status", child.returncode, 0)
        return Run(seconds, usage.ru_maxrss, Path(folder, "results/sweep.csv").read_text())


def measure() -> list[Row]:
    tenth, two, one = run(TRIALS // 10, 2), run(TRIALS, 2), run(TRIALS, 1)
    check_equal("two workers", two.table, one.table)
    work = f"`jasa run`, {TRIALS:,} trials, 10 values of K, 4 designs, 2 workers"
    return [
        (work, "times faster than 1 worker", one.seconds / two.seconds),
        ("the same", "peak memory at a tenth of the trials", two.peak / tenth.peak),
    ]
