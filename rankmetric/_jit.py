"""Compiling kernels with numba, with a disk cache where one can be written."""

import threading
from collections.abc import Callable
from time import monotonic
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def kernel(**options: Any) -> Callable[[Kernel], Kernel]:
    """Return ``numba.njit(cache=True, **options)``, but with no cache if no folder for it is writable."""

    def decorate(function: Kernel) -> Kernel:
        try:
            return cast(Kernel, numba.njit(cache=True, **options)(function))
        except (RuntimeError, OSError):
            return cast(Kernel, numba.njit(**options)(function))

    return decorate


class _Clock(threading.local):
    depth = 0
    started = total = 0.0


class _CompilerWatch(event.Listener):
    def on_start(self, _: event.Event) -> None:
        if not _clock.depth:
            _clock.started = monotonic()
        _clock.depth += 1

    def on_end(self, _: event.Event) -> None:
        _clock.depth = max(0, _clock.depth - 1)
        if not _clock.depth:
            _clock.total += monotonic() - _clock.started


_clock = _Clock()
event.register("numba:compiler_lock", _CompilerWatch())


def working_seconds() -> float:
    """Return the time on a clock that stands still while this thread compiles or loads a kernel."""
    return monotonic() - _clock.total
