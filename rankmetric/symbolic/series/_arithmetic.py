"""Truncated series in falling powers of a large quantity X, which is q or q^m.

A coefficient may hold a symbol that is as large as log X. So the scale of a term is a pair: its
power of X, then its degree in that symbol.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import sympy
from sympy import Expr, Rational, S

from rankmetric.symbolic.rates._indices import quote
from rankmetric.symbolic.series._coefficients import Coefficient, Coefficients

Scale = tuple[Any, int]
NOTHING: Scale = (-math.inf, 0)


class TooFewTermsError(ArithmeticError):
    """Every term that was kept has cancelled."""


class Series(NamedTuple):
    """The sum of c X^e over the terms (e, c), greatest e first, plus O(error)."""

    terms: tuple[tuple[Fraction, Coefficient], ...]
    error: Scale = NOTHING


def times(first: Scale, second: Scale) -> Scale:
    return NOTHING if NOTHING in (first, second) else (first[0] + second[0], first[1] + second[1])


class Arithmetic:
    """Operations that keep at most ``length`` terms. ``slow`` is the symbol as large as log X."""

    def __init__(self, slow: sympy.Symbol, length: int) -> None:
        self.field, self.length = Coefficients(slow), length

    def _series(self, products: Iterable[tuple[Any, ...]], error: Scale) -> Series:
        """Collect terms, each an exponent and factors. Only those that are kept are multiplied out."""
        collected = defaultdict(list)
        for exponent, *factors in products:
            collected[exponent].append(factors)
        kept: list[tuple[Fraction, Coefficient]] = []
        for exponent in sorted((e for e in collected if e >= error[0]), reverse=True):
            if not (total := self.field.sum(math.prod(rest, start=c) for c, *rest in collected[exponent])):
                continue
            if len(kept) == self.length or exponent == error[0]:
                return Series(tuple(kept), max(error, (exponent, self.field.degree(total))))
            kept.append((exponent, total))
        return Series(tuple(kept), error)

    def term(self, coefficient: Expr, exponent: Fraction | int = 0) -> Series:
        return self._series([(Fraction(exponent), self.field.read(coefficient))], NOTHING)

    def scale(self, series: Series) -> Scale:
        return (series.terms[0][0], self.field.degree(series.terms[0][1])) if series.terms else series.error

    def sign(self, series: Series) -> int:
        """Return the sign for all large X."""
        if not series.terms:
            if series.error == NOTHING:
                return 0
            raise TooFewTermsError
        if sign := self.field.sign(series.terms[0][1]):
            return sign
        constant = quote(self.field.leading(series.terms[0][1]))
        raise ValueError(f"the series depends on the sign of {constant}: give its symbols values")

    def add(self, *summands: Series) -> Series:
        return self._series((term for s in summands for term in s.terms), max(s.error for s in summands))

    def subtract(self, left: Series, right: Series) -> Series:
        return self.add(left, Series(tuple((e, -c) for e, c in right.terms), right.error))

    def multiply(self, left: Series, right: Series) -> Series:
        error = max(times(left.error, self.scale(right)), times(right.error, self.scale(left)))
        return self._series(((e + f, c, k) for e, c in left.terms for f, k in right.terms), error)

    def split(self, series: Series) -> tuple[Fraction, Expr, Series]:
        """Write a series as c X^e (1 + u), and return e, c and u."""
        if not self.sign(series):
            raise ValueError("the expression divides by zero, or takes its logarithm")
        exponent, coefficient = series.terms[0]
        rest, inverse = Series(series.terms[1:], series.error), Series(((-exponent, coefficient**-1),))
        return exponent, self.field.write(coefficient), self.multiply(rest, inverse)

    def compose(self, taylor: Callable[[int], Expr], small: Series) -> Series:
        """Return the sum of taylor(k) u^k over k >= 0, for a u that tends to 0."""
        total, power = self.term(taylor(0)), self.term(S.One)
        for k in range(1, self.length + 1):
            power = self.multiply(power, small)
            # Later powers start lower still, so nothing below the error will be used.
            power = self.add(power, Series((), total.error))
            if not power.terms:
                return self.add(total, power)
            total = self.add(total, self.multiply(power, self.term(taylor(k))))
        return self.add(total, Series((), times(self.scale(power), self.scale(small))))

    def power(self, base: Series, exponent: Rational) -> Series:
        if exponent == 0:
            return self.term(S.One)
        if exponent == 1 or (exponent > 0 and base == Series(())):
            return base
        if exponent.is_Integer and exponent > 0:
            half = self.power(base, exponent // 2)
            square = self.multiply(half, half)
            return self.multiply(square, base) if exponent % 2 else square
        if not exponent.is_Integer and self.sign(base) < 0:
            raise ValueError("the expression takes a root of a quantity that becomes negative")
        leading, coefficient, small = self.split(base)
        factor = self.term(coefficient**exponent, leading * Fraction(exponent.p, exponent.q))
        return self.multiply(factor, self.compose(lambda k: sympy.binomial(exponent, k), small))
