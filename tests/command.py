"""Running the real ``jasa`` command."""

import subprocess
import sys
import time

JASA = [sys.executable, "-m", "jasa.cli.app"]


def jasa(folder, *arguments, **options):
    command = [*JASA, *map(str, arguments)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, **options)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
