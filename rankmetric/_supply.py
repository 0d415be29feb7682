"""What a higher layer supplies to a lower one, so that no import runs upwards.

A package names its suppliers in its ``__init__``, which runs before any of its files.
Each loads on first use.
"""

from functools import cache
from pkgutil import resolve_name
from typing import Any

_suppliers: dict[str, str] = {}


def supply(**suppliers: str) -> None:
    """Register suppliers, each as ``job="module:function"``."""
    _suppliers.update(suppliers)


@cache
def supplied(job: str) -> Any:
    """Return the function that does ``job``."""
    return resolve_name(_suppliers[job])
