"""FLINT's working precision, which all threads share."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

_lock = threading.RLock()


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Compute enclosures to ``bits`` bits, while other threads wait to do so."""
    with _lock, ctx.workprec(bits):
        yield


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    # The thread that holds the lock does not exist in a forked child.
    os.register_at_fork(after_in_child=_renew_lock)
