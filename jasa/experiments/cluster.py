"""joblib's Dask back end, made to end in an error wherever it would otherwise wait for ever."""

import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager
from types import ModuleType
from typing import Any

from distributed import Client, KilledWorker, LocalCluster
from distributed.utils import silence_logging_cmgr
from joblib._dask import DaskDistributedBackend

CONNECT_SECONDS = 10
IDLE_SECONDS = 60  # how long the cluster may be without any worker
_LOOPBACK = "127.0.0.1"
_RESUME = "finished chunks are kept, and the same command resumes"


@contextmanager
def dask_backend(scheduler: str, workers: int) -> Iterator["_Backend"]:
    """A back end on the scheduler at this address, or on a new cluster if it is "local"."""
    with ExitStack() as stack:
        # Dask logs a traceback for each failure that is raised here as one line.
        stack.enter_context(silence_logging_cmgr(logging.CRITICAL))
        address: Any = scheduler
        if scheduler == "local":
            stack.enter_context(_without_the_script())
            address = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host=_LOOPBACK,
                dashboard_address=f"{_LOOPBACK}:0",
                worker_dashboard_address=f"{_LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
                # The workers leave Ctrl-C to this process, which stops them.
                preload=["import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\n"],
            )
            stack.enter_context(address)
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise ConnectionError(
                f"cannot reach a Dask scheduler at {scheduler}: {error}"
            ) from None
        stack.callback(client.close)
        backend = _Backend(client)
        stop = threading.Event()
        stack.callback(stop.set)
        threading.Thread(target=backend.watch, args=(stop,), daemon=True).start()
        yield backend


class _Backend(DaskDistributedBackend):  # type: ignore[misc]
    """Tells joblib of tasks that will never finish, which the stock back end does not."""

    def __init__(self, client: Client) -> None:
        super().__init__(client=client)
        self._waiting: dict[Future[Any], Callable[[Any], None]] = {}
        self._failure: OSError | None = None

    def effective_n_jobs(self, n_jobs: int) -> int:
        # At 1, joblib would run the tasks here instead; at 0, workers may still be starting.
        return max(2, sum(self.client.nthreads().values()))

    def submit(self, func: Callable[[], Any], callback: Callable[[Any], None]) -> Future[Any]:
        future = super().submit(func, callback)
        self._waiting[future] = callback
        future.add_done_callback(self._done)
        return future

    def _done(self, future: Future[Any]) -> None:
        if isinstance(error := future.exception(), KilledWorker):
            self._fail("a task killed every worker it ran on, by a crash or for lack of memory")
        elif error is not None:
            self._fail(f"a worker could not run its task ({error!r}); has it this version of jasa?")
        self._waiting.pop(future, None)

    def _fail(self, cause: str) -> None:
        self._failure = self._failure or ChildProcessError(f"{cause}; {_RESUME}")
        for future in list(self._waiting):
            if callback := self._waiting.pop(future, None):
                callback(None)

    def retrieve_result_callback(self, out: Any) -> Any:
        if self._failure:
            raise self._failure
        if isinstance(out, CancelledError):  # Dask cancels the tasks of a lost scheduler
            raise ChildProcessError(f"the Dask scheduler was lost; {_RESUME}")
        return super().retrieve_result_callback(out)

    def watch(self, stop: threading.Event) -> None:
        """Fail the run if the cluster stays without workers, or stops answering."""
        last_seen = time.monotonic()
        while not stop.wait(1):
            try:
                if self.client.nthreads(callback_timeout=CONNECT_SECONDS):
                    last_seen = time.monotonic()
                elif time.monotonic() - last_seen > IDLE_SECONDS:
                    self._fail(f"the Dask cluster has had no workers for {IDLE_SECONDS} s")
            except Exception:
                self._fail("the Dask scheduler was lost")


@contextmanager
def _without_the_script() -> Iterator[None]:
    """Hide the user's script, which each new worker would otherwise run again from its top."""
    script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script
