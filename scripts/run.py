"""Set up .venv if need be, and run a command in it. Needs no make and no activation.

python scripts/run.py figures   recompute the figures, and write results/report.html
python scripts/run.py lab       open the first lesson in JupyterLab
python scripts/run.py test      ruff, mypy and pytest
python scripts/run.py check     the slow tests
python scripts/run.py verify    recompute in a scratch copy, and compare with expected/

Further arguments go to pytest or JupyterLab. Any other command is one of `python -m replication`.
"""

import os
import signal
import subprocess
import sys

import bootstrap

LINT = [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"]]


def modules_to_run(command: str, *arguments: str) -> "list[list[str]]":
    """Each step of a command, as the arguments of ``python -m``."""
    if command == "test":
        return [*LINT, ["pytest", "-q", "-n", "2", "--dist", "worksteal", *arguments]]
    if command == "check":
        return [["pytest", "-q", "-m", "release", *arguments]]
    if command == "lab":
        # Containers often run as root.
        options = ["--ServerApp.root_dir=.", "--allow-root"]
        return [["jupyterlab", "notebooks/start.ipynb", *options, *arguments]]
    return [["replication", command, *arguments]]


def activated() -> "dict[str, str]":
    """DVC's stages run the first python on PATH, and Jupyter the first kernel called python3."""
    path = os.pathsep.join([str(bootstrap.PYTHON.parent), *os.get_exec_path()])
    return {**os.environ, "PATH": path, "JUPYTER_PATH": str(bootstrap.VENV / "share/jupyter")}


def main(arguments: "list[str]") -> int:
    if not arguments or arguments[0] in ("-h", "--help"):
        print(__doc__)
        return 0 if arguments else 2
    bootstrap.main()
    # Ctrl-C reaches the step too. Wait while it tidies up, where Python would kill it.
    signal.signal(signal.SIGINT, lambda *_: None)
    for step in modules_to_run(*arguments):
        command = [str(bootstrap.PYTHON), "-m", *step]
        status = subprocess.call(command, cwd=str(bootstrap.ROOT), env=activated())
        if status:
            return status
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
