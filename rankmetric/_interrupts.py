"""Ctrl-C that arrives as KeyboardInterrupt, whatever code it lands in."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

RETRY_SECONDS = 0.01


@contextmanager
def interruptible() -> Iterator[None]:
    """Make Ctrl-C leave the block as KeyboardInterrupt. Nothing within the block may catch it.

    numba turns one that lands in its glue code into SystemError, and Python drops one that lands in a
    callback of LLVM or in a finaliser. A handler that the caller has installed is left in place.
    """
    if (
        threading.current_thread() is not threading.main_thread()
        or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
    ):
        yield
        return
    pressed, report, retries = False, sys.unraisablehook, []

    def on_interrupt(*_: Any) -> None:
        nonlocal pressed
        pressed = True
        raise KeyboardInterrupt

    def on_dropped(dropped: Any) -> None:
        if not pressed:
            report(dropped)
        elif issubclass(dropped.exc_type, KeyboardInterrupt):
            retries.append(threading.Timer(RETRY_SECONDS, _thread.interrupt_main))
            retries[-1].start()

    signal.signal(signal.SIGINT, on_interrupt)
    sys.unraisablehook = on_dropped
    try:
        yield
    except Exception:
        if not pressed:
            raise
    finally:
        for retry in retries:
            retry.cancel()
        sys.unraisablehook = report
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if pressed:
        raise KeyboardInterrupt
