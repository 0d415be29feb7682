"""A cache that is bounded by the bytes that it holds, since one exact count may have a million bits."""

import sys
from collections.abc import Callable
from threading import Lock
from typing import Any, TypeVar, cast

import cachetools

_Function = TypeVar("_Function", bound=Callable[..., Any])
#: An allowance for the key and the bookkeeping of one entry.
_ENTRY_BYTES = 400


def size_in_bytes(value: Any) -> int:
    """Estimate the memory of numbers, NumPy arrays, objects with ``nbytes``, and containers of these."""
    if hasattr(value, "bit_length"):
        return 32 + value.bit_length() // 8
    if hasattr(value, "nbytes"):
        return 128 + int(value.nbytes)
    if isinstance(value, dict):
        return sys.getsizeof(value) + sum(map(size_in_bytes, value.items()))
    if isinstance(value, tuple | list | set | frozenset):
        return sys.getsizeof(value) + sum(map(size_in_bytes, value))
    return sys.getsizeof(value)


def bounded_cache(
    megabytes: int, size: Callable[[Any], int] = size_in_bytes
) -> Callable[[_Function], _Function]:
    """Return a decorator like ``lru_cache``. A result larger than the whole cache is not kept."""

    def decorate(function: _Function) -> _Function:
        held: Any = cachetools.LRUCache(megabytes << 20, lambda value: _ENTRY_BYTES + size(value))
        return cast(_Function, cachetools.cached(held, lock=Lock())(function))

    return decorate
