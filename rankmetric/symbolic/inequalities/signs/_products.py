"""q-products as quotients of tails (y; p)_oo, with 0 < y < 1 and 0 < p < 1.

A tail lies between 0 and 1, and is within O(y^k) of a rational function for every k. Tails whose
y differ by a fixed power of p are one unknown, so what two products share cancels exactly.
"""

import math
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import sympy
from flint import fmpq
from sympy import Add, Expr, Mul, Product, Rational, S, Sum

from rankmetric.symbolic.functions._base import SpecialFunction
from rankmetric.symbolic.functions._independence import independent_tuples, invertible_fraction
from rankmetric.symbolic.functions._qbinomial import qbinomial
from rankmetric.symbolic.functions._qintegers import qfactorial, qinteger
from rankmetric.symbolic.functions._qpochhammer import qpochhammer
from rankmetric.symbolic.functions._substitution import peel
from rankmetric.symbolic.inequalities.signs._claims import Claim, Reason, Stuck, spend
from rankmetric.symbolic.inequalities.signs._loops import at, loop, running_index
from rankmetric.symbolic.inequalities.signs._ring import (
    MAX_UNKNOWNS,
    ONE,
    Bound,
    Ratio,
    Unknown,
    prime_powers,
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


def _base(function: SpecialFunction) -> Expr:
    return function.args[function.parameters.index("q")]


def is_polynomial(reader: "Reader", function: SpecialFunction) -> bool:
    """Return whether a q-function is a polynomial in its base, with integer coefficients."""
    if isinstance(function, qbinomial | qinteger | qfactorial):
        return reader.surely(function.args[0])
    return isinstance(function, independent_tuples) and reader.surely(function.args[1])


def may_unfold(reader: "Reader", function: SpecialFunction) -> bool:
    """Return whether the definition, which may divide by q - 1, is the value on the whole cell."""
    if isinstance(function, qinteger | qfactorial):
        return bool(_side_of_one(reader, _base(function)))
    return not isinstance(function, qbinomial | invertible_fraction)


def q_form(reader: "Reader", function: SpecialFunction) -> Expr | None:
    """Return the q-functions that are met most often in terms of tails, or None."""
    if isinstance(function, invertible_fraction):
        return tail(1 / function.args[0], 1 / function.args[0])
    if isinstance(function, qbinomial):
        return _q_binomial(reader, *function.args)
    if isinstance(function, independent_tuples):
        q, m, u = function.args
        if not _is_short(reader, u) and _side_of_one(reader, q) == 1 and reader.holds(m):
            return _independent_tuples(q, m, u) if reader.holds(m - u) else S.Zero
    if isinstance(function, qpochhammer):
        return _run(reader, *function.args) if not _is_short(reader, function.args[2]) else None
    return None


def _is_short(reader: "Reader", length: Expr) -> bool:
    fixed = reader.fixed(length)
    return fixed is not None and abs(fixed) <= MAX_SHIFT


def _q_binomial(reader: "Reader", n: Expr, k: Expr, q: Expr) -> Expr | None:
    side = _side_of_one(reader, q)
    if not side or reader.maybe_index(n - k) is None:
        return None
    if not reader.holds(k):
        return S.Zero
    if _is_short(reader, k):
        return _written_out(n, reader.fixed(k), q)
    if not reader.holds(n):
        return (-1) ** k * q ** (n * k - k * (k - 1) / 2) * qbinomial(k - n - 1, k, q)
    if not reader.holds(n - k):
        return S.Zero
    if _is_short(reader, n - k):
        return _written_out(n, reader.fixed(n - k), q)
    return _by_tails(n, k, q, side)


@lru_cache(maxsize=1024)
def _written_out(n: Expr, k: int, q: Expr) -> Expr:
    return Mul(*((q ** (n - i) - 1) / (q ** (i + 1) - 1) for i in range(k)))


@lru_cache(maxsize=1024)
def _by_tails(n: Expr, k: Expr, q: Expr, side: int) -> Expr:
    p = q**-side
    quotient = _after(k, p) * _after(n - k, p) / (_after(S.Zero, p) * _after(n, p))
    return q ** (k * (n - k)) * quotient if side > 0 else quotient


@lru_cache(maxsize=1024)
def _independent_tuples(q: Expr, m: Expr, u: Expr) -> Expr:
    return q ** (m * u) * _after(m - u, 1 / q) / _after(m, 1 / q)


def _after(count: Expr, p: Expr) -> Expr:
    """Return the product of 1 - p^j over j > count."""
    return tail(p ** (count + 1), p)


def _side_of_one(reader: "Reader", value: Expr) -> int | None:
    """Return 1, 0 or -1 if a positive value is above, at or below 1 on the whole cell."""
    single = _single_power(value)
    if single and reader.maybe_index(single[1]) is not None and _exceeds_one(reader, single[0]):
        exponent = single[1]
        return -1 if not reader.holds(exponent) else 0 if reader.holds(-exponent) else 1
    if not reader.is_positive(value):
        return None
    return 1 if _exceeds_one(reader, value) else -1 if reader.lemma(Claim(value, S.One, True)) else None


def _exceeds_one(reader: "Reader", value: Expr) -> bool:
    if value.is_Rational or value in reader.cell.values:
        return bool(value > 1) if value.is_Rational else reader.surely(value - 2)
    return bool(reader.lemma(Claim(S.One, value, True)))


@lru_cache(maxsize=1024)
def _single_power(value: Expr) -> tuple[Expr, Expr] | None:
    """Return a product of powers of one symbol or prime as that root and an exponent."""
    if value is S.One:
        return S(2), S.Zero
    if value.is_Rational:
        powers = prime_powers(value) if value > 0 else []
        return (powers[0][0], S(powers[0][1])) if len(powers) == 1 else None
    if value.is_Pow:
        inner = _single_power(value.base)
        return inner and (inner[0], inner[1] * value.exp)
    if value.is_Mul:
        parts = [part for part in map(_single_power, value.args) if part]
        if len(parts) == len(value.args) and len({root for root, _ in parts}) == 1:
            return parts[0][0], Add(*(exponent for _, exponent in parts))
    return (value, S.One) if value.is_Symbol else None


def _run(reader: "Reader", first: Expr, ratio: Expr, count: Expr) -> Expr | None:
    """Return (first; ratio)_count in terms of tails, if its factors keep their distance from 0."""
    if count is not S.Infinity and not reader.holds(count):
        inverse = _run(reader, first * ratio**count, ratio, -count)
        return None if inverse is None else 1 / inverse
    if ratio.could_extract_minus_sign():
        halves = (count, count) if count is S.Infinity else (sympy.ceiling(count / 2), sympy.floor(count / 2))
        return _both(reader, (first, ratio**2, halves[0]), (first * ratio, ratio**2, halves[1]))
    side = _side_of_one(reader, ratio)
    if not side or (side > 0 and count is S.Infinity):
        return None
    if side > 0:
        first, ratio = first * ratio ** (count - 1), 1 / ratio
    sign = -1 if first.as_coeff_Mul()[0] < 0 else 1
    size = sign * first
    if (start := _side_of_one(reader, size)) == -1:
        whole = _signed_tail(sign, size, ratio)
        return whole if count is S.Infinity else whole / _signed_tail(sign, size * ratio**count, ratio)
    if start is None:
        return None
    if count is not S.Infinity and not reader.holds(count - 1):
        return S.One
    if start == 0:
        rest = S.Zero if sign > 0 else _run(reader, first * ratio, ratio, count - 1)
        return None if rest is None else 2 * rest
    if count is not S.Infinity and _side_of_one(reader, size * ratio ** (count - 1)) == 1:
        inverted = _run(reader, 1 / (first * ratio ** (count - 1)), ratio, count)
        return None if inverted is None else (-first) ** count * ratio ** (count * (count - 1) / 2) * inverted
    height, step = _single_power(size), _single_power(ratio)
    if height and step and height[0] == step[0] and step[1].is_Integer and _exceeds_one(reader, step[0]):
        above = sympy.ceiling(height[1] / -step[1])
        return _both(reader, (first, ratio, above), (first * ratio**above, ratio, count - above))
    return None


def _both(reader: "Reader", *runs: tuple[Expr, Expr, Expr]) -> Expr | None:
    spend(20)
    parts = [_run(reader, *run) for run in runs]
    return None if None in parts else Mul(*parts)


def _signed_tail(sign: int, size: Expr, ratio: Expr) -> Expr:
    return tail(size, ratio) if sign > 0 else tail(size**2, ratio**2) / tail(size, ratio)


def read_product(reader: "Reader", product: Expr) -> Ratio:
    term, index, low, high = peel(product)
    if low.is_infinite:
        raise Stuck(f"{product} has no first factor")
    count = high - low + 1
    if count is not S.Infinity and not reader.holds(count):
        return reader.read(loop(Product, term, index, high + 1, low - 1)) ** -1
    if count is not S.Infinity and not reader.holds(count - 1):
        return ONE
    if _is_short(reader, count):
        return math.prod(
            (reader.read(at(term, index, low + i)) for i in range(reader.fixed(count) or 0)), start=ONE
        )
    total = ONE
    for factor in Mul.make_args(term):
        base, power = factor.args if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
        found = _closed(reader, base, index, low, count)
        total *= (_opaque(reader, base, index, low, high) if found is None else reader.read(found)) ** int(
            power
        )
    return total


def _closed(reader: "Reader", factor: Expr, index: Expr, low: Expr, count: Expr) -> Expr | None:
    """Return the product of a power, or of a sum of two geometric terms."""
    if not factor.is_Add:
        return None if count is S.Infinity else _power_product(factor, index, low, count)
    free, bound = factor.as_independent(index, as_Add=True)
    terms = [term for term in (free, *Add.make_args(bound)) if term != 0]
    ratios: list[Any] = [_ratio(term, index) for term in terms]
    if len(terms) != 2 or None in ratios or (count is S.Infinity and terms[0] != 1):
        return None
    lead = at(terms[0], index, low)
    if not (reader.is_positive(lead) or reader.is_positive(-lead)):
        return None
    run = _run(reader, -at(terms[1], index, low) / lead, ratios[1] / ratios[0], count)
    if run is None or count is S.Infinity:
        return run
    return lead**count * ratios[0] ** (count * (count - 1) / 2) * run


def _ratio(term: Expr, index: Expr) -> Expr | None:
    """Return the ratio of a geometric term."""
    ratio = S.One
    for factor in Mul.make_args(term):
        if factor.has(index):
            base, exponent = factor.as_base_exp()
            slope = sympy.expand(at(exponent, index, index + 1) - exponent)
            if base.has(index) or not slope.is_Integer:
                return None
            ratio *= base**slope
    return ratio


def _power_product(factor: Expr, index: Expr, low: Expr, count: Expr) -> Expr | None:
    base, exponent = factor.as_base_exp()
    if base.has(index) or not exponent.is_polynomial(index):
        return None
    total, difference, order = S.Zero, sympy.expand(exponent), 1
    while difference != 0:
        spend(50)
        total += at(difference, index, low) * Mul(*((count - i) / (i + 1) for i in range(order)))
        difference, order = sympy.expand(at(difference, index, index + 1) - difference), order + 1
    return base**total


def _opaque(reader: "Reader", term: Expr, index: Expr, low: Expr, high: Expr) -> Ratio:
    """Read any other product as an unknown, or as one met before with a few factors more or fewer."""
    family = Product, reader.key(term, reader.binding(index, {})), reader.key(low)
    for last, value, is_positive in reader.anchors.setdefault(family, []):
        shift = None if S.Infinity in (high, last) else reader.fixed(high - last)
        if shift is not None and (0 if not is_positive else -MAX_SHIFT) <= shift <= MAX_SHIFT:
            return value * reader.read(loop(Product, term, index, last + 1, high))
    product = loop(Product, term, index, low, high)
    k = running_index(product)
    moving = at(term, index, k)
    positive = reader.for_all(Claim.positive(moving), k, low, high)

    def bound(upper: bool, level: int) -> Bound | None:
        linear = 1 + loop(Sum, term - 1, index, low, high)
        if positive and (below := reader.for_all(Claim(moving, S.One), k, low, high)):
            why = Reason("as every factor lies between 0 and 1", (), (positive, below))
            return Bound(
                linear if not upper else S.One if high is S.Infinity else 1 / (2 - linear), False, why
            )
        if not upper and (above := reader.for_all(Claim(S.One, moving), k, low, high)):
            return Bound(linear, False, Reason("as every factor is at least 1", (), (above,)))
        return None

    value = reader.compound(product, bound, high is not S.Infinity if positive else None)
    reader.anchors[family].append((high, value, bool(positive)))
    return value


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
