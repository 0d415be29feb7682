"""Ctrl-C that arrives as KeyboardInterrupt, whatever code it lands in."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

RETRY_SECONDS = 0.01


class _Handler:
    pressed = False

    def __call__(self, *_: Any) -> None:
        self.pressed = True
        raise KeyboardInterrupt


@contextmanager
def interruptible() -> Iterator[None]:
    """Make Ctrl-C leave the block as KeyboardInterrupt. Code that catches it needs such a block of its own.

    numba turns one that lands in its glue code into SystemError, and Python drops one that lands in a
    callback of LLVM or in a finaliser. A handler that the caller has installed is left in place.
    """
    before = signal.getsignal(signal.SIGINT)
    is_ours = before is signal.default_int_handler or isinstance(before, _Handler)
    if not is_ours or threading.current_thread() is not threading.main_thread():
        yield
        return
    handler, report, retries = _Handler(), sys.unraisablehook, []

    def on_dropped(dropped: Any) -> None:
        if not handler.pressed:
            report(dropped)
        elif issubclass(dropped.exc_type, KeyboardInterrupt):
            retries.append(threading.Timer(RETRY_SECONDS, _thread.interrupt_main))
            retries[-1].start()

    signal.signal(signal.SIGINT, handler)
    sys.unraisablehook = on_dropped
    try:
        yield
    except Exception:
        if not handler.pressed:
            raise
    finally:
        for retry in retries:
            retry.cancel()
        sys.unraisablehook = report
        signal.signal(signal.SIGINT, before)
    if handler.pressed:
        raise KeyboardInterrupt
