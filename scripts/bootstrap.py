"""Create .venv from requirements.lock. Does nothing when .venv is already up to date.

This file runs before anything is installed, so it uses the standard library alone, and syntax old
enough that an unsuitable Python 3 gets as far as the message that says so.
"""

import hashlib
import os
import platform
import re
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# Written last, so an interrupted install is never taken for a finished one.
STAMP = VENV / "installed"
OLDEST, NEWEST = (3, 11), (3, 14)

PIP = ("pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile", "--no-deps")
UV = ("uv", "pip", "install", "--quiet", "--python", str(PYTHON), "--no-deps")
# pip is waiting behind uv, so uv should give up soon on an index that it cannot reach.
IMPATIENT = {"UV_HTTP_CONNECT_TIMEOUT": "5", "UV_HTTP_RETRIES": "1"}

ANOTHER_PYTHON = "Run this with Python 3.11 to 3.14, as in: make PYTHON=python3.13"
WITHOUT_THE_LOCK = "`pip install .` and then `jasa reproduce` draw Figs. 5 to 8 without the lock."


def succeeds(*arguments: str, **variables: str) -> bool:
    """Run a module in .venv. The user's own environment variables win over ``variables``."""
    environment = {**variables, **os.environ}
    return subprocess.call([str(PYTHON), "-m", *arguments], cwd=str(ROOT), env=environment) == 0


def install_with(*installer: str, **variables: str) -> bool:
    steps = [
        ("--require-hashes", "--requirement", "requirements.lock"),
        ("--no-build-isolation", "--editable", "."),
    ]
    return all(succeeds(*installer, *step, **variables) for step in steps)


def pips_mirror() -> "dict[str, str]":
    """The index that pip is configured to use, as a setting for uv, which does not read pip's."""
    listed = subprocess.check_output([str(PYTHON), "-m", "pip", "config", "list"])
    urls = dict(re.findall(r"^(\S+)\.index-url='(.+)'", os.fsdecode(listed), re.MULTILINE))
    for section in (":env:", "install", "global"):
        if section in urls:
            return {"UV_INDEX_URL": urls[section]}
    return {}


def install_packages() -> bool:
    """Install with uv, which is about ten times as fast, or else with pip."""
    has_uv = succeeds(*PIP, "--require-hashes", "--requirement", "scripts/uv-requirements.txt")
    if has_uv and install_with(*UV, **IMPATIENT, **pips_mirror()):
        return True
    print("That did not work with uv. Trying pip, which takes a few minutes.", flush=True)
    return install_with(*PIP)


def compile_packages() -> None:
    """Compile ahead only if Python may not keep the bytecode of what it imports.

    Otherwise the first run compiles just the modules that it needs, which is quicker.
    """
    if sys.dont_write_bytecode:
        their_tests = r"site-packages.*[/\\]tests[/\\]"
        # A file that does not compile, such as a package's template, is no reason to stop.
        succeeds("compileall", "-qq", "-j", "0", "-x", their_tests, str(VENV))


def without_wheels() -> str:
    """This machine's kind, if the lock is known to lack wheels for it, and otherwise ''."""
    system, machine = platform.system(), platform.machine()
    library, version = platform.libc_ver()
    if sys.version_info[:2] > NEWEST:
        return "Python " + platform.python_version()
    if sys.maxsize < 2**32:
        return "a 32-bit Python"
    if (system, machine) == ("Darwin", "x86_64"):
        return "Intel Macs"
    if system == "Windows" and "ARM64" in sys.version:  # An x86-64 Python on Arm has its wheels.
        return "Windows on Arm"
    if library == "glibc" and [int(part) for part in version.split(".")[:2]] < [2, 28]:
        return "Linux with glibc before 2.28"
    return ""


def install() -> None:
    if sys.version_info[:2] < OLDEST:
        sys.exit("error: Python " + platform.python_version() + " is too old. " + ANOTHER_PYTHON)
    print("Installing the pinned packages into .venv (once)", flush=True)
    kind = without_wheels()
    lack = "requirements.lock lacks some wheels for " + kind + ", so those packages must be built."
    if kind:
        print("note: " + lack + " Trying anyway.", flush=True)
    venv.create(str(VENV), clear=True, with_pip=True, symlinks=os.name != "nt")
    if install_packages():
        compile_packages()
    elif kind:
        way_out = ANOTHER_PYTHON if sys.version_info[:2] > NEWEST else WITHOUT_THE_LOCK
        sys.exit("error: set-up stopped at the step above. " + lack + "\n" + way_out)
    else:
        sys.exit("error: set-up stopped at the step above; run the same command to try again")


def bring_up_to_date() -> None:
    # The path is part of the stamp because a virtual environment does not survive being moved.
    digest = hashlib.sha256(os.fsencode(str(ROOT)))
    for name in ("requirements.lock", "pyproject.toml"):
        digest.update((ROOT / name).read_bytes())
    wanted = digest.hexdigest().encode()
    if not (PYTHON.exists() and STAMP.exists() and STAMP.read_bytes() == wanted):
        install()
        STAMP.write_bytes(wanted)
    # DVC refuses to run outside a git repository, as in a downloaded archive, unless told to.
    needs_telling = not (ROOT / ".git").exists() and not (ROOT / ".dvc/config.local").exists()
    if needs_telling and not succeeds("dvc", "config", "--local", "core.no_scm", "true"):
        sys.exit("error: could not tell DVC that this folder is not a git repository")


def main() -> None:
    try:
        bring_up_to_date()
    except KeyboardInterrupt:
        sys.exit("set-up interrupted; run the same command to try again")
    except (OSError, subprocess.CalledProcessError) as error:
        # Windows will not delete a program that is running, such as an activated Python.
        sys.exit("error: could not make .venv. Is it in use, or the disk full? " + str(error))


if __name__ == "__main__":
    main()
