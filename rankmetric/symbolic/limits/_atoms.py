"""One form for each fixed sum and product, so that equal constants cancel and answers are short."""

from functools import lru_cache
from typing import TYPE_CHECKING

import sympy
from sympy import Dummy, Expr, Product, S, Sum

from rankmetric.symbolic.algebra._fractions import Undefined
from rankmetric.symbolic.algebra._setting import Setting
from rankmetric.symbolic.forms._closed_form import closed_form
from rankmetric.symbolic.functions._base import fresh_index
from rankmetric.symbolic.functions._independence import invertible_fraction
from rankmetric.symbolic.functions._qpochhammer import qpochhammer
from rankmetric.symbolic.functions._substitution import peel, substitute
from rankmetric.symbolic.limits._constants import expanded, is_lattice, is_whole, joined, powers_of
from rankmetric.symbolic.limits._facts import Facts
from rankmetric.symbolic.limits._products import geometric, product_in_pochhammers
from rankmetric.symbolic.limits._signals import NONNEGATIVE, POSITIVE, ZERO

if TYPE_CHECKING:
    from rankmetric.symbolic.limits._expansion import Expansion

_FEW_FACTORS = 6
#: What one call of ``closed_form`` is charged. It has limits of its own.
_STEPS_OF_CLOSED_FORM = 4000


def closed(facts: Facts, expr: Expr) -> Expr:
    """Return ``closed_form(expr)`` in this case, or else ``expr``."""
    facts.budget.spend(_STEPS_OF_CLOSED_FORM)
    conditions = tuple(c for c in facts.conditions() if c.free_symbols and not c.has(Sum, Product))
    try:
        if all(facts.signs(base - 1) == POSITIVE or base.is_integer for base in Setting([expr]).large):
            return _closed_form(expr, conditions)
    except ValueError:
        pass
    return expr


_closed_form = lru_cache(maxsize=256)(closed_form)


def canonical(expansion: "Expansion", constant: Expr) -> Expr:
    if isinstance(constant, Product) and constant.limits[-1][2] is S.Infinity:
        converted = product_in_pochhammers(expansion.facts, constant)
        return constant if converted is None else expansion.constant(converted)
    if isinstance(constant, qpochhammer):
        return _pochhammer(expansion, constant)
    return _sum(expansion, constant) if isinstance(constant, Sum) else constant


def _pochhammer(expansion: "Expansion", symbol: Expr) -> Expr:
    """Write (p^e; p)_n in terms of K_q and symbols (p; p)_i."""
    a, base, length = symbol.args
    facts, field = expansion.facts, expansion.field
    if length.is_Integer and 0 <= length <= _FEW_FACTORS:
        return sympy.Mul(*(1 - a * base**i for i in range(length)))
    if facts.signs(base) != POSITIVE or facts.signs(a) != POSITIVE or 0 in facts.signs(base - 1):
        return symbol
    shift = field.write(field.read(expansion.constant_logarithm(a) / expansion.constant_logarithm(base)))
    if not is_lattice(shift) or not is_whole(shift):
        return symbol
    if (signs := facts.signs(shift)) != POSITIVE:
        return S.Zero if length is S.Infinity and 1 not in signs else symbol
    if length is S.Infinity:
        whole = qpochhammer(base, base, length) if sympy.numer(base) != 1 else invertible_fraction(1 / base)
    elif shift == 1 or not facts.signs(length) <= NONNEGATIVE:
        return symbol
    else:
        whole = expansion.constant(qpochhammer(base, base, expanded(shift - 1 + length)))
    return whole / expansion.constant(qpochhammer(base, base, expanded(shift - 1)))


def _sum(expansion: "Expansion", total: Expr) -> Expr:
    """Take the common factors out of a sum, close it if it is classical, and name its index."""
    term, index, low, high = peel(total)
    inner, count = Dummy(integer=True), high - low + 1
    if count.is_Integer and 0 <= count <= _FEW_FACTORS:
        return sympy.Add(*(expansion.constant(substitute(term, {index: low + i})) for i in range(count)))
    if count is not S.Infinity and expansion.facts.signs(count) != POSITIVE:
        return total
    place = inner
    if count is S.Infinity and (low.is_finite or high.is_finite):
        place, low, high = low + inner if low.is_finite else high - inner, S.Zero, S.Infinity
    inside = expansion.variant(expansion.facts.within(inner, low, high))
    try:
        term = inside.constant(substitute(term, {index: place}).replace(is_lattice, expanded))
    except Undefined:
        return total
    common, term = _separated(expansion.field.write(expansion.field.read(term)), inner)
    value = _geometric_sum(expansion.facts, term, inner, low, high)
    if value is None and (low, high) == (0, S.Infinity):
        value = _basic_series(expansion, term, inner)
    if value is not None:
        return common * expansion.constant(value)
    name = fresh_index("k", Sum(term, (inner, low, high)))
    return common * Sum(substitute(term, {inner: name}), (name, low, high))


def _separated(term: Expr, index: Expr) -> tuple[Expr, Expr]:
    """Return the factors that are free of the index, and the others."""
    free, varying = [], []
    for factor in sympy.Mul.make_args(term):
        if factor.is_Pow and index not in factor.base.free_symbols and factor.base.is_nonzero:
            exponents = expanded(factor.exp).as_independent(index, as_Add=True)
            free.append(factor.base ** exponents[0])
            varying.append(factor.base ** exponents[1])
        else:
            (varying if index in factor.free_symbols else free).append(factor)
    return sympy.Mul(*free), sympy.Mul(*varying)


def _geometric_sum(facts: Facts, term: Expr, index: Expr, low: Expr, high: Expr) -> Expr | None:
    """Sum polynomials times geometric sequences, by applying z d/dz to the geometric series."""
    z, total = Dummy(), S.Zero
    for part in sympy.Add.make_args(expanded(term)):
        powers, polynomial = sympy.sift(
            sympy.Mul.make_args(part), lambda f: powers_of(f, index) is None, binary=True
        )
        ratio = geometric(sympy.Mul(*powers), index)
        if ratio is None or not low.is_finite or 0 in facts.signs(ratio):
            return None
        if (facts.signs(1 - ratio**2) != POSITIVE) if high is S.Infinity else 0 in facts.signs(1 - ratio):
            return None
        [(degree, coefficient)] = (powers_of(sympy.Mul(*polynomial), index) or {0: S.Zero}).items()
        partial = (z**low - (0 if high is S.Infinity else z ** (high + 1))) / (1 - z)
        for _ in range(degree):
            partial = z * partial.diff(z)
        total += coefficient * substitute(sympy.Mul(*powers), {index: S.Zero}) * partial.xreplace({z: ratio})
    return total


def _basic_series(expansion: "Expansion", term: Expr, index: Expr) -> Expr | None:
    """Sum from 0 on by the q-binomial theorem, by q-Gauss, or by one of their limiting cases."""
    facts, field = expansion.facts, expansion.field
    bases = {symbol.args[1] for symbol in term.atoms(qpochhammer)}
    if len(bases) != 1 or facts.signs(p := bases.pop()) != POSITIVE or facts.signs(1 - p) != POSITIVE:
        return None
    upper, lower, powers = [], [], S.One
    for factor in sympy.Mul.make_args(term):
        base, count = factor.args if factor.is_Pow else (factor, S.One)
        if isinstance(base, qpochhammer) and count.is_Integer and not base.args[0].has(index):
            offset = base.args[2] - index
            if offset.has(index) or not facts.signs(offset) <= NONNEGATIVE:
                return None
            (upper if count > 0 else lower).extend([base.args[0] * p**offset] * abs(count))
        elif base.has(index) or not count.is_polynomial(index):
            return None
        else:
            powers *= factor

    def simplified(expr: Expr) -> Expr:
        return field.write(field.read(expr))

    step = simplified(substitute(powers, {index: index + 1}) / powers)
    twist = next((e for e in range(3) if not simplified(step / p ** (e * index)).has(index)), None)
    if twist is None or p not in (lower := list(map(simplified, lower))):
        return None
    lower.remove(p)
    z = simplified(step / p ** (twist * index))
    if not twist and facts.signs(1 - z**2) != POSITIVE:
        return None
    top, bottom = [], []
    if not lower and len(upper) + twist <= 1:
        top, bottom = [-z] if twist else [a * z for a in upper], [] if twist else [z]
    elif len(lower) == 1 and len(upper) + twist == 2:
        (c,) = lower
        if facts.signs((-1) ** twist * z * sympy.Mul(*upper) - c) != ZERO or any(
            0 in facts.signs(a) for a in upper
        ):
            return None
        top, bottom = [c / a for a in upper], [c] if twist else [c, z]
    else:
        return None
    products = [sympy.Mul(*(qpochhammer(joined([a]), p, S.Infinity) for a in side)) for side in (top, bottom)]
    return substitute(term, {index: S.Zero}) * products[0] / products[1]
