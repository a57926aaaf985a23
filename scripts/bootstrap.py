"""Create .venv from requirements.lock. Does nothing when .venv is already up to date.

This file runs before anything is installed, so it uses the standard library alone, and syntax old
enough that an unsuitable Python 3 gets as far as the message that says so.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# Written last, so an interrupted install is never taken for a finished one.
STAMP = VENV / "installed"


def run(*arguments: str) -> None:
    if subprocess.call([str(PYTHON), "-m", *arguments], cwd=str(ROOT)):
        sys.exit("error: set-up stopped at the step above; run the same command to try again")


def install() -> None:
    # The path is part of the stamp because a virtual environment does not survive being moved.
    wanted = hashlib.sha256(os.fsencode(str(ROOT)))
    for name in ("requirements.lock", "pyproject.toml"):
        wanted.update((ROOT / name).read_bytes())
    if PYTHON.exists() and STAMP.exists() and STAMP.read_text() == wanted.hexdigest():
        return
    if not (3, 11) <= sys.version_info[:2] <= (3, 13):
        sys.exit(
            "error: jasa needs Python 3.11 to 3.13, not "
            + sys.version.split()[0]
            + "; name another with: make PYTHON=python3.12"
        )
    print("Installing the pinned packages into .venv (once; a few minutes)", flush=True)
    venv.create(str(VENV), clear=True, with_pip=True, symlinks=os.name != "nt")
    pip = ("pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps")
    run(*pip, "--require-hashes", "--requirement", "requirements.lock")
    run(*pip, "--no-build-isolation", "--editable", ".")
    STAMP.write_text(wanted.hexdigest())


def main() -> None:
    install()
    # DVC refuses to run outside a git repository, as in a downloaded archive, unless told to.
    if not (ROOT / ".git").exists() and not (ROOT / ".dvc/config.local").exists():
        run("dvc", "config", "--local", "core.no_scm", "true")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("set-up interrupted; run the same command to try again")
