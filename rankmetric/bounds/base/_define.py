"""For defining a bound: the decorator and the terms that most formulas share."""

import inspect
from collections.abc import Callable
from typing import Any

from sympy import Basic, Expr, Gt, Le, Lt, Max, Min

from rankmetric.bounds.base._bound import Bound, Side, Statement
from rankmetric.bounds.base._catalog import register
from rankmetric.geometry import ball_intersection, ball_volume
from rankmetric.symbolic import m, n, q, rho

#: 0 < rho < n <= m, which most results assume.
PROPER: tuple[Basic, ...] = (
    Gt(rho, 0, evaluate=False),
    Lt(rho, n, evaluate=False),
    Le(n, m, evaluate=False),
)
SPACE_SIZE = q ** (m * n)


def bound(
    side: Side, letter: str, reference: str, *, optimiser: Callable[..., Any] | None = None, **options: Any
) -> Callable[[Callable[[], Statement]], Bound]:
    """Register a function that returns a ``Statement``. It lends its name, and its docstring as summary."""

    def decorate(state: Callable[[], Statement]) -> Bound:
        summary = " ".join((inspect.getdoc(state) or "").split())
        return register(
            Bound(state.__name__, side, letter, reference, summary, state, _optimiser=optimiser, **options)
        )

    return decorate


def volume(radius: Any) -> Expr:
    """Return the paper's v(radius)."""
    return ball_volume(q, m, n, radius)


def overlap_at(distance: Any) -> Expr:
    """Return the paper's I(rho, distance)."""
    return ball_intersection(q, m, n, rho, rho, distance)


def least(*options: Any) -> Expr:
    """Return the minimum, without SymPy's slow attempt to order symbolic options."""
    return Min(*options, evaluate=False)


def greatest(*options: Any) -> Expr:
    """Return the maximum, without SymPy's slow attempt to order symbolic options."""
    return Max(*options, evaluate=False)
