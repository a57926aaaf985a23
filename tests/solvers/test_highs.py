"""The call to HiGHS gives the same answer in a child process, and leaves none behind."""

import ctypes
import os
import signal
import time

import numpy as np
import psutil
import pytest
from scipy.optimize import milp
from scipy.sparse import csr_array

from jasa.extensions import highs

KNAPSACK = [5, 4, 4], csr_array([[3, 2, 2]]), [4]


def hard_program():
    """Many knapsack constraints at once, which HiGHS does not finish in minutes."""
    weights = np.random.default_rng(0).integers(1, 1000, (60, 500))
    return weights.mean(axis=0).round(), csr_array(weights), weights.sum(axis=1) // 4


def children():
    return set(psutil.Process().children())


@pytest.mark.parametrize("small", [100, 0], ids=["here", "in a child"])
def test_the_optimum_is_found_and_proven_in_silence(small, monkeypatch, capfd):
    monkeypatch.setattr(highs, "_SMALL", small)
    answer = highs.maximise(*KNAPSACK, deadline=np.inf)
    assert (answer.chosen.tolist(), answer.finished) == ([False, True, True], True)
    assert 8 <= answer.bound < 8.01
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("seconds", [-1, 0.01])
def test_a_deadline_ends_the_search_without_a_proof(seconds):
    before = children()
    assert not highs.maximise(*hard_program(), time.monotonic() + seconds).finished
    assert children() <= before


@pytest.mark.skipif(not hasattr(signal, "SIGALRM"), reason="it needs the timers of POSIX")
def test_ctrl_c_kills_the_child():
    before, running = children(), []

    def interrupt(*_):
        running.extend(children() - before)
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, 1)
    try:
        with pytest.raises(KeyboardInterrupt):
            highs.maximise(*hard_program(), time.monotonic() + 60)
    finally:
        signal.alarm(0)
        signal.signal(signal.SIGALRM, previous)
    (child,) = running
    assert child.wait(timeout=30) in (-signal.SIGKILL, None)


def test_what_highs_prints_stays_off_the_standard_output(monkeypatch, capfd):
    def talkative(*arguments, **options):
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).putchar(ord("!"))
        return milp(*arguments, **options)

    monkeypatch.setattr("scipy.optimize.milp", talkative)
    assert highs.maximise([1], csr_array([[1]]), [1], time.monotonic() + 60).finished
    assert capfd.readouterr() == ("", "!")
