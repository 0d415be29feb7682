"""q-products as quotients of tails, and other products as unknowns."""

import math
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import sympy
from sympy import Add, Expr, Mul, Product, S, Sum

from rankmetric.symbolic.functions._base import SpecialFunction
from rankmetric.symbolic.functions._independence import independent_tuples, invertible_fraction
from rankmetric.symbolic.functions._qbinomial import qbinomial
from rankmetric.symbolic.functions._qintegers import qfactorial, qinteger
from rankmetric.symbolic.functions._qpochhammer import qpochhammer
from rankmetric.symbolic.functions._substitution import peel
from rankmetric.symbolic.inequalities.signs._claims import Claim, Reason, Stuck, spend
from rankmetric.symbolic.inequalities.signs._loops import at, loop, running_index
from rankmetric.symbolic.inequalities.signs._ring import (
    ONE,
    Bound,
    Ratio,
    prime_powers,
)
from rankmetric.symbolic.inequalities.signs._tails import MAX_SHIFT, tail

if TYPE_CHECKING:
    from rankmetric.symbolic.inequalities.signs._reader import Reader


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
