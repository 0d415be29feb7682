"""Inequalities between piecewise polynomials in m, n and the radii, proved for all large m."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import ClassVar, NamedTuple

import sympy
from flint import fmpq
from sympy import Add, Dummy, Expr, Mul, S, Symbol

from rankmetric.symbolic.functions._symbols import m, n, q
from rankmetric.symbolic.rates._cones import Cone, Form, Vector, cut, least_sign, whole_domain

#: The error of a value that has none.
EXACT = -math.inf


class NoRuleError(ValueError):
    """The rules do not prove a limit."""


class Index(NamedTuple):
    """A quantity of polynomial size: ``value`` + O(m^(error + ε)), for every ε > 0."""

    value: Expr
    error: float = EXACT


class Extreme(sympy.Function):
    """A maximum or minimum that SymPy makes no attempt to decide."""

    direction: ClassVar[int]


class Greatest(Extreme):
    direction = 1


class Least(Extreme):
    direction = -1


@cache
def constant_sign(constant: Expr) -> int:
    """Return the sign that a constant has for every q >= 2, or 0 if none is proved."""
    shifted = constant.xreplace({q: 2 + Dummy(nonnegative=True)})
    for form in (shifted, sympy.factor(shifted)):
        if form.is_positive or form.is_negative:
            return 1 if form.is_positive else -1
    return 0


class Domain:
    """Where the limit is taken: cones of (m, n, radii), and a range for each further variable."""

    def __init__(self, radii: Sequence[Symbol], assumed: Iterable[Expr] = ()) -> None:
        self.variables = (m, n, *radii)
        self._ranges: dict[Symbol, tuple[Index, Index]] = {}
        self._cones = whole_domain(len(radii))
        for value in assumed:
            linear, exact = self._leading_linear(value)
            if linear and exact:
                self._cones = cut(self._cones, linear)
        if not self._cones:
            raise NoRuleError("the conditions leave no room for 0 < r < min(1, 1/b)")

    def variable(self, low: Index, high: Index) -> Symbol:
        """Return a symbol for an integer about which only its range is known."""
        symbol = Dummy(integer=True)
        self._ranges[symbol] = low, high
        return symbol

    def is_constant(self, value: Expr) -> bool:
        return value.free_symbols.isdisjoint((*self.variables, *self._ranges))

    def is_determined(self, value: Expr) -> bool:
        return value.free_symbols.isdisjoint(self._ranges)

    def degree(self, value: Expr) -> float:
        """Return a k with ``value`` = O(m^k)."""
        if value in self.variables:
            return 1
        if value in self._ranges:
            return max(max(self.degree(end.value), end.error) for end in self._ranges[value])
        if self.is_constant(value):
            return EXACT if value is S.Zero else 0
        if value.is_Pow:
            return self.degree(value.base) * int(value.exp)
        return (sum if value.is_Mul else max)(map(self.degree, value.args))

    def leading(self, value: Expr, degree: float) -> Expr:
        """Return the part of that degree, for a value that has no higher one."""
        if self.degree(value) < degree:
            return S.Zero
        if value.is_Symbol or self.is_constant(value):
            return value
        if value.is_Pow:
            return self.leading(value.base, self.degree(value.base)) ** value.exp
        if value.is_Mul:
            return Mul(*(self.leading(factor, self.degree(factor)) for factor in value.args))
        parts = [self.leading(arg, degree) for arg in value.args]
        return Add(*parts) if value.is_Add else self.extreme(type(value), parts)

    def extreme(self, kind: type[Extreme], values: Iterable[Expr]) -> Expr:
        """Return the maximum or the minimum, without the options that are proved to lose."""
        kept: list[Expr] = []
        options = (option for value in values for option in (value.args if type(value) is kind else [value]))
        for option in dict.fromkeys(options):
            if not any(self.nonnegative(kind.direction * (other - option)) for other in kept):
                kept = [other for other in kept if not self.nonnegative(kind.direction * (option - other))]
                kept.append(option)
        return kept[0] if len(kept) == 1 else kind(*sympy.ordered(kept))

    def peaks(self, value: Expr, symbol: Symbol) -> list[Index]:
        """Return values whose greatest is the greatest of ``value`` over the range of ``symbol``."""
        polynomial = None if any(e.has(symbol) for e in value.atoms(Extreme)) else value.as_poly(symbol)
        if polynomial is None or polynomial.degree() > 2:
            raise NoRuleError("no rule applies: the logarithm of a term is not quadratic in its index")
        low, high = self._ranges[symbol]
        curvature, slope = polynomial.nth(2), polynomial.nth(1)
        if curvature == 0 and slope.is_Rational:
            places = [high if slope > 0 else low]
        elif curvature == 0 or self.nonnegative(curvature):
            places = [low, high]
        elif self.is_constant(curvature) and constant_sign(curvature) < 0:
            vertex = self.extreme(Least, [high.value, sympy.expand(-slope / (2 * curvature))])
            places = [Index(self.extreme(Greatest, [low.value, vertex]), max(low.error, high.error))]
        else:
            raise NoRuleError("no rule applies: the greatest term of a sum is not located")
        steepness = self.degree(2 * curvature * symbol + slope)
        return [Index(value.xreplace({symbol: at}), error + steepness) for at, error in places]

    def nonnegative(self, value: Expr, error: float = EXACT) -> bool:
        """Return True only with a proof that the quantity is at least 0 for all large m."""
        return self._proves(Index(value, error), False, self._cones, True)

    def exceeds(self, value: Expr, error: float) -> bool:
        """Return True only with a proof that ``value`` >= c m^k for some c > 0 and k > ``error``."""
        return self._proves(Index(value, error), True, self._cones, True)

    def _proves(self, index: Index, strict: bool, cones: list[Cone], inside: bool) -> bool:
        """``inside`` says that (m, n, radii) lies in the cones, and does not merely tend to them."""
        value, error = index
        if not cones:
            return True
        if innermost := [e for e in value.atoms(Extreme) if len(e.atoms(Extreme)) == 1]:
            return self._proves_cases(index, next(sympy.ordered(innermost)), strict, cones, inside)
        value = sympy.expand(value)
        # A range may depend on earlier variables, so the latest goes first.
        if symbol := next((s for s in reversed(self._ranges) if value.has(s)), None):
            try:
                worst = self.peaks(-value, symbol)
            except NoRuleError:
                return False
            return all(self._proves(Index(-v, max(error, e)), strict, cones, inside) for v, e in worst)
        parts = self._homogeneous_parts(value)

        def on(cone: Cone) -> bool:
            for degree, forms in parts:
                sign = -1 if forms is None or degree <= error else least_sign(forms, cone)
                if sign or not inside:
                    return sign > 0
            return not strict and error == EXACT

        return all(map(on, cones))

    def _proves_cases(self, index: Index, atom: Expr, strict: bool, cones: list[Cone], inside: bool) -> bool:
        def with_option(option: Expr, cones: list[Cone], inside: bool) -> bool:
            return self._proves(
                Index(index.value.xreplace({atom: option}), index.error), strict, cones, inside
            )

        def where_chosen(option: Expr) -> bool:
            part, exactly = cones, inside
            for other in atom.args:
                linear, exact = self._leading_linear(atom.direction * (option - other))
                if linear and (smaller := cut(part, linear)) != part:
                    part, exactly = smaller, exactly and exact
            return with_option(option, part, exactly)

        weight = index.value.as_coefficients_dict().get(atom, 0)
        helps = weight * atom.direction > 0 and not (index.value - weight * atom).has(atom)
        if helps and any(with_option(option, cones, inside) for option in atom.args):
            return True
        return all(map(where_chosen, atom.args))

    def _leading_linear(self, value: Expr) -> tuple[Vector | None, bool]:
        """Return the linear form that ``value`` is, up to a constant, and whether that constant is 0."""
        terms = sympy.expand(value).as_coefficients_dict()
        constant = terms.pop(S.One, 0)
        if not terms or not set(terms) <= set(self.variables):
            return None, False
        scale = math.lcm(*(coefficient.q for coefficient in terms.values()))
        return tuple(int(scale * terms.get(variable, 0)) for variable in self.variables), constant == 0

    def _homogeneous_parts(self, expanded: Expr) -> list[tuple[int, list[Form] | None]]:
        """Return each degree, highest first, with forms whose positive combination is that part."""
        grouped: dict[int, dict[Expr, Form]] = defaultdict(lambda: defaultdict(dict))
        for term in Add.make_args(expanded) if expanded != 0 else ():
            rational, rest = term.as_coeff_Mul()
            constant, monomial = rest.as_independent(*self.variables, as_Add=False)
            powers = monomial.as_powers_dict()
            exponents = tuple(int(powers.get(variable, 0)) for variable in self.variables)
            grouped[sum(exponents)][constant][exponents] = fmpq(rational.p, rational.q)
        return [(degree, _signed_forms(grouped[degree])) for degree in sorted(grouped, reverse=True)]


def _signed_forms(by_constant: dict[Expr, Form]) -> list[Form] | None:
    """Move the sign of each constant into its form, and clear the form's denominators."""
    forms = []
    for constant, form in by_constant.items():
        if not (sign := constant_sign(constant)):
            return None
        lowest = [min(0, *column) for column in zip(*form, strict=True)]
        forms.append(
            {tuple(e - low for e, low in zip(key, lowest, strict=True)): sign * c for key, c in form.items()}
        )
    return forms
