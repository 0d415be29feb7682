"""Limits, threads and progress for long exact computations."""

import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from rankmetric._arguments import LimitError, as_integer, unknown_name
from rankmetric.codes.space._checks import approximate

Task = TypeVar("Task")
Result = TypeVar("Result")

DEFAULT_LIMIT = 10**12
DEFAULT_MEMORY = 256 * 2**20
STEPS_PER_SECOND = 10**9
SMALLEST_THREADED_JOB = 10**7
METHODS = ("auto", "syndromes", "columns", "projections")
QUIET_SECONDS = 2
LOG_SECONDS = 10


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def as_limit(limit: Any) -> int | None:
    """Return a limit on steps as an integer, or None for no limit. 1e14 and inf are welcome."""
    if limit is None or limit == float("inf"):
        return None
    return as_integer(int(limit) if isinstance(limit, float) and limit.is_integer() else limit, "limit", 0)


def describe_cost(steps: int) -> str:
    """Return a number of steps with the time that it roughly takes."""
    seconds = steps // STEPS_PER_SECOND
    text = f"about {approximate(steps)} steps"
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{text} (roughly {approximate(seconds // length)} {unit} of one core)"
    return text


def check_cost(job: str, steps: int, limit: int | None) -> None:
    """Refuse a job that is past the limit."""
    if limit is not None and steps > limit:
        raise LimitError(f"{job} takes {describe_cost(steps)}; the limit is {approximate(limit)} steps")


@dataclass
class Options:
    """The keyword arguments that the covering methods share."""

    method: str = "auto"
    limit: int | None = DEFAULT_LIMIT
    memory: int = DEFAULT_MEMORY
    threads: int = 0
    progress: bool | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise ValueError(unknown_name("method", self.method, METHODS))
        self.limit = as_limit(self.limit)
        self.memory = as_integer(self.memory, "memory", 8)
        self.threads = as_integer(self.threads, "threads", 0) or available_cores()
        if self.progress is None:
            self.progress = sys.stderr is not None and sys.stderr.isatty()


class Progress:
    """A line on stderr that appears once a job has run for a while."""

    def __init__(self, label: str, total: int, shown: bool) -> None:
        self.label, self.total, self.done = label, total, 0
        self._started = time.monotonic()
        self._due = self._started + QUIET_SECONDS if shown else float("inf")
        self._open_line = False

    def show(self) -> None:
        now = time.monotonic()
        if now >= self._due:
            self._open_line = sys.stderr.isatty()
            self._due = now + (0.5 if self._open_line else LOG_SECONDS)
            line = f"{self.label}: {self.done / self.total:.1%} after {now - self._started:.0f} s"
            print(line, end="\r" if self._open_line else "\n", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._open_line:
            print("\x1b[K", end="", file=sys.stderr, flush=True)


@contextmanager
def running(
    work: Callable[[Task, threading.Event], Result],
    tasks: Iterable[Task],
    cost: int,
    threads: int,
    progress: Progress,
) -> Iterator[Iterator[Result]]:
    """Give the results of ``work`` in order. Leaving the block, as on Ctrl-C, sets its stop event.

    ``work`` must look at the event often. What it returns once the event is set is never seen.
    """
    stop = threading.Event()
    if cost < SMALLEST_THREADED_JOB:
        yield (work(task, stop) for task in tasks)
        return

    def finish(future: Future[Result]) -> Result:
        while not wait([future], timeout=0.2).done:
            progress.show()
        progress.show()
        return future.result()

    def results() -> Iterator[Result]:
        pending: deque[Future[Result]] = deque()
        for task in tasks:
            pending.append(pool.submit(work, task, stop))
            if len(pending) > 4 * threads:
                yield finish(pending.popleft())
        yield from map(finish, pending)

    pool = ThreadPoolExecutor(threads)
    try:
        yield results()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
        progress.close()
