"""Long runs lose nothing: to a signal, a damaged chunk or a full disk."""

import errno
import os
import signal
import subprocess

import pytest
from command import JASA, jasa, wait_until
from in_process import run_serially

from jasa.experiments import schedule
from jasa.experiments.results import write_result

EXPERIMENT = "annotators: 6\nsweep: {subchannels: [4]}\ntrials: 3000\ndesigns: ['gated.py:gated']\n"
# It counts its calls in a file, and stalls partway while the file "stall" exists.
DESIGN = """
import os, time
import jasa

def gated(snr, subchannels, system):
    with open("calls", "a") as calls:
        calls.write(".")
    while os.path.exists("stall") and os.path.getsize("calls") > 1700:
        time.sleep(0.05)
    return jasa.solve(snr, subchannels)
"""


def prepare(folder):
    (folder / "mine.yaml").write_text(EXPERIMENT)
    (folder / "gated.py").write_text(DESIGN)
    return folder


def chunks(folder):
    return sorted(folder.glob(".jasa-cache/*/*.chunk"))


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = prepare(tmp_path_factory.mktemp("unbroken"))
    jasa(folder, "run", "mine.yaml", "--workers", 1, check=True)
    return (folder / "results/mine.csv").read_bytes()


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGKILL], ids=["Ctrl-C", "kill -9"])
def test_the_same_command_resumes(tmp_path, unbroken, sent):
    (prepare(tmp_path) / "stall").touch()
    running = subprocess.Popen(
        [*JASA, "run", "mine.yaml", "--workers", "2"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A test runner in the background ignores Ctrl-C, and would pass that on.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        wait_until(lambda: len(chunks(tmp_path)) >= 2)
    finally:
        os.killpg(running.pid, sent)  # as a terminal does
    errors = running.communicate(timeout=60)[1]
    assert "Traceback" not in errors, errors
    assert running.returncode != 0
    assert not (tmp_path / "results").exists()

    finished = len(chunks(tmp_path))
    (tmp_path / "stall").unlink()
    (tmp_path / "calls").unlink()
    jasa(tmp_path, "run", "mine.yaml", "--workers", 2, check=True)
    assert (tmp_path / "calls").stat().st_size == 3000 - 500 * finished
    assert (tmp_path / "results/mine.csv").read_bytes() == unbroken


@pytest.fixture
def computed(monkeypatch):
    """The first trial of each chunk that is really solved."""
    starts, do_task = [], schedule.do_task
    monkeypatch.setattr(schedule, "do_task", lambda t: starts.append(t.trials.start) or do_task(t))
    return starts


def run(cache, trials):
    settings = {"annotators": 6, "sweep": {"subchannels": [4]}, "trials": trials}
    return run_serially(settings, cache=cache)


def test_more_trials_reuse_the_earlier_ones(tmp_path, computed):
    run(tmp_path, 20_000)
    longer = run(tmp_path, 35_000)
    assert computed == [0, 10_000, 20_000, 30_000]
    assert longer.equals(run(None, 35_000))


@pytest.mark.parametrize(
    "damage", [lambda b: b[:-3], lambda b: b"", lambda b: b.replace(b"[10000]", b"[9999]")]
)
def test_a_damaged_chunk_is_recomputed(tmp_path, computed, damage):
    first = run(tmp_path, 30_000)
    (chunk,) = tmp_path.glob("*/10000-*")
    chunk.write_bytes(damage(chunk.read_bytes()))
    assert run(tmp_path, 30_000).equals(first)
    assert computed == [0, 10_000, 20_000, 10_000]


def test_a_full_disk_leaves_the_old_result_whole(tmp_path, monkeypatch):
    write_result(run(None, 10), path := tmp_path / "result.csv")
    before = path.read_bytes()

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space left.*result\.csv"):
        write_result(run(None, 20), path)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]
