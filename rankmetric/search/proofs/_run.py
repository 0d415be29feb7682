"""The clock, the progress lines and the resumable loops of one search."""

import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from math import inf
from typing import Any, TypeVar
from zlib import crc32

from rankmetric._arguments import LimitError
from rankmetric._jit import working_seconds
from rankmetric.search.proofs._ledger import SECONDS, Ledger

Item = TypeVar("Item")
Numbers = tuple[int, ...]
REPORT_INTERVAL = 5.0


class OutOfTimeError(Exception):
    """Unwinds a search whose time is up, so that no caller can mistake it for a finished one."""


def _loop_note(count: int, digest: int, found: list[Numbers], size: int) -> tuple:
    return count, digest, found[:size]


class Run:
    """A time limit in seconds, or none, and the steps of the argument so far.

    The clock does not count compilation, nor the way back to where the ledger says an earlier run stopped.
    """

    def __init__(
        self,
        seconds: float | None = None,
        progress: bool = False,
        ledger: Ledger | None = None,
        target: str = "",
    ) -> None:
        self._start = self._reported = working_seconds()
        self.steps: list[str] = []
        self._seconds, self._progress = inf if seconds is None else seconds, progress
        self._activity, self._ledger = "searching", ledger
        self._earlier = self.recall(f"{SECONDS} {target}") or 0.0
        self._is_catching_up = self._earlier > 0
        self.note(f"{SECONDS} {target}", lambda: self.total_seconds)
        if self._is_catching_up:
            self._report(f"going on after {self._earlier:.1f} s of earlier work")

    @property
    def elapsed(self) -> float:
        return 0.0 if self._is_catching_up else working_seconds() - self._start

    @property
    def total_seconds(self) -> float:
        """The time of this run and the earlier ones."""
        return self._earlier + self.elapsed

    @property
    def seconds_left(self) -> float:
        return self._seconds - self.elapsed

    def tick(self, activity: str | None = None) -> None:
        """Stop the search if its time is up, and now and then save it and say what it is doing."""
        self._activity = activity or self._activity
        if self.seconds_left <= 0:
            raise OutOfTimeError
        if working_seconds() - self._reported >= REPORT_INTERVAL:
            self._report(self._activity)
        if self._ledger:
            self._ledger.save_if_due()

    def recall(self, name: str) -> Any:
        """Return what this run or an earlier one noted, or None."""
        return self._ledger and self._ledger.recall(name)

    def note(self, name: str, content: Callable[[], Any]) -> None:
        """Keep something for a later run."""
        if self._ledger:
            self._ledger.note(name, content)

    def break_new_ground(self) -> None:
        """Start the clock of a resumed run."""
        if self._is_catching_up:
            self._start, self._is_catching_up = working_seconds(), False

    def each(
        self,
        name: str,
        items: Iterable[Item],
        work: Callable[[Item], Iterable[Numbers]],
        nested: bool = False,
    ) -> Iterator[Numbers]:
        """Yield what ``work`` yields for each item, but from the ledger for those that were finished before.

        The items and their results must be the same in every run. A ``nested`` loop is part of the work of
        another, which keeps its results once it has ended.
        """
        if not self._ledger:
            yield from (result for item in items for result in work(item))
            return
        done, expected, found = self.recall(name) or (0, 0, [])
        found = list(found)
        yield from map(tuple, found)
        count = digest = 0
        for count, item in enumerate(items, start=1):
            digest = crc32(repr(item).encode(), digest)
            if count == done and digest != expected:
                break
            if count > done:
                self.break_new_ground()
                for result in work(item):
                    found.append(result)
                    yield result
                self.note(name, partial(_loop_note, count, digest, found, len(found)))
        if count < done or (count == done and digest != expected):
            raise ValueError(f"{self._ledger.path} does not match this search; remove it to start afresh")
        if nested:
            self._ledger.forget(name)

    def require_time_limit(self, cost: str) -> None:
        """Refuse a search that might never end, unless a time limit will end it."""
        if self._seconds == inf:
            raise LimitError(f"{cost}; give a time limit to try all the same")

    def conclude(self, step: str) -> None:
        """Note a finished step of the argument."""
        if step not in self.steps:
            self.steps.append(step)
            self._report(step)

    def _report(self, line: str) -> None:
        self._reported = working_seconds()
        if self._progress:
            print(f"{self.elapsed:6.1f} s  {line}", file=sys.stderr, flush=True)


def confirm(condition: bool, claim: str) -> None:
    """Stop with an error, even under ``python -O``, if a cross-check fails."""
    if not condition:
        raise RuntimeError(f"a cross-check of the exhaustive search failed: {claim}")
