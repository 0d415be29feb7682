"""Indices, exponents and conditions as polynomials on a cell. Where a sign varies, the cell is split."""

import math
from collections.abc import Mapping
from functools import reduce

import sympy
from flint import fmpq
from sympy import Basic, Expr

from rankmetric.symbolic.inequalities.signs._cells import (
    INDICES,
    SPARE_VARIABLES,
    VARIABLES,
    Cell,
    Index,
    Split,
    binomial_terms,
    constant_of,
)
from rankmetric.symbolic.inequalities.signs._claims import Claim, Stuck, Undefined, spend

MAX_DEGREE = 8
MAX_MODULUS = 24


class NotAnIndex(Stuck):
    """The expression is no polynomial in integer symbols, or its sign depends on more than linear forms."""


def polynomial(expr: Basic, values: Mapping[Expr, Index]) -> Index | None:
    """Return a polynomial in the symbols of ``values``, or None for any other expression."""
    if expr.is_Rational:
        return INDICES.constant(fmpq(expr.p, expr.q))
    if expr.is_Symbol:
        return values.get(expr)
    if expr.is_Add or expr.is_Mul or _is_small_power(expr):
        parts = []
        for arg in expr.args:
            parts.append(polynomial(arg, values))
            if parts[-1] is None:
                return None
        return _combined(expr, parts)
    return None


def _is_small_power(expr: Basic) -> bool:
    return bool(expr.is_Pow and expr.exp.is_Integer and 0 < expr.exp <= MAX_DEGREE)


def _combined(expr: Basic, parts: list[Index]) -> Index:
    if expr.is_Add:
        return sum(parts[1:], start=parts[0])
    result = math.prod(parts[1:], start=parts[0]) if expr.is_Mul else parts[0] ** int(expr.exp)
    if result.total_degree() > MAX_DEGREE:
        raise NotAnIndex(f"the degree of {expr} is past {MAX_DEGREE}, the limit")
    spend(len(result) / 50)
    return result


def plain_sign(index: Index) -> bool | None:
    """Return True if the coefficients show that a polynomial is nowhere negative, False if everywhere."""
    values = index.coeffs() if index.total_degree() <= 1 else binomial_terms(index).values()
    if all(value > 0 for value in values):
        return True
    return False if constant_of(index) < 0 and all(value < 0 for value in values) else None


class Indices:
    """Reads integer expressions on one cell."""

    def __init__(self, cell: Cell) -> None:
        self.cell = cell
        self._indices: dict[Expr, Index] = {}

    def index(self, expr: Expr) -> Index:
        if expr not in self._indices:
            self._indices[expr] = self._index(expr)
        return self._indices[expr]

    def maybe_index(self, expr: Expr) -> Index | None:
        try:
            return self.index(expr)
        except NotAnIndex:
            return None

    def fixed(self, expr: Expr) -> int | None:
        """Return the value of an index that is one integer on the whole cell."""
        index = self.maybe_index(expr)
        if index is None or not index.is_constant() or constant_of(index).q != 1:
            return None
        return int(constant_of(index))

    def _index(self, expr: Expr) -> Index:
        spend(0.3)
        if expr.is_Atom and (found := polynomial(expr, self.cell.values)) is not None:
            return found
        if expr.is_Add or expr.is_Mul or _is_small_power(expr):
            return _combined(expr, [self.index(arg) for arg in expr.args])
        if expr.is_Pow and expr.exp == -1 and (divisor := self.fixed(expr.base)):
            return INDICES.constant(fmpq(1, divisor))
        if isinstance(expr, sympy.floor):
            return self._floor(self.index(expr.args[0]))
        if isinstance(expr, sympy.ceiling):
            return -self._floor(-self.index(expr.args[0]))
        if isinstance(expr, sympy.Mod) and (modulus := self.fixed(expr.args[1])):
            value = self.index(expr.args[0])
            return value - modulus * self._floor(value / modulus)
        if isinstance(expr, sympy.Min | sympy.Max):
            options, larger = [self.index(arg) for arg in expr.args], isinstance(expr, sympy.Max)
            return reduce(lambda x, y: x if self.sign(x - y) == larger else y, options)
        if isinstance(expr, sympy.Abs):
            value = self.index(expr.args[0])
            return value if self.sign(value) else -value
        if isinstance(expr, sympy.binomial) and expr.args[1].is_Integer and 0 <= expr.args[1] <= MAX_DEGREE:
            top = self.index(expr.args[0])
            return math.prod(((top - i) / (i + 1) for i in range(expr.args[1])), start=INDICES.constant(1))
        if isinstance(expr, sympy.KroneckerDelta):
            return INDICES.constant(int(self._equal(*expr.args[:2])))
        if isinstance(expr, sympy.Piecewise):
            return self.index(self.branch(expr))
        raise NotAnIndex(f"{expr} is no polynomial in integer symbols")

    def _floor(self, index: Index) -> Index:
        self.require_integer_steps(index)
        return index - constant_of(index) + constant_of(index).floor()

    def require_integer_steps(self, index: Index) -> None:
        """Split the cell by residues until a polynomial has one fractional part on all of it."""
        for powers, value in binomial_terms(index).items():
            if any(powers) and value.q > 1:
                if value.q > MAX_MODULUS:
                    raise NotAnIndex(f"a denominator is past {MAX_MODULUS}, the limit")
                # A variable that was split before has the larger coefficients.
                involved = [i for i, power in enumerate(powers) if power]
                variable = min(involved, key=self._stride)
                raise Split(self.cell.residues(variable, int(value.q.factor()[0][0])))

    def _stride(self, variable: int) -> int:
        return math.gcd(*(int(constant_of(x.derivative(variable))) for x in self.cell.values.values()))

    def holds(self, form: Expr) -> bool:
        """Return whether ``form >= 0``, which is then so on all of the cell or on none of it."""
        return self.sign(self.index(form), form)

    def surely(self, form: Expr) -> bool:
        """Return True only if ``form >= 0`` on the whole cell. This never splits it."""
        try:
            return self.holds(form)
        except (Split, NotAnIndex):
            return False

    def sign(self, index: Index, form: Expr | None = None) -> bool:
        """Return whether a polynomial is at least 0."""
        plain = plain_sign(index)
        if plain is not None:
            return plain
        if index.total_degree() <= 1:
            raise Split(self.cell.divided(index), form)
        content, factors = index.factor()
        if len(factors) == 1 and factors[0][1] == 1:
            raise NotAnIndex(f"the sign of {index if form is None else form} is not a linear condition")
        negative = sum(power for factor, power in factors if not self.sign(factor)) + (content < 0)
        return negative % 2 == 0 or any(self.sign(factor) and self.sign(-factor) for factor, _ in factors)

    def _equal(self, left: Expr, right: Expr) -> bool:
        difference = self.index(left) - self.index(right)
        return self.sign(difference) and self.sign(-difference)

    def truth(self, condition: Basic) -> bool:
        if condition in (sympy.true, sympy.false):
            return bool(condition)
        if isinstance(condition, sympy.And | sympy.Or):
            return (all if isinstance(condition, sympy.And) else any)(map(self.truth, condition.args))
        if isinstance(condition, sympy.Not):
            return not self.truth(condition.args[0])
        if isinstance(condition, sympy.Eq | sympy.Ne):
            return self._equal(*condition.args) == isinstance(condition, sympy.Eq)
        if not condition.is_Relational:
            raise NotAnIndex(f"{condition} is no condition on indices")
        small, large, strict = Claim.of(condition)
        difference = self.index(large) - self.index(small)
        return not self.sign(-difference, small - large) if strict else self.sign(difference, large - small)

    def branch(self, expr: sympy.Piecewise) -> Expr:
        for value, condition in expr.args:
            if self.truth(condition):
                return value
        raise Undefined

    def key(self, expr: Basic, bound: Mapping[Expr, Index] | None = None) -> object:
        """Return something that two expressions share only if they are equal on the cell."""
        bound = bound or {}
        values = {**self.cell.values, **bound} if bound else self.cell.values
        if (index := polynomial(expr, values)) is not None:
            return str(index)
        if isinstance(expr, sympy.Sum | sympy.Product):
            limits = []
            for symbol, low, high in reversed(expr.limits):
                limits.append((self.key(low, bound), self.key(high, bound)))
                bound = self.binding(symbol, bound)
            return expr.func, self.key(expr.function, bound), *limits
        if hasattr(expr, "bound_symbols"):
            raise Stuck(f"{expr} is outside what the check covers")
        if not expr.args:
            return expr
        keys = [self.key(arg, bound) for arg in expr.args]
        return expr.func, *(sorted(keys, key=hash) if expr.is_Add or expr.is_Mul else keys)

    @staticmethod
    def binding(symbol: Expr, bound: Mapping[Expr, Index]) -> dict[Expr, Index]:
        """Return the open indices of sums with one more, each standing for a spare variable."""
        if symbol in bound or len(bound) == SPARE_VARIABLES:
            raise Stuck(f"the limit is {SPARE_VARIABLES} nested sums, with distinct indices")
        return {**bound, symbol: VARIABLES[-1 - len(bound)]}
