"""For defining a bound: the decorator, a base for optimisers, and the terms that most formulas share."""

import inspect
from collections.abc import Callable
from typing import Any, ClassVar

from flint import fmpz
from sympy import Basic, Expr, Gt, Le, Lt, Max, Min

from rankmetric.bounds._bound import Bound, Side, Statement
from rankmetric.bounds._catalog import register
from rankmetric.geometry._counts import Notation, SpaceFunction, ball_intersection, ball_volume
from rankmetric.symbolic._symbols import m, n, q, rho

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


class BestChoice(SpaceFunction):
    """The best value of a bound's parameter, as a function of the cell."""

    parameters = ("q", "m", "n", "rho")
    # Never is_positive: SymPy probes a positive integer function at q = 1.
    is_nonnegative = True
    #: The name of the parameter.
    letter: ClassVar[str]
    #: Gives the choice for 0 < rho < n <= m.
    _choose: ClassVar[Callable[..., Any]]
    #: The value at every other cell, where the bound does not apply.
    _elsewhere: ClassVar[int] = 0

    @classmethod
    def _kernel(cls, *args: Any) -> Any:
        q, m, n, rho = map(int, args)
        return fmpz(cls._choose(q, m, n, rho) if 0 < rho < n <= m else cls._elsewhere)

    def _notation(self) -> Notation:
        return rf"{self.letter}_{{\mathrm{{best}}}}", f"{self.letter}_best", (), (*self._space, self.args[3])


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
