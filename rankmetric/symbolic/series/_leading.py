"""The leading term, constant factor included, as ρ, m - ρ and n - ρ grow at any speeds."""

from typing import NamedTuple

import sympy
from sympy import Dummy, Expr, S, Symbol

from rankmetric.symbolic.functions._base import SpecialFunction
from rankmetric.symbolic.functions._independence import independent_tuples, invertible_fraction
from rankmetric.symbolic.functions._qbinomial import qbinomial
from rankmetric.symbolic.functions._qpochhammer import qpochhammer
from rankmetric.symbolic.functions._symbols import d, m, n, q, rho
from rankmetric.symbolic.rates._domain import constant_sign
from rankmetric.symbolic.rates._indices import quote
from rankmetric.symbolic.rates._rate import base_of_powers

_LARGE = Dummy("large")


class Term(NamedTuple):
    """coefficient * q^exponent. The coefficient is rational in m, n and the radius."""

    coefficient: Expr
    exponent: Expr


def leading(expr: Expr) -> Expr:
    known = {symbol.name: symbol for symbol in (q, m, n, rho, d)}
    own = {symbol: known.get(symbol.name) for symbol in expr.free_symbols}
    if unknown := sorted(symbol.name for symbol in own if symbol.name not in known):
        raise ValueError(f"no rule says how {unknown[0]} grows: write it in terms of m, n and rho")
    radii = {rho, d} & set(own.values())
    if len(radii) > 1:
        raise ValueError("a leading term takes one radius: write d in terms of m, n and rho")
    expr = expr.xreplace({symbol: ours for symbol, ours in own.items() if symbol != ours})
    base = base_of_powers(expr)
    coefficient, exponent = LeadingTerms(base, next(iter(radii), None))(expr)
    term = coefficient * base ** sympy.factor(exponent)
    return term.xreplace({ours: symbol for symbol, ours in own.items()})


class LeadingTerms:
    """Finds the ``Term`` whose ratio to an expression tends to 1."""

    def __init__(self, base: Expr, radius: Symbol | None) -> None:
        self._base = base
        # The quantities that grow are each written as a common large number plus an excess.
        self._excesses = [Dummy() for _ in range(3)]
        first, second, third = (_LARGE + excess for excess in self._excesses)
        offset = S.Zero if radius is None else first
        self._growing = {m: offset + second, n: offset + third} | ({} if radius is None else {radius: first})

    def __call__(self, expr: Expr) -> Term:
        if _is_constant(expr) or expr.is_polynomial(m, n, rho, d):
            return Term(expr, S.Zero)
        if expr.is_Add:
            return self._sum_of(expr)
        if expr.is_Mul:
            coefficients, exponents = zip(*map(self, expr.args), strict=True)
            return Term(sympy.Mul(*coefficients), sympy.Add(*exponents))
        if expr.is_Pow and expr.exp.is_Rational:
            coefficient, exponent = self(expr.base)
            if expr.exp.is_Integer or self._is_positive(coefficient):
                return Term(coefficient**expr.exp, exponent * expr.exp)
        elif expr.is_Pow and expr.exp.is_polynomial(m, n, rho, d):
            return Term(S.One, self._speed(expr.base) * expr.exp)
        elif isinstance(expr, sympy.floor | sympy.ceiling):
            if self._dominates(term := self(expr.args[0]), Term(S.One, S.Zero)):
                return term
        elif isinstance(expr, sympy.log | sympy.harmonic) and len(expr.args) == 1:
            coefficient, exponent = self(expr.args[0])
            if _is_constant(coefficient) and self._is_positive(coefficient) and self._grows(exponent):
                return Term(exponent * sympy.log(self._base), S.Zero)
        elif isinstance(expr, sympy.Sum):
            return self(self._last_term(expr))
        elif isinstance(expr, qbinomial):
            top, k, base = expr.args
            constant = self._euler(base, top) / (self._euler(base, k) * self._euler(base, top - k))
            return Term(constant, self._speed(base) * k * (top - k))
        elif isinstance(expr, independent_tuples):
            base, dimension, count = expr.args
            constant = self._euler(base, dimension) / self._euler(base, dimension - count)
            return Term(constant, self._speed(base) * dimension * count)
        elif isinstance(expr, SpecialFunction) and (definition := expr._definition()) is not None:
            return self(definition)
        raise ValueError(f"no rule gives the leading term of {quote(expr)}")

    def _speed(self, base: Expr) -> Expr:
        """Return the rational s with base = q^s."""
        speed = sympy.expand_log(sympy.log(base) / sympy.log(self._base), factor=True)
        if not speed.is_Rational:
            raise ValueError(
                f"no rule applies to powers of {quote(base)}, which is not a power of {self._base}"
            )
        return speed

    def _euler(self, base: Expr, count: Expr) -> Expr:
        """Return the limit of the product of 1 - base^(-j) over 1 <= j <= count."""
        if self._speed(base) > 0:
            if self._grows(count):
                return invertible_fraction(base)
            if _is_constant(count) and count.is_nonnegative:
                return sympy.expand_func(qpochhammer(1 / base, 1 / base, count))
        raise ValueError(f"no rule applies to a q-function in base {quote(base)} at the index {quote(count)}")

    def _grows(self, value: Expr) -> bool:
        return not _is_constant(sympy.expand(value)) and self._is_nonnegative(value, strictly_growing=True)

    def _is_nonnegative(self, value: Expr, strictly_growing: bool = False) -> bool:
        """Prove it for large values: no power of the excesses has a coefficient that becomes negative."""
        polynomial = value.xreplace(self._growing).as_poly(*self._excesses, _LARGE)
        if polynomial is None or polynomial.is_zero:
            return polynomial is not None and not strictly_growing
        highest = {}
        for (*powers, degree), coefficient in reversed(polynomial.terms()):
            highest[tuple(powers)] = degree, constant_sign(coefficient)
        if strictly_growing and highest.get((0, 0, 0), (0, 0))[0] == 0:
            return False
        return all(sign > 0 for _, sign in highest.values())

    def _is_positive(self, coefficient: Expr) -> bool:
        factors = (factor.as_base_exp()[0] for factor in sympy.Mul.make_args(coefficient))
        return all(constant_sign(f) > 0 if _is_constant(f) else self._grows(f) for f in factors)

    def _dominates(self, large: Term, small: Term) -> bool:
        # One side may be exponential in another, so a polynomial factor is never negligible.
        gap, ratio = large.exponent - small.exponent, large.coefficient / small.coefficient
        if _is_constant(ratio):
            return bool(constant_sign(ratio)) and self._grows(gap)
        return self._is_nonnegative(gap) and (self._grows(ratio) or self._grows(-ratio))

    def _sum_of(self, expr: Expr) -> Term:
        groups: dict[Expr, Expr] = {}
        terms = [self(term) for term in expr.args]
        leaders = [term for term in terms if not any(self._dominates(other, term) for other in terms)]
        for coefficient, exponent in leaders:
            shift, rest = sympy.expand(exponent).as_coeff_Add()
            groups[rest] = groups.get(rest, S.Zero) + coefficient * self._base**shift
        if len(leaders) == 1:
            return leaders[0]
        if len(groups) > 1:
            raise ValueError(f"no term of {quote(expr)} is proved to outgrow the others")
        [(exponent, coefficient)] = groups.items()
        if not (_is_constant(coefficient) and all(_is_constant(term.coefficient) for term in leaders)):
            raise ValueError(f"no term of {quote(expr)} is proved to outgrow the others")
        if not constant_sign(coefficient):
            raise ValueError(f"the leading terms of {quote(expr)} may cancel")
        return Term(sympy.factor(coefficient), exponent)

    def _last_term(self, expr: Expr) -> Expr:
        """Return the last term of a sum, once the ratio of each term to the one before is proved to grow."""
        if len(expr.limits) == 1:
            [(index, first, last)] = expr.limits
            exponent = self._uniform_exponent(expr.function, index, (first, last))
            step = sympy.expand(exponent - exponent.xreplace({index: index - 1}))
            if self._is_nonnegative(last - first) and self._throughout(
                step, index, (first, last), grows=True
            ):
                return expr.function.xreplace({index: last})
        raise ValueError(f"no rule applies: the last term of {quote(expr)} is not proved to outgrow the rest")

    def _throughout(self, value: Expr, index: Symbol, ends: tuple[Expr, Expr], grows: bool = False) -> bool:
        line, test = value.as_poly(index), self._grows if grows else self._is_nonnegative
        return line is not None and line.degree() <= 1 and all(test(value.xreplace({index: e})) for e in ends)

    def _uniform_exponent(self, term: Expr, index: Symbol, ends: tuple[Expr, Expr]) -> Expr:
        """Return an e for which |term| / q^e stays between two positive constants, whatever the index."""
        if not term.has(index):
            return S.Zero
        if term.is_Mul:
            return sympy.Add(*(self._uniform_exponent(factor, index, ends) for factor in term.args))
        if term.is_Pow:
            if term.exp.is_Rational:
                return term.exp * self._uniform_exponent(term.base, index, ends)
            return S.Zero if term.base == -1 else self._speed(term.base) * term.exp
        if isinstance(term, qbinomial | independent_tuples):
            top, k, base = term.args if isinstance(term, qbinomial) else (*term.args[1:], term.args[0])
            if self._speed(base) > 0 and all(self._throughout(x, index, ends) for x in (k, top - k)):
                return self._speed(base) * k * (top - k if isinstance(term, qbinomial) else top)
        elif isinstance(term, SpecialFunction) and (definition := term._definition()) is not None:
            return self._uniform_exponent(definition, index, ends)
        raise ValueError(f"no rule gives the leading term of a sum of {quote(term)}")


def _is_constant(expr: Expr) -> bool:
    return expr.free_symbols.isdisjoint((m, n, rho, d))
