"""The series of each kind of expression, as q or m grows."""

from fractions import Fraction
from functools import lru_cache, reduce

import sympy
from sympy import Dummy, Expr, Rational, S

from rankmetric.symbolic.forms._closed_form import closed_form
from rankmetric.symbolic.functions._base import SpecialFunction
from rankmetric.symbolic.functions._independence import invertible_fraction
from rankmetric.symbolic.functions._symbols import m, q
from rankmetric.symbolic.rates._domain import constant_sign
from rankmetric.symbolic.rates._indices import quote
from rankmetric.symbolic.series._arithmetic import NOTHING, Arithmetic, Series

#: Stands for log(q) in the coefficients of a series in q.
LOG_Q = Dummy("log_q", positive=True)
_CLOSABLE = (SpecialFunction, sympy.Sum, sympy.Product)
_closed = lru_cache(maxsize=256)(closed_form)


class Expansion(Arithmetic):
    """Expands in powers of q, or of base^m.

    A special function that is eventually a simpler expression says which in a method
    ``_eventually(expansion)``.
    """

    def __init__(self, variable: sympy.Symbol, base: Expr, length: int) -> None:
        super().__init__(LOG_Q if variable == q else m, length)
        self._variable, self._base = variable, base
        self._log_large = LOG_Q if variable == q else m * _logarithm(base)
        self._known: dict[Expr, Series] = {}

    def __call__(self, expr: Expr) -> Series:
        if expr not in self._known:
            self._known[expr] = self._expand(expr)
        return self._known[expr]

    def is_positive(self, expr: Expr) -> bool:
        """Return whether an expression is positive from some point on."""
        return self.sign(self(expr)) > 0

    def _expand(self, expr: Expr) -> Series:
        if not expr.has(self._variable):
            return self.term(sympy.expand_log(_closed(expr) if expr.has(*_CLOSABLE) else expr, factor=True))
        if expr.is_Symbol:
            return self.term(S.One, 1) if expr == q else self.term(m)
        if expr.is_Add:
            return self.add(*map(self, expr.args))
        if expr.is_Mul:
            return reduce(self.multiply, map(self, expr.args))
        if expr.is_Pow or isinstance(expr, sympy.exp):
            return self._power_of(*expr.as_base_exp())
        if isinstance(expr, sympy.log):
            return self._logarithm_of(self(expr.args[0]))
        if isinstance(expr, sympy.floor | sympy.ceiling):
            return self._rounded(self(expr.args[0]), up=isinstance(expr, sympy.ceiling))
        if isinstance(expr, sympy.Max | sympy.Min):
            direction = 1 if isinstance(expr, sympy.Max) else -1
            return reduce(lambda x, y: self._choose(x, y, direction), map(self, expr.args))
        if isinstance(expr, sympy.Abs):
            return self._choose(self(expr.args[0]), self(-expr.args[0]), 1)
        if isinstance(expr, sympy.harmonic) and len(expr.args) == 1:
            return self._harmonic(self(expr.args[0]))
        if isinstance(expr, invertible_fraction):
            return self._euler_function(self(1 / expr.args[0]))
        if isinstance(expr, _CLOSABLE):
            return self(self._opened(expr))
        raise ValueError(f"no rule gives a series for {quote(expr)}")

    def _opened(self, expr: Expr) -> Expr:
        """Return a q-function, a sum or a product in a simpler form that holds from some point on."""
        if hasattr(expr, "_eventually"):
            return expr._eventually(self)
        if isinstance(expr, SpecialFunction):
            pairs = zip(expr.parameters, expr.args, strict=True)
            settled = expr.func(*(arg if name in ("q", "a") else self._settled(arg) for name, arg in pairs))
        else:
            limits = ((index, self._settled(low), self._settled(high)) for index, low, high in expr.limits)
            settled = expr.func(expr.function, *limits)
        closed = _closed(settled)
        if any(part.has(self._variable) for part in closed.atoms(*_CLOSABLE)):
            raise ValueError(f"no rule gives a series for {quote(expr)}: it has no closed form")
        return closed

    def _settled(self, index: Expr) -> Expr:
        """Return what an index or an exponent is from some point on."""
        if not index.has(self._variable):
            return index
        series = self(index)
        value = self.field.write(series.terms[0][1]) if series.terms else S.Zero
        if series.error != NOTHING or any(exponent for exponent, _ in series.terms) or value.has(LOG_Q):
            raise ValueError(f"no rule gives a series with {quote(index)} as an index or an exponent")
        return sympy.expand(value)

    def _power_of(self, base: Expr, exponent: Expr) -> Series:
        exponent = self._settled(exponent)
        if exponent.is_Rational and base == q == self._variable:
            return self.term(S.One, Fraction(exponent.p, exponent.q))
        if exponent.is_Rational:
            return self.power(self(base), exponent)
        line = exponent.as_poly(m)
        if self._variable == m and not base.has(m) and line is not None and line.degree() <= 1:
            speed = sympy.cancel(line.nth(1) * m * _logarithm(base) / self._log_large)
            if speed.is_Rational:
                return self.term(base ** line.nth(0), Fraction(speed.p, speed.q))
        large = "q" if self._variable == q else f"{self._base}**m"
        raise ValueError(f"no rule applies: {quote(base**exponent)} is not a fixed power of {large}")

    def _logarithm_of(self, series: Series) -> Series:
        if self.sign(series) < 0:
            raise ValueError("the expression takes the logarithm of a quantity that becomes negative")
        exponent, coefficient, small = self.split(series)
        if coefficient.has(self.field.slow):
            raise ValueError(
                f"no rule applies to the logarithm of {'m' if self.field.slow == m else 'log(q)'}"
            )
        first = Rational(exponent) * self._log_large + _logarithm(coefficient)
        return self.compose(lambda k: Rational((-1) ** (k + 1), k) if k else first, small)

    def _choose(self, first: Series, second: Series, direction: int) -> Series:
        difference = self.subtract(first, second)
        if not difference.terms:
            return self.add(first, difference)
        return first if self.sign(difference) == direction else second

    def _rounded(self, series: Series, up: bool) -> Series:
        """Round exactly if the part that grows is an integer. Otherwise rounding adds O(1)."""
        roughly = self.add(series, Series((), (0, 0)))
        large = Series(tuple(term for term in series.terms if term[0] > 0))
        if series.error >= (0, 0):
            return roughly
        if not all(e.denominator == 1 and self._becomes_whole(self.field.write(c)) for e, c in large.terms):
            return roughly
        middle = next((self.field.write(c) for e, c in series.terms if e == 0), S.Zero)
        bounded = sympy.quo(*middle.as_numer_denom(), self.field.slow, field=True)
        if bounded.is_Rational and not bounded.is_Integer:
            return self.add(large, self.term(sympy.ceiling(bounded) if up else sympy.floor(bounded)))
        if not bounded.is_integer:
            return roughly
        rest = self.subtract(series, self.add(large, self.term(bounded)))
        sign = self.field.sign(rest.terms[0][1]) if rest.terms else 0
        if not sign and rest != Series(()):
            return roughly
        return self.add(large, self.term(bounded + (max(sign, 0) if up else min(sign, 0))))

    def _becomes_whole(self, coefficient: Expr) -> bool:
        """Return whether a coefficient times a positive power of q, or of q^m, is an integer in the end."""
        top, bottom = coefficient.as_numer_denom()
        if self._variable == m and bottom.is_Integer and self._base.is_Integer:
            return bool(top.is_integer) and pow(int(self._base), bottom.p.bit_length(), bottom.p) == 0
        if self._variable == m and bottom.as_base_exp()[0] == q:
            return bool(top.is_integer)
        return bool(top.is_integer and bottom == 1)

    def _harmonic(self, index: Series) -> Series:
        if self.sign(index) <= 0 or index.terms[0][0] <= 0:
            raise ValueError("no rule applies to a harmonic number whose index does not grow like a power")

        def euler_maclaurin(k: int) -> Expr:
            return S.EulerGamma if k == 0 else S.Half if k == 1 else -sympy.bernoulli(k) / k

        return self.add(self._logarithm_of(index), self.compose(euler_maclaurin, self.power(index, -S.One)))

    def _euler_function(self, small: Series) -> Series:
        """Return the product of 1 - u^j over j >= 1, by the pentagonal number theorem."""
        if self.scale(small)[0] >= 0:
            raise ValueError("no rule applies to K_q at an argument that does not grow like a power")
        signs = {k * (3 * k - 1) // 2: S.NegativeOne**k for k in range(-self.length, self.length + 1)}
        return self.compose(lambda k: signs.get(k, S.Zero), small)


def _logarithm(constant: Expr) -> Expr:
    """Return the logarithm as a sum over irreducible factors, so that equal logarithms cancel."""
    if constant_sign(constant) <= 0:
        raise ValueError(f"no rule applies to a power or the logarithm of {quote(constant)}")
    total = S.Zero
    for factor in sympy.Mul.make_args(sympy.factor(constant)):
        base, exponent = factor.as_base_exp()
        if base.is_Rational:
            total += exponent * sum(
                k * sympy.log(p) for p, k in sympy.factorrat(abs(base), limit=2**16).items()
            )
        elif sign := constant_sign(base):
            total += exponent * sympy.log(sign * base)
        else:
            return sympy.log(constant)
    return total
