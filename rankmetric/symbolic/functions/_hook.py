"""Lets ``sympy.simplify`` see whole sums and products of special functions.

SymPy asks only the outermost node for ``_eval_simplify``, and Add, Mul and Pow have none. A rule
such as q-Pascal spans several terms, so no method of a function could apply it. The attribute
below exists only on expressions that hold a special function; SymPy treats all others as before.
"""

from collections.abc import Callable
from contextvars import ContextVar
from functools import partial
from typing import Any

import sympy

from rankmetric._supply import supplied

_running = ContextVar("simplifying_special_functions", default=False)


def _simplify(expr: sympy.Expr, **options: Any) -> sympy.Expr:
    token = _running.set(True)
    try:
        return supplied("simplify")(expr, **options)
    finally:
        _running.reset(token)


class _Simplifier:
    def __init__(self, kind: type) -> None:
        self._kind = kind

    def __get__(self, expr: Any, owner: type) -> Callable[..., sympy.Expr]:
        if expr is None or _running.get() or not expr.has(self._kind):
            raise AttributeError("_eval_simplify")
        return partial(_simplify, expr)


def teach_simplify(kind: Any) -> None:
    """Route ``sympy.simplify`` through this package for expressions that hold a ``kind``."""
    for node in (sympy.Add, sympy.Mul, sympy.Pow, kind):
        if not hasattr(node, "_eval_simplify"):
            node._eval_simplify = _Simplifier(kind)
