"""The machine that a report or a benchmark was made on."""

import os
import platform
import re
from pathlib import Path


def hardware() -> str:
    """The processor's name and the number of cores."""
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    name = model[1] if model else platform.processor() or platform.machine()
    return f"{name}, {os.cpu_count()} cores"
