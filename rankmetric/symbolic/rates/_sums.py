"""The rules for a sum of terms of either sign, which must show that the leading terms survive."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import sympy
from sympy import Add, Expr, Mul, S

from rankmetric.symbolic.rates._domain import EXACT, Greatest, Index
from rankmetric.symbolic.rates._indices import IndexRules, Size, quote


class near_one(sympy.Function):
    """A factor that tends to 1. Its argument only tells one such factor from another."""

    is_positive = True

    def _size_rule(self, rules: IndexRules) -> Size:
        return Size(1, S.Zero, S.Zero)


class Approximation(NamedTuple):
    """x = main (1 + O(the sum of q^e)), over exponents e that tend to minus infinity."""

    main: Expr
    exponents: tuple[Index, ...] = ()


class SumRules(IndexRules):
    def greatest(self, values: Iterable[Expr]) -> Expr:
        return self.region.extreme(Greatest, values)

    def grows(self, size: Size) -> bool:
        """Return True only with a proof that the quantity outgrows every power of m."""
        return size.low is not None and self.region.exceeds(size.low, max(size.error, 0))

    def size_of_sum(self, expr: Expr) -> Size:
        sizes = [self.size(term) for term in expr.args]
        if total := self._total(sizes):
            return total
        opened = Add(*map(self._open_logarithm, expr.args))
        if opened != expr:
            return self.size(opened)
        if refined := self._after_cancelling(expr.args):
            sizes = refined
            if total := self._total(sizes):
                return total
        doubt = next((size.doubt for size in sizes if size.doubt), "")
        return Size(
            0,
            None,
            self.greatest(size.high for size in sizes),
            max(0, *(size.error for size in sizes)),
            doubt or f"the leading terms of {quote(expr)} may cancel",
        )

    def _dominates(self, large: Size, small: Size) -> bool:
        if large.low is None:
            return False
        return self.region.exceeds(large.low - small.high, max(large.error, small.error, 0))

    def _total(self, sizes: Sequence[Size]) -> Size | None:
        """Return the size of a sum in which the terms of one sign outweigh all the others."""
        for sign in (1, -1):
            own = [size for size in sizes if size.sign == sign]
            others = [size for size in sizes if size.sign != sign]
            if not own:
                continue
            lows = [size.low for size in own if size.low is not None]
            total = Size(
                sign,
                self.greatest(lows) if lows else None,
                self.greatest(size.high for size in own),
                max(0, *(size.error for size in own)),
                next((size.doubt for size in own if size.doubt), ""),
            )
            if all(self._dominates(total, other) for other in others):
                return total
            # One exact power of q takes at most half of a higher one.
            exact = [size.high for size in own if size.error == EXACT]
            if len(others) == 1 and others[0].error == EXACT:
                gaps = (exponent - others[0].high for exponent in exact)
                if any(self.region.nonnegative(gap - 1) for gap in gaps):
                    return total
        return None

    def _dominant_term(self, expr: Expr) -> Expr | None:
        for term in expr.args:
            if all(
                self._dominates(self.size(term), self.size(other)) for other in expr.args if other != term
            ):
                return term
        return None

    def split_logarithm(self, logarithm: Expr) -> Expr:
        """Write log(x + y), where y/x tends to 0, as log(x) + (y/x)(1 + o(1))."""
        inner = logarithm.args[0]
        main = self._dominant_term(inner) if inner.is_Add else None
        if main is None or self.size(main).sign <= 0:
            return logarithm
        return sympy.expand_log(sympy.log(main), factor=True) + (inner - main) / main * near_one(inner)

    def _open_logarithm(self, term: Expr) -> Expr:
        for factor in Mul.make_args(term):
            if isinstance(factor, sympy.log) and not self.region.is_constant(factor):
                return Add(*(term / factor * part for part in Add.make_args(self.split_logarithm(factor))))
        return term

    def _after_cancelling(self, terms: Sequence[Expr]) -> list[Size] | None:
        """Return the sizes of what is left where the main parts of some terms cancel exactly."""
        approximations = [self._approximate(term) for term in terms]
        left = [term for term in Add.make_args(Add(*(main for main, _ in approximations))) if term != 0]
        if len(left) >= len(terms):
            return None
        sizes = [self.size(term) for term in left]
        for term, (_, exponents) in zip(terms, approximations, strict=True):
            size = self.size(term)
            sizes += [Size(0, None, size.high + value, max(size.error, error)) for value, error in exponents]
        return sizes

    def _approximate(self, expr: Expr) -> Approximation:
        if self.region.is_constant(expr):
            return Approximation(expr)
        if expr.is_Add and (term := self._dominant_term(expr)) is not None:
            main, exponents = self._approximate(term)
            large, rest = self.size(term), [self.size(other) for other in expr.args if other != term]
            gaps = (Index(small.high - large.low, max(small.error, large.error, 0)) for small in rest)
            return Approximation(main, (*exponents, *gaps))
        if expr.is_Pow and expr.exp.is_Rational:
            main, exponents = self._approximate(expr.base)
            return Approximation(main**expr.exp, exponents)
        if isinstance(expr, sympy.floor | sympy.ceiling) and self.grows(size := self.size(expr.args[0])):
            main, exponents = self._approximate(expr.args[0])
            return Approximation(main, (*exponents, Index(-S.One * size.low, max(size.error, 0))))
        if expr.is_Mul or isinstance(expr, sympy.Max | sympy.Min):
            mains, groups = zip(*map(self._approximate, expr.args), strict=True)
            if expr.is_Mul or len(set(mains)) == 1:
                return Approximation(Mul(*mains) if expr.is_Mul else mains[0], sum(groups, ()))
        return Approximation(expr)
