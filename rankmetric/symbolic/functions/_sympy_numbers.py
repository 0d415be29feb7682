"""Counts that are too long for a float, or for Python to print.

Sage coerces a number into its symbolic ring only if the name of its module has "sympy" in it.
"""

import sys
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import sympy
from sympy.printing.pretty.stringpict import prettyForm

from rankmetric._integers import digits
from rankmetric.pickles import pickled_as

_FLOAT_BITS = sys.float_info.max_exp - 1
_ARITHMETIC = ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow")


class _SameKind(type):
    def __ne__(cls, other: object) -> bool:
        # Inside an expression, SymPy calls two numbers unequal if ``type(a) != type(b)``.
        return other is not cls and other is not cls.__bases__[-1]


def _staying_long(name: str) -> Callable[..., Any]:
    def operation(number: Any, *others: Any) -> Any:
        result = getattr(super(_Long, number), name)(*others)
        return as_long(result) if isinstance(result, sympy.Rational) else result

    return operation


class _Long:
    """Refuses to become an infinite float, and passes that on to what is computed from it."""

    __slots__ = ()
    p: int
    q: int

    def __float__(self) -> float:
        try:
            return self.p / self.q
        except OverflowError:
            bits = self.p.bit_length() - self.q.bit_length() + 1
            way = "math.log2(int(x))" if self.q == 1 else "math.log2(x.p) - math.log2(x.q)"
            raise OverflowError(
                f"a number x of {bits} bits is too large for a float; "
                f"for its logarithm use {way}, and for its leading digits x.evalf()"
            ) from None


for _name in ("neg", "abs", *_ARITHMETIC, *(f"r{name}" for name in _ARITHMETIC)):
    setattr(_Long, f"__{_name}__", _staying_long(f"__{_name}__"))


@pickled_as("rankmetric.symbolic.functions")
class LongInteger(_Long, sympy.Integer, metaclass=_SameKind):
    """A SymPy integer that prints at any length."""

    __slots__ = ()

    def _sympystr(self, printer: Any) -> str:
        return digits(self.p)

    _latex = _sympystr

    def _pretty(self, printer: Any) -> prettyForm:
        return prettyForm(digits(self.p))


@pickled_as("rankmetric.symbolic.functions")
class LongRational(_Long, sympy.Rational, metaclass=_SameKind):
    """A fraction that may grow past the range of floats."""

    __slots__ = ()


# SymPy orders the terms of an expression by the names of their classes.
LongInteger.__name__, LongRational.__name__ = "Integer", "Rational"


def is_long(number: sympy.Rational) -> bool:
    """Return whether a product of four such numbers may be past the range of floats."""
    return bool(number.p.bit_length() - number.q.bit_length() >= _FLOAT_BITS // 4)


def as_long(number: sympy.Rational) -> sympy.Rational:
    """Return ``number``, in one of the classes above if it is long."""
    if not is_long(number):
        return number
    return LongInteger(number.p) if number.q == 1 else LongRational(number.p, number.q)


def _format(number: sympy.Integer, spec: str) -> str:
    try:
        return format(number.p, spec)
    except (ValueError, OverflowError):
        if number.p.bit_length() <= _FLOAT_BITS:
            raise
        return format(Decimal(digits(number.p)), spec.removesuffix("d"))


def teach_formats() -> None:
    """Let SymPy's integers take the formats of ``int``, such as ``f"{count:,}"``."""
    sympy.Integer.__format__ = _format
