"""The rules for quantities of polynomial size: exponents, radii and logarithms."""

import re
from functools import reduce
from typing import NamedTuple

import sympy
from sympy import Dummy, Expr, S, Symbol

from rankmetric.symbolic.rates._domain import EXACT, Domain, Extreme, Greatest, Index, Least, NoRuleError

_LONGEST_QUOTE = 120


class Size(NamedTuple):
    """What is proved of x for all large m: low <= log_q|x| <= high, up to O(m^(error + ε))."""

    #: 1 if x >= 0, -1 if x <= 0, and 0 if neither is proved.
    sign: int
    #: None if x may be 0, or may be smaller than any rule can tell.
    low: Expr | None
    high: Expr
    error: float = 0
    #: Why the sign or the lower end is missing.
    doubt: str = ""

    @property
    def is_positive(self) -> bool:
        return self.sign > 0 and self.low is not None


def quote(expr: Expr) -> str:
    """Return an expression for a message of one line."""
    text = re.sub(r"\b_(?=[A-Za-z])", "", str(expr))  # SymPy marks a private index with an underscore.
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "..."


class IndexRules:
    """Finds the ``Index`` of an expression.

    A special function of polynomial size gives its own rule as a method ``_index_rule(rules)``.
    """

    def __init__(self, region: Domain, base: Expr) -> None:
        self.region = region
        self.log_base = sympy.expand_log(sympy.log(base), factor=True)
        #: Constants that stand for the floor or ceiling of a bounded quantity, with its limit.
        self.steps: dict[Symbol, tuple[type, Expr]] = {}
        #: Differences that are at least 0 wherever the expression is defined.
        self.required: set[Expr] = set()
        self._indices: dict[Expr, Index] = {}

    def size(self, expr: Expr) -> Size:
        raise NotImplementedError

    def holds(self, *quantities: Expr) -> bool:
        """Return True only with a proof that every quantity is at least 0 for all large m."""
        return all(self.region.nonnegative(*self.index(S(quantity))) for quantity in quantities)

    def require(self, *quantities: Expr) -> None:
        """State that the function in hand has a meaning only where every quantity is at least 0."""
        self.required.update(quantities)
        for quantity in quantities:
            if not self.holds(quantity):
                raise NoRuleError(f"no rule applies unless {quote(quantity)} >= 0")

    def near(self, expr: Expr, error: float) -> Index:
        """Return the index of a quantity within O(m^(error + ε)) of ``expr``."""
        value, own = self.index(S(expr))
        return Index(value, max(own, error))

    def between(self, low: Expr, high: Expr, error: float = EXACT) -> Index:
        """Return the index of an integer from ``low`` to ``high`` + O(m^(error + ε))."""
        return Index(self.region.variable(self.index(S(low)), self.near(high, error)))

    def index(self, expr: Expr) -> Index:
        if expr not in self._indices:
            self._indices[expr] = self._index(expr)
        return self._indices[expr]

    def product(self, left: Index, right: Index) -> Index:
        first, second = (self.region.degree(index.value) for index in (left, right))
        error = max(left.error + second, right.error + first, left.error + right.error)
        return Index(left.value * right.value, error)

    def logarithm(self, expr: Expr) -> Index:
        """Return the index of log_q(expr)."""
        if self.region.is_constant(expr):
            return Index(sympy.expand_log(sympy.log(expr), factor=True) / self.log_base)
        size = self.size(expr)
        if not size.is_positive or size.low != size.high:
            raise NoRuleError(size.doubt or f"no rule applies to the logarithm of {quote(expr)}")
        return Index(size.high, size.error)

    def _index(self, expr: Expr) -> Index:
        if expr.is_Symbol or (self.region.is_constant(expr) and expr.is_finite is not False):
            return Index(expr)
        if expr.is_Add:
            values, errors = zip(*map(self.index, expr.args), strict=True)
            return Index(sympy.Add(*values), max(errors))
        if expr.is_Mul:
            return reduce(self.product, map(self.index, expr.args))
        if expr.is_Pow and expr.exp.is_Rational:
            return self._power(expr)
        if isinstance(expr, sympy.Max | sympy.Min):
            values, errors = zip(*map(self.index, expr.args), strict=True)
            kind = Greatest if isinstance(expr, sympy.Max) else Least
            return Index(self.region.extreme(kind, values), max(errors))
        if isinstance(expr, sympy.Abs):
            value, error = self.index(expr.args[0])
            return Index(self.region.extreme(Greatest, [value, -value]), error)
        if isinstance(expr, sympy.floor | sympy.ceiling):
            return self._rounded(expr)
        if isinstance(expr, sympy.log):
            return self.product(self.logarithm(expr.args[0]), Index(self.log_base))
        if hasattr(expr, "_index_rule"):
            return expr._index_rule(self)
        raise NoRuleError(f"no rule applies to {quote(expr)} as an exponent or an index")

    def _power(self, expr: Expr) -> Index:
        base = self.index(expr.base)
        if expr.exp.is_Integer and expr.exp > 0:
            return reduce(self.product, [base] * int(expr.exp))
        if expr.exp.is_Integer and expr.base in self.region.variables:
            return Index(expr)
        if expr.exp > 0:
            return Index(S.Zero, max(self.region.degree(base.value), base.error) * float(expr.exp))
        raise NoRuleError(f"no rule applies to a division by {quote(expr.base)} in an exponent or an index")

    def _rounded(self, expr: Expr) -> Index:
        value, error = self.index(expr.args[0])
        if error < 0 and self.region.degree(value) == 0 and self.region.is_determined(value):
            limit = self.region.leading(value, 0)
            if not self.region.is_constant(limit) and not limit.has(Extreme, *self.steps):
                step = Dummy(integer=True)
                self.steps[step] = sympy.floor if isinstance(expr, sympy.floor) else sympy.ceiling, limit
                return Index(step)
        return Index(value, max(error, 0))
