"""Comparison of sums term by term."""

from functools import cmp_to_key
from itertools import pairwise
from typing import Any

import sympy
from sympy import Add, Expr, S, Sum

from rankmetric.symbolic.functions._base import SpecialFunction
from rankmetric.symbolic.functions._substitution import peel
from rankmetric.symbolic.inequalities._search import Search, in_cases
from rankmetric.symbolic.inequalities.signs._claims import Claim, Reason, spend
from rankmetric.symbolic.inequalities.signs._loops import at
from rankmetric.symbolic.inequalities.signs._reader import Reader, definition, over_range

_MAX_LOOSE_TERMS = 4


def _as_sums(expr: Expr, alternative: bool) -> Expr:
    """Write the functions that are sums as such, outside any other function."""
    if isinstance(expr, SpecialFunction):
        other = getattr(expr, "_as_other_sum", None) if alternative else None
        found = other() if other else definition(expr)
        return found if other or (isinstance(found, Sum) and not alternative) else expr
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        return expr.func(*(_as_sums(arg, alternative) for arg in expr.args))
    return expr


def _outer_sums(expr: Expr) -> set[Expr]:
    if isinstance(expr, Sum):
        return {expr}
    return set().union(*map(_outer_sums, expr.args)) if expr.is_Add or expr.is_Mul or expr.is_Pow else set()


def by_terms(search: Search, claim: Claim, reader: Reader) -> Reason | None:
    """Cut the sums at each other's limits, and prove that the combined term is nowhere negative."""
    tried = set()
    # A function may have a second form as a sum, for comparing values that differ in its last argument.
    others = {x.args[:-1] for x in claim.atoms(SpecialFunction) if hasattr(x, "_as_other_sum")}
    for alternative in (True, False) if len(others) == 1 else (False,):
        gap = _as_sums(claim.large, alternative) - _as_sums(claim.small, alternative)
        if gap not in tried and (sums := list(sympy.ordered(_outer_sums(gap)))):
            tried.add(gap)
            if step := _combine(search, gap, sums, claim.strict, reader):
                return step
    return None


def by_like_terms(search: Search, claim: Claim, reader: Reader) -> Reason | None:
    """Compare term by term if each side has one sum, and they are of one kind."""
    found = [_outer_sums(_as_sums(side, False)) for side in claim[:2]]
    if any(len(sums) != 1 for sums in found):
        return None
    first, second = (sums.pop() for sums in found)
    alike = first.function == second.function or first.limits == second.limits
    return by_terms(search, claim, reader) if alike else None


def _combine(search: Search, gap: Expr, sums: list[Expr], strict: bool, reader: Reader) -> Reason | None:
    spend(100 * len(sums))
    names = [sympy.Dummy() for _ in sums]
    gap, reasons = gap.xreplace(dict(zip(sums, names, strict=True))), []
    if any(power.base.has(*names) and power.exp.is_negative for power in gap.atoms(sympy.Pow)):
        gap, below = gap.as_numer_denom()
        reasons.append(
            reader.lemma(Claim.positive(below.xreplace(dict(zip(names, sums, strict=True))), False))
        )
    multiples = _linear(gap, names)
    if multiples is None or not all(reasons):
        return None
    k, pieces = sympy.Dummy("k", integer=True), []
    for total, multiple in zip(sums, multiples[1:], strict=True):
        term, index, low, high = peel(total)
        if low.is_infinite or high is S.NegativeInfinity:
            return None
        if high is not S.Infinity and not reader.holds(high - low + 1):
            multiple, low, high = -multiple, high + 1, low - 1
        pieces.append((multiple * at(term, index, k), low, high + 1))

    def compare(first: Expr, second: Expr) -> int:
        if S.Infinity in (first, second):
            return (first is S.Infinity) - (second is S.Infinity)
        return -1 if not reader.holds(first - second) else 0 if reader.holds(second - first) else 1

    ends = sorted(sympy.ordered({end for piece in pieces for end in piece[1:]}), key=cmp_to_key(compare))
    segments = [
        (
            Add(*(term for term, low, stop in pieces if compare(low, start) <= 0 <= compare(stop, end))),
            start,
            end - 1,
        )
        for start, end in pairwise(ends)
        if compare(start, end)
    ]
    step = _segments(search, reader, segments, multiples[0], k, strict)
    return step and step._replace(reasons=(*filter(None, reasons), *step.reasons))


def _linear(expr: Expr, names: list[Expr]) -> list[Expr] | None:
    """Return the constant and the coefficients of an expression that is linear in some symbols."""
    if not expr.has(*names) or expr in names:
        return [S.Zero if expr in names else expr, *(S(int(expr == name)) for name in names)]
    if expr.is_Add:
        parts: list[Any] = [_linear(arg, names) for arg in expr.args]
        return None if None in parts else [Add(*column) for column in zip(*parts, strict=True)]
    factor, rest = expr.as_independent(*names, as_Add=False)
    inner = _linear(rest, names) if rest.is_Add or rest in names else None
    return inner and [factor * part for part in inner]


def _segments(
    search: Search, reader: Reader, segments: list[tuple[Expr, Expr, Expr]], rest: Expr, k: Expr, strict: bool
) -> Reason | None:
    def everywhere(claim: Claim, low: Expr, high: Expr) -> Reason | None:
        step = in_cases(over_range(reader, k, low, high), lambda cell: search.prove(claim, cell, 0.7))
        return step and Reason("For {} from {} to {}, {}:", (k, low, high, claim), step.reasons)

    long = []
    for term, low, high in segments:
        count = None if high is S.Infinity else reader.fixed(high - low + 1)
        if count is not None and count <= _MAX_LOOSE_TERMS:
            rest += Add(*(at(term, k, low + i) for i in range(count)))
        else:
            long.append((term, low, high))
    steps = [everywhere(Claim.positive(term, False), low, high) for term, low, high in long]
    if all(steps):
        # The first or the last terms may be needed to outweigh the rest.
        for end in (None, 1, 2) if long else (None,):
            kept = (at(piece[0], k, piece[end]) for piece in long if end and not piece[end].is_infinite)
            if last := search.prove(Claim.positive(rest + Add(*kept), strict), reader.cell, 0.5):
                return Reason("Term by term, and then what is left.", (), (*filter(None, steps), last))
    if len(long) == 1 and rest != 0 and long[0][2] is not S.Infinity:
        ((term, low, high),) = long
        if step := everywhere(Claim(-rest, (high - low + 1) * term, strict), low, high):
            return Reason("Each term takes an equal part of the rest.", (), (step,))
    return None
