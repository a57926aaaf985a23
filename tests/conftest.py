"""Tests draw the same examples on every run, and ignore the caller's choice of workers."""

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "repeatable",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")


@pytest.fixture(autouse=True)
def _local_defaults(monkeypatch):
    """The user's own scheduler must never receive a test's tasks."""
    monkeypatch.delenv("JASA_SCHEDULER", raising=False)
    monkeypatch.delenv("JASA_WORKERS", raising=False)
