"""Tails (y; p)_oo, with 0 < y < 1 and 0 < p < 1, and their bounds.

A tail lies between 0 and 1, and is within O(y^k) of a rational function for every k. Tails whose
y differ by a fixed power of p are one unknown, so what two products share cancels exactly.
"""

import math
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import sympy
from flint import fmpq
from sympy import Add, Expr, Rational, S

from rankmetric.symbolic.inequalities.signs._claims import Claim, Reason, spend
from rankmetric.symbolic.inequalities.signs._ring import (
    MAX_UNKNOWNS,
    ONE,
    Bound,
    Ratio,
    Unknown,
    slots,
)

if TYPE_CHECKING:
    from rankmetric.symbolic.inequalities.signs._reader import Reader

#: The most factors that are written out, for a product or between two tails.
MAX_SHIFT = 16
_BITS_PER_LEVEL = 12


class tail(sympy.Function):
    """(y; p)_oo, where 0 < y < 1 and 0 < p < 1."""

    def _sympystr(self, printer: Any) -> str:
        return "qpochhammer({}, {}, oo)".format(*map(printer._print, self.args))


def read_tail(reader: "Reader", expr: tail, rank: int) -> Ratio:
    y, p = map(reader.read, expr.args)
    family = tail, p.key()
    # Every tail that starts at a small power of p is a multiple of K_q.
    anchors = reader.anchors.setdefault(family, [(p, tail(expr.args[1], expr.args[1]))])
    shifts = ((_shift(y / start, p), start, anchor) for start, anchor in anchors)
    shift, start, anchor = next(((k, x, z) for k, x, z in shifts if k is not None), (0, y, expr))
    if anchor is expr:
        anchors.append((y, expr))

    def bound(upper: bool, level: int) -> Bound | None:
        if start.is_constant() and p.is_constant():
            return _numeric_bound(_number(start), _number(p), upper, level)
        if level < 0 or (level == 0 and upper):
            return _by_order(reader, anchor, [other for _, other in anchors if level], upper)
        if level == 0:
            first, ratio = _greatest(reader, start), _greatest(reader, p)
            return _numeric_bound(first, ratio, False, 0) if max(first, ratio) < 1 else None
        return _series_bound(*anchor.args, upper, level)

    # Those that start further on come later, as they bound the others.
    rank -= len(slots(start.bottom))
    value = reader.unknown((family, start.key()), lambda: Unknown(anchor, True, bound, rank, True))
    between = math.prod((ONE - (start if shift > 0 else y) * p**i for i in range(abs(shift))), start=ONE)
    return value / between if shift > 0 else value * between


def _shift(quotient: Ratio, p: Ratio) -> int | None:
    """Return the small k for which a quotient is p^k."""
    if p.is_constant():
        guesses = range(-MAX_SHIFT, MAX_SHIFT + 1) if quotient.is_constant() else ()
        spend(1)
        return next((k for k in guesses if _number(p) ** k == _number(quotient)), None)
    own, step = (int(x.top.total_degree() - x.bottom.total_degree()) for x in (quotient, p))
    guess = own // step if step else 0
    return guess if abs(guess) <= MAX_SHIFT and (quotient - p**guess).top.is_zero() else None


def _by_order(reader: "Reader", expr: tail, others: list[tail], upper: bool) -> Bound | None:
    """Bound a tail by the nearest one that starts further on, or by 1."""
    if not upper:
        return None
    best, why = None, Reason("as every factor is below 1")
    for other in others:
        further = other != expr and reader.lemma(Claim(other.args[0], expr.args[0]))
        if further and (best is None or reader.lemma(Claim(best.args[0], other.args[0]))):
            best, why = other, Reason("factor by factor", (), (further,))
    return Bound(S.One if best is None else best, best is None, why)


@lru_cache(maxsize=1024)
def _series_bound(y: Expr, p: Expr, upper: bool, level: int) -> Bound:
    if y == p:
        pairs = ((-1) ** k * p ** (k * (3 * k - 1) // 2) * (1 + p**k) for k in range(1, 2 * level + upper))
        return Bound(1 + Add(*pairs), True, Reason("by Euler's pentagonal series"))
    # The partial sums of the series in the elementary symmetric functions alternate around the product.
    why = Reason("by Bonferroni's inequalities")
    if level == 1:
        return Bound(1 - y if upper else 1 - y / (1 - p), True, why)
    terms = [S.One]
    for i in range(1, 2 * level - 2 - upper):
        terms.append(-terms[-1] * y * p ** (i + upper) / (1 - p**i))
    return Bound((1 - y) * (1 - y * p if upper else 1) * Add(*terms), True, why)


def _greatest(reader: "Reader", value: Ratio) -> fmpq:
    """Return the greatest value of a number over a product of powers, or else 1."""
    used = slots(value.bottom)
    if not value.top.is_constant() or len(value.bottom) > 1 or any(reader.unknowns[i].bound for i in used):
        return fmpq(1)
    point = [0] * MAX_UNKNOWNS
    for slot, image in reversed(reader.moves(used)[0]):
        point[slot] = image(*point)
    least = all(point[slot] > 0 for slot in used) and value.bottom(*point)
    return fmpq(value.top.leading_coefficient(), least) if least > 0 else fmpq(1)


def _number(value: Ratio) -> fmpq:
    return fmpq(value.top.leading_coefficient(), value.bottom.leading_coefficient())


def _numeric_bound(y: fmpq, p: fmpq, upper: bool, level: int) -> Bound:
    scale, head = 2 ** (_BITS_PER_LEVEL * max(level, 0) + 8), fmpq(1)
    # A tail near 1 needs its distance from 1 to that precision.
    scale *= int((1 / y).floor())
    while y * scale > 1 - p:
        spend(0.2 + head.height_bits() / 2000)
        head, y = head * (1 - y), y * p
    rounded = (head * scale).ceil() if upper else (head * (1 - y / (1 - p)) * scale).floor()
    return Bound(Rational(int(rounded), scale), True, Reason("from its first factors"))
