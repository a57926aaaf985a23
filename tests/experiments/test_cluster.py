"""The Dask back end, against a real scheduler and real worker processes on loopback."""

import logging
import os
import signal
import socket
import subprocess
import time
from pathlib import Path

import psutil
import pytest
from command import JASA, wait_until
from distributed import LocalCluster
from in_process import run_serially

import jasa
from jasa.experiments import cluster
from jasa.experiments.results import write_result

SETTINGS = {"annotators": 6, "sweep": {"subchannels": [4, 8]}, "trials": 3000}


def run(**options):
    return run_serially(SETTINGS, **options)


@pytest.fixture
def dask():
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False, "allowed_failures": 1},
        silence_logs=logging.CRITICAL,
    ) as started:
        yield started


def test_the_bytes_are_those_of_a_serial_run_even_if_a_worker_is_killed(dask, tmp_path):
    folder, parent = str(tmp_path), os.getpid()

    def mine(snr, subchannels, system):
        Path(folder, f"pid-{os.getpid()}").touch()
        try:
            Path(folder, "kill").unlink()  # only one worker can succeed in this
        except FileNotFoundError:
            return jasa.solve(snr, subchannels)
        assert os.getpid() != parent
        os.kill(os.getpid(), signal.SIGKILL)

    def written(**options):
        write_result(run(designs=["optimal", mine], **options), tmp_path / "result.csv")
        return (tmp_path / "result.csv").read_bytes()

    on_dask = written(scheduler=dask.scheduler_address)
    assert not (tmp_path / f"pid-{parent}").exists()
    (tmp_path / "kill").touch()
    assert written(scheduler=dask.scheduler_address) == on_dask
    assert not (tmp_path / "kill").exists()
    assert written() == on_dask


@pytest.mark.filterwarnings("error:.*keeps state")
def test_a_slow_design_is_not_blamed_for_the_random_numbers_that_dask_draws(dask):
    def slow(snr, subchannels, system):
        time.sleep(1)
        return jasa.solve(snr, subchannels)

    result = run(designs=["optimal", slow], scheduler=dask.scheduler_address, trials=1)
    assert result.groupby("subchannels")["mean"].nunique().eq(1).all()


def test_an_error_in_a_design_comes_back_as_itself(dask):
    with pytest.raises(ValueError, match=r"trial 0.*ZeroDivisionError"):
        run(designs=[lambda *_: 1 // 0], scheduler=dask.scheduler_address, trials=10)


def test_a_task_that_keeps_killing_its_worker_is_an_error(dask):
    with pytest.raises(ChildProcessError, match="killed every worker"):
        run(designs=[lambda *_: os._exit(1)], scheduler=dask.scheduler_address, trials=10)


def test_a_cluster_without_workers_is_an_error(dask, monkeypatch):
    monkeypatch.setattr(cluster, "IDLE_SECONDS", 1)
    dask.scale(0)
    wait_until(lambda: not dask.scheduler.workers)
    with pytest.raises(ChildProcessError, match="no workers"):
        run(scheduler=dask.scheduler_address)


def test_an_unreachable_scheduler_is_an_error(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))  # ours, and not listening
        with pytest.raises(ConnectionError, match="cannot reach a Dask scheduler"):
            run(scheduler=f"tcp://127.0.0.1:{held.getsockname()[1]}")


def test_a_local_cluster_listens_on_loopback_alone(tmp_path):
    (tmp_path / "mine.yaml").write_text(str(SETTINGS | {"trials": 10**6}))
    command = [*JASA, "run", "mine.yaml", "--scheduler", "local", "--workers", "2"]
    running, hosts = psutil.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL), set()
    while running.poll() is None:
        try:
            for process in (running, *running.children(recursive=True)):
                hosts |= {c.laddr.ip for c in process.net_connections() if c.status == "LISTEN"}
        except psutil.Error:  # it has just ended
            pass
        time.sleep(0.1)
    assert hosts == {"127.0.0.1"}
    write_result(run(trials=10**6), tmp_path / "serial.csv")
    assert (tmp_path / "results/mine.csv").read_bytes() == (tmp_path / "serial.csv").read_bytes()


def test_a_dead_worker_without_dask_is_an_error():
    with pytest.raises(ChildProcessError, match="worker process died"):
        run(designs=[lambda *_: os._exit(1)], workers=2)
