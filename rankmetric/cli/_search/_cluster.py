"""A Dask cluster as an executor whose trials fail, and do not wait for ever, once the cluster is lost."""

import logging
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from time import monotonic
from typing import Any

CONNECT_SECONDS = 10
#: Long enough for Dask to start a worker again.
WORKERLESS_SECONDS = 20
SILENT_SECONDS = 60
POLL_SECONDS = 0.5


class Cluster(Executor):
    """Dask runs the trials of a lost worker again, so only the loss of the last one ends the search."""

    def __init__(self, client: Any) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._no_scheduler = f"the Dask scheduler at {client.scheduler.address} was lost"
        self._pending: set[Future] = set()
        self._loss: str | None = None
        self._closed = threading.Event()
        self.threads = sum(client.nthreads().values())
        threading.Thread(target=self._watch, daemon=True).start()

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future:
        """Run a function on a worker."""
        if self._loss or self._client.status != "running":
            raise ConnectionError(self._loss or self._no_scheduler)
        remote, future = self._executor.submit(function, *args, **kwargs), Future[Any]()
        self._pending.add(future)
        future.add_done_callback(self._pending.discard)
        future.add_done_callback(lambda _: remote.cancel())
        remote.add_done_callback(lambda _: self._pass_on(remote, future))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stop watching. The client belongs to the caller."""
        self._closed.set()

    def _pass_on(self, remote: Future, future: Future) -> None:
        with suppress(InvalidStateError):
            if remote.cancelled():
                future.set_exception(ConnectionError(self._no_scheduler))
            elif remote.exception():
                future.set_exception(remote.exception())
            else:
                future.set_result(remote.result())

    def _watch(self) -> None:
        answered = monotonic()
        staffed = answered if self.threads else float("inf")
        while not self._closed.wait(POLL_SECONDS):
            # Dask has no common class for a closed client, a broken stream and a timeout.
            with suppress(Exception):
                workers, answered = self._client.nthreads(callback_timeout=2), monotonic()
                staffed = answered if workers else staffed
            if self._client.status != "running" or monotonic() - answered > SILENT_SECONDS:
                self._loss = self._no_scheduler
            elif answered - staffed > WORKERLESS_SECONDS:
                self._loss = "every worker of the Dask cluster was lost"
            for future in list(self._pending) if self._loss else ():
                with suppress(InvalidStateError):
                    future.set_exception(ConnectionError(self._loss))


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    """Give the cluster of a scheduler, with the log of Dask, which reports a loss at length, turned off."""
    try:
        from distributed import Client
    except ImportError:
        raise ImportError("--scheduler needs Dask: pip install 'rankmetric[dask]'") from None
    if not address.strip():
        raise ValueError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    disabled = logging.root.manager.disable
    logging.disable()
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        try:
            with Cluster(client) as cluster:
                if not cluster.threads:
                    print("the cluster has no workers yet", file=sys.stderr)
                yield cluster
        finally:
            # A failure to say goodbye must not hide the result.
            with suppress(Exception):
                client.close(timeout=2)
    finally:
        logging.disable(disabled)
