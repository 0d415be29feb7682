"""The rules for quantities of exponential size."""

import contextlib

import sympy
from sympy import Add, Expr, S

from rankmetric.symbolic.functions._base import SpecialFunction, unroll
from rankmetric.symbolic.functions._independence import independent_tuples
from rankmetric.symbolic.functions._qbinomial import qbinomial
from rankmetric.symbolic.rates._domain import (
    EXACT,
    Domain,
    Extreme,
    Greatest,
    Index,
    Least,
    NoRuleError,
    constant_sign,
)
from rankmetric.symbolic.rates._indices import Size, quote
from rankmetric.symbolic.rates._sums import SumRules

_POLYNOMIAL = Size(1, S.Zero, S.Zero)
_MOST_TERMS_UNROLLED = 16


class Rules(SumRules):
    """Finds the ``Size`` of an expression.

    A special function gives its own rule as a method ``_size_rule(rules)``. Without one, its
    definition is used.
    """

    def __init__(self, region: Domain, base: Expr) -> None:
        super().__init__(region, base)
        self._sizes: dict[Expr, Size] = {}

    def size(self, expr: Expr) -> Size:
        if expr not in self._sizes:
            self._sizes[expr] = self._size(expr)
        return self._sizes[expr]

    def about(self, base: Expr, exponent: Expr, doubt: str = "") -> Size:
        """Return the size of a quantity within a constant factor of base^exponent, for a base above 1.

        With a ``doubt``, the quantity may instead be anything down to 0.
        """
        if self.region.is_constant(base):
            above_one = constant_sign(base - 1) > 0
        else:
            above_one = self.size(base).sign > 0 and self.grows(self.size(base))
        if not above_one:
            raise NoRuleError(f"the rules for q-functions need a base above 1, not {quote(base)}")
        value, error = self.product(self.logarithm(base), self.index(exponent))
        return Size(1, None if doubt else value, value, max(error, 0), doubt)

    def _size(self, expr: Expr) -> Size:
        if self.region.is_constant(expr):
            return self._constant(expr)
        if not expr.is_Mul and not expr.is_Pow:
            with contextlib.suppress(NoRuleError):
                return self._polynomial(expr)
        if expr.is_Add:
            return self.size_of_sum(expr)
        if expr.is_Mul:
            return _product_of([self.size(factor) for factor in expr.args])
        if expr.is_Pow or isinstance(expr, sympy.exp):
            return self._power_of(*expr.as_base_exp())
        if isinstance(expr, sympy.floor | sympy.ceiling):
            return self._whole(expr)
        if isinstance(expr, sympy.Max | sympy.Min):
            return self._extreme(expr)
        if isinstance(expr, sympy.Abs):
            return self.size(expr.args[0])._replace(sign=1)
        if isinstance(expr, sympy.log):
            return self._logarithm_of(expr)
        if isinstance(expr, sympy.Sum | sympy.Product):
            return self._loop(expr)
        if hasattr(expr, "_size_rule"):
            return expr._size_rule(self)
        if expr.is_Symbol or hasattr(expr, "_index_rule"):
            self.index(expr)
            return Size(int(self.holds(expr)), None, S.Zero, 0, "a factor of polynomial size may be 0")
        return self._function(expr)

    def _constant(self, expr: Expr) -> Size:
        if expr.is_finite is False or expr.is_real is False or expr is S.NaN:
            raise NoRuleError(f"{quote(expr)} is not a real number")
        if not (sign := constant_sign(expr)):
            return Size(int(expr is S.Zero), None, S.Zero, 0, f"{quote(expr)} may be 0 or negative")
        exponent = self.logarithm(sign * expr).value
        return Size(sign, exponent, exponent, EXACT) if exponent.is_Rational else Size(sign, S.Zero, S.Zero)

    def _polynomial(self, expr: Expr) -> Size:
        value, error = self.index(expr)
        for sign in (1, -1):
            if self.region.exceeds(sign * value, error):
                return _POLYNOMIAL._replace(sign=sign)
        raise NoRuleError(f"the sign of {quote(expr)} is not proved")

    def _power_of(self, base: Expr, exponent: Expr) -> Size:
        if not exponent.is_Rational:
            if not self.region.is_constant(base):
                value, error = self.product(self.logarithm(base), self.index(exponent))
                return Size(1, value, value, error)
            if not (sign := constant_sign(base)):
                raise NoRuleError(f"{quote(base)}, the base of a power, may be 0")
            value, error = self.product(self.logarithm(sign * base), self.index(exponent))
            if sign > 0:
                return Size(1, value, value, error)
            return Size(0, value, value, max(error, 0), f"a power of {quote(base)} may have either sign")
        sign, low, high, error, doubt = self.size(base)
        if sign < 0 and not exponent.is_Integer:
            raise NoRuleError(f"{quote(base)} is negative and has no real root")
        sign = sign if exponent.is_odd else 1
        if exponent > 0:
            return Size(sign, None if low is None else exponent * low, exponent * high, error, doubt)
        if low is None:
            raise NoRuleError(doubt)
        return Size(sign, exponent * high, exponent * low, error, doubt)

    def _whole(self, expr: Expr) -> Size:
        size = self.size(expr.args[0])
        size = size._replace(error=max(size.error, 0))
        if self.grows(size):
            return size
        direction = 1 if isinstance(expr, sympy.ceiling) else -1
        doubt = size.doubt or f"{quote(expr)} may be 0"
        if size.sign == -direction:
            at_least_one = size.low is not None and self.size(expr.args[0]).error == EXACT
            if at_least_one and self.region.nonnegative(size.low):
                return size
            return size._replace(low=None, doubt=doubt)
        high = self.greatest([size.high, S.Zero])
        if size.sign == direction and size.low is not None:
            return size._replace(low=self.greatest([size.low, S.Zero]), high=high)
        return size._replace(low=None, high=high, doubt=doubt)

    def _extreme(self, expr: Expr) -> Size:
        sizes = [self.size(option) for option in expr.args]
        error = max(0, *(size.error for size in sizes))
        doubt = next((size.doubt for size in sizes if size.doubt), f"{quote(expr)} may be 0 or negative")
        highs, lows = [size.high for size in sizes], [size.low for size in sizes if size.is_positive]
        if isinstance(expr, sympy.Max) and lows:
            highs = [size.high for size in sizes if size.sign >= 0]
            return Size(1, self.greatest(lows), self.greatest(highs), error)
        if isinstance(expr, sympy.Min) and len(lows) == len(sizes):
            return Size(1, self.region.extreme(Least, lows), self.region.extreme(Least, highs), error)
        return Size(int(all(size.sign > 0 for size in sizes)), None, self.greatest(highs), error, doubt)

    def _logarithm_of(self, expr: Expr) -> Size:
        inner = expr.args[0]
        with contextlib.suppress(NoRuleError):
            value, error = self.index(inner)
            if self.region.exceeds(value, max(error, 0)):
                return _POLYNOMIAL
        if (opened := self.split_logarithm(expr)) != expr:
            return self.size(opened)
        size = self.size(inner)
        if not size.is_positive:
            raise NoRuleError(size.doubt or f"{quote(inner)} is negative and has no logarithm")
        return _POLYNOMIAL if self.grows(size) else Size(0, None, S.Zero, 0, f"{quote(expr)} may be 0")

    def _loop(self, expr: Expr) -> Size:
        *inner, (symbol, first, last) = expr.limits
        if (last - first).is_Integer and 0 <= last - first < _MOST_TERMS_UNROLLED:
            return self.size(unroll(expr))
        low, high = self.index(first), self.index(last)
        # An empty product is 1, while an empty sum has no logarithm.
        forward = self.holds(last - first + int(isinstance(expr, sympy.Product)))
        if not forward:
            # Reversed limits give minus the terms between them, by Karr's convention.
            ends, slack = (low.value, high.value), max(low.error, high.error)
            low, high = (Index(self.region.extreme(kind, ends), slack) for kind in (Least, Greatest))
        variable = self.region.variable(low, high)
        term = expr.func(expr.function, *inner) if inner else expr.function
        size = self.size(term.xreplace({symbol: variable}))
        if isinstance(expr, sympy.Product):
            if not forward or size.low != size.high:
                raise NoRuleError(size.doubt or f"no rule applies to {quote(expr)}")
            return self._product_over(size, variable, low, high)

        def peak(exponent: Expr) -> Index:
            values, errors = zip(*self.region.peaks(exponent, variable), strict=True)
            return Index(self.greatest(values), max(0, size.error, *errors))

        top = peak(size.high)
        if not forward or not size.sign or size.low is None:
            doubt = size.doubt or f"{quote(expr)} may have no terms"
            return Size(size.sign * forward, None, top.value, top.error, doubt)
        bottom = peak(size.low)
        return Size(size.sign, bottom.value, top.value, max(bottom.error, top.error))

    def _product_over(self, factor: Size, variable: sympy.Symbol, low: Index, high: Index) -> Size:
        line = (
            None
            if any(e.has(variable) for e in factor.high.atoms(Extreme))
            else factor.high.as_poly(variable)
        )
        if line is None or line.degree() > 1:
            raise NoRuleError("no rule applies: the logarithm of a factor is not linear in its index")
        slack = max(low.error, high.error)
        middle = factor.high.xreplace({variable: (low.value + high.value) / 2})
        mean = Index(middle, max(factor.error, slack + self.region.degree(line.nth(1))))
        value, error = self.product(mean, Index(high.value - low.value + 1, slack))
        if factor.sign > 0:
            return Size(1, value, value, error)
        return Size(0, value, value, max(error, 0), "a product of negative factors may have either sign")

    def _function(self, expr: Expr) -> Size:
        vanishing = f"{quote(expr)} may be 0" if isinstance(expr, qbinomial | independent_tuples) else ""
        if isinstance(expr, qbinomial) and self.holds(expr.args[0]):
            top, k, base = expr.args
            return self.about(base, k * (top - k), "" if self.holds(k, top - k) else vanishing)
        if isinstance(expr, independent_tuples) and self.holds(expr.args[1]):
            base, dimension, count = expr.args
            return self.about(base, dimension * count, "" if self.holds(dimension - count) else vanishing)
        if isinstance(expr, SpecialFunction) and not vanishing and (known := expr._definition()) is not None:
            return self.size(known)
        if isinstance(expr, sympy.harmonic) and len(expr.args) == 1:
            if not (size := self.size(expr.args[0])).is_positive:
                raise NoRuleError(size.doubt or f"the index of {quote(expr)} is negative")
            return _POLYNOMIAL
        if isinstance(expr, sympy.factorial | sympy.binomial):
            top, *bottom = expr.args
            if self.holds(top, *bottom, top - Add(*bottom)):
                value, error = self.index(top)
                return _POLYNOMIAL._replace(error=max(self.region.degree(value), error, 0))
        raise NoRuleError(f"no rule applies to {quote(expr)}")


def _product_of(factors: list[Size]) -> Size:
    signs, lows, highs, errors, doubts = zip(*factors, strict=True)
    low = None if any(low is None for low in lows) else Add(*lows)
    return Size(int(sympy.prod(signs)), low, Add(*highs), max(errors), next(filter(None, doubts), ""))
