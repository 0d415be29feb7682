"""Expansions as q or m grows: how many terms to carry, and the form of the answer."""

from typing import Any

import sympy
from sympy import Expr, Rational, S, Symbol

from rankmetric.symbolic.functions._symbols import m, q
from rankmetric.symbolic.rates._indices import quote
from rankmetric.symbolic.rates._names import matched_by_name
from rankmetric.symbolic.rates._rate import base_of_powers
from rankmetric.symbolic.series._arithmetic import NOTHING, Scale, Series, TooFewTermsError
from rankmetric.symbolic.series._rules import LOG_Q, Expansion

#: Terms carried beyond those asked for, in successive attempts, to outlast cancellation.
_SPARE_TERMS = (2, 6, 14, 30)


class Order(sympy.Order):
    """SymPy's order term, kept as it is written. SymPy's own cannot compare powers of q^m."""

    def __new__(cls, expr: Expr, *limits: Any) -> Any:
        return Expr.__new__(cls, expr, *(sympy.Tuple(*limit) for limit in limits))

    def contains(self, expr: Any) -> bool | None:
        return True if expr == self else None


def series(expr: Expr, variable: Symbol, order: int) -> Expr:
    expr, restored = matched_by_name(expr, (q, m))
    large = q if variable.name == "q" else m
    if large not in expr.free_symbols:
        return expr.xreplace(restored)
    _check_fixed(expr, large)
    base = q if large == q else base_of_powers(expr)
    terms, error = _long_enough(expr, large, base, order)

    def shown(exponent: Any, coefficient: Expr) -> Expr:
        power = base ** (Rational(exponent) * (m if large == m else 1))
        term = coefficient.xreplace({LOG_Q: sympy.log(q)}) * power
        return (sympy.powsimp(term, combine="exp") if base == q else term).xreplace(restored)

    total = sympy.Add(*(shown(*term) for term in terms))
    if error == NOTHING:
        return total
    exponent, degree = error
    kind = sympy.Order if large == q and not total.has(sympy.log) and not degree else Order
    remainder = shown(exponent, (LOG_Q if large == q else m) ** degree)
    return total + kind(remainder, (shown(0, large), S.Infinity))


def _check_fixed(expr: Expr, large: Symbol) -> None:
    names = sorted({symbol.name for symbol in expr.free_symbols} & {"m", "n", "rho", "d"})
    if large == q and names:
        raise ValueError(f"a series in q needs a value for {', '.join(names)}")


def _long_enough(expr: Expr, large: Symbol, base: Expr, order: int) -> tuple[list[tuple[Any, Expr]], Scale]:
    """Return ``order`` powers from the leading one on, or as many as rounding leaves, and the error."""
    found, earlier = None, None
    for spare in _SPARE_TERMS:
        attempt = Expansion(large, base, order + spare)
        try:
            found, expansion = attempt(expr), attempt
        except TooFewTermsError:
            continue
        last = found.terms[0][0] - order if found.terms else NOTHING[0]
        if found.error[0] < last or found.error in (NOTHING, earlier):
            break
        earlier = found.error
    if found is None or (not found.terms and found.error not in (NOTHING, (0, 0))):
        raise ValueError(
            f"the leading terms of {quote(expr)} cancel as far as they are known: "
            "try it without floors and ceilings, or apply closed_form first"
        )
    kept = [(exponent, expansion.field.write(c)) for exponent, c in found.terms if exponent > last]
    return kept, expansion.scale(Series(found.terms[len(kept) :], found.error))
