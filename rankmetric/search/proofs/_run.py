"""The clock and the progress lines of one search."""

import sys
from math import inf
from time import monotonic

from rankmetric._arguments import LimitError

REPORT_INTERVAL = 5.0


class OutOfTimeError(Exception):
    """Unwinds a search whose time is up, so that no caller can mistake it for a finished one."""


class Run:
    """A time limit in seconds, or none, and the steps of the argument so far."""

    def __init__(self, seconds: float | None = None, progress: bool = False) -> None:
        self._start = self._reported = monotonic()
        self.steps: list[str] = []
        self._seconds, self._progress = inf if seconds is None else seconds, progress
        self._activity = "searching"

    @property
    def elapsed(self) -> float:
        return monotonic() - self._start

    @property
    def seconds_left(self) -> float:
        return self._seconds - self.elapsed

    def tick(self, activity: str | None = None) -> None:
        """Stop the search if its time is up, and now and then say what it is doing."""
        now = monotonic()
        self._activity = activity or self._activity
        if now - self._start >= self._seconds:
            raise OutOfTimeError
        if now - self._reported >= REPORT_INTERVAL:
            self._report(self._activity)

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
        self._reported = monotonic()
        if self._progress:
            print(f"{self.elapsed:6.1f} s  {line}", file=sys.stderr, flush=True)


def confirm(condition: bool, claim: str) -> None:
    """Stop with an error, even under ``python -O``, if a cross-check fails."""
    if not condition:
        raise RuntimeError(f"a cross-check of the exhaustive search failed: {claim}")
