"""Definite sums by creative telescoping, where the sum obeys a recurrence of first order.

For S(v), the sum of f(v, k) over low <= k <= v + c, linear algebra looks for

    a(v) f(v + 1, k) - b(v) f(v, k) = G(k + 1) - G(k),   G(k) = P(q**k) f(v + 1, k),

with a Laurent polynomial P. That is only a guess. It is then proved for every k in the range, as
are the boundary terms and a(v) != 0, which gives S(v + 1) = S(v) b(v)/a(v).
"""

import sympy
from sympy import Expr

from rankmetric.symbolic.algebra._cases import compare
from rankmetric.symbolic.algebra._fractions import Field, Fraction, Undefined
from rankmetric.symbolic.algebra._normal_form import Algebra, Mode
from rankmetric.symbolic.algebra._readable import factored
from rankmetric.symbolic.algebra._region import Region, as_row
from rankmetric.symbolic.algebra._setting import domain
from rankmetric.symbolic.functions._base import SpecialFunction, fresh_index, unfold
from rankmetric.symbolic.functions._qpochhammer import qpochhammer
from rankmetric.symbolic.functions._substitution import substitute
from rankmetric.symbolic.summation._poles import is_finite_everywhere

#: P has the powers of q**k from -_REACH to _REACH.
_REACH = 2


def sum_by_recurrence(algebra: Algebra, term: Expr, index: Expr, low: Expr, high: Expr) -> Expr | None:
    """Return the sum as its first value times a product, or None if no recurrence is proved."""
    size = high.as_coeff_Add()[1]
    if not (low.is_Integer and size.is_Symbol and term.has(size) and term.has(SpecialFunction)):
        return None
    if not is_finite_everywhere(algebra.setting, term, index, size) or unfold(term).has(sympy.Sum):
        return None
    # The induction passes through smaller sizes, so no condition on the size may be used.
    others = algebra.region.without(size)
    known = algebra.setting.summed.setdefault(sympy.Sum(term, (index, low, high)).as_dummy(), {})
    rows = frozenset(others.rows)
    product = next((x for wider, x in known.items() if x is not None and wider <= rows), None)
    if product is None and rows not in known:
        product = known[rows] = _solve(algebra, others, term, index, low, high)
    return product if product is not None and algebra.holds(high - low) else None


def _solve(algebra: Algebra, others: Region, term: Expr, index: Expr, low: Expr, high: Expr) -> Expr | None:
    """Return the sum wherever ``high >= low`` in the region ``others``, or None."""
    offset, size = high.as_coeff_Add()
    # A new symbol, as the first size may break the assumptions on the old one.
    v, first = sympy.Dummy(size.name, integer=True), low - offset
    sizes = others.where(v - first)
    steps = sizes.where(index - low, v + offset + 1 - index)
    now, after = substitute(term, {size: v}), substitute(term, {size: v + 1})
    shifted = substitute(after, {index: index + 1})
    if not all(steps.implies(as_row(form)) for f in (now, after, shifted) for form in _needs(f)):
        return None
    guess = Algebra(algebra.setting, steps, Mode.GUESS)
    try:
        found = _telescope(guess, index, now, after, shifted)
    except Undefined:
        return None
    if found is None:
        return None
    a, b, multiplier = found
    exact = Algebra(algebra.setting, sizes, Mode.CLOSE)
    if any(exact.truth(exact.powers.zero_condition(x)) is not False for x, _ in exact(a).factors()[1]):
        return None

    def certificate(at: Expr) -> Expr:
        return substitute(multiplier * after, {index: at})

    last = v + offset + 1
    claims = (
        (a * after - b * now, certificate(index + 1) - certificate(index), steps),
        (certificate(last + 1) - certificate(low), -b * substitute(now, {index: last}), sizes),
    )
    setting = algebra.setting.without_conditions()
    if any(compare(setting, *claim).gap is not None for claim in claims):
        return None
    j = fresh_index("j", term, high, *algebra.indices)
    ratio = substitute(factored(exact(b) / exact(a)), {v: j})
    return substitute(now, {v: first, index: low}) * sympy.Product(ratio, (j, first, size - 1))


def _needs(term: Expr) -> list[Expr]:
    """Return forms that, if none is negative, make ``term`` finite."""
    return [*domain(term), *(symbol.args[2] for symbol in term.atoms(qpochhammer))]


def _telescope(
    algebra: Algebra, index: Expr, now: Expr, after: Expr, shifted: Expr
) -> tuple[Expr, Expr, Expr] | None:
    """Return a guess at (a, b, P), all three free of denominators other than powers."""
    field, base = algebra.field, algebra(after)
    earlier, later = algebra(now) / base, algebra(shifted) / base
    moving = {x for ratio in (earlier, later) for x in ratio.generators() if index in x.free_symbols}
    if len(moving) != 1 or any(algebra.is_open(ratio, sympy.Tuple()) for ratio in (earlier, later)):
        return None
    ((q, exponent),) = moving
    if exponent != index:
        return None
    powers = [q ** (j * index) for j in sorted(range(-_REACH, _REACH + 1), key=abs)]
    columns = [algebra(x) - algebra(substitute(x, {index: index + 1})) * later for x in powers]
    columns += [-earlier, field.number(1)]
    solution = _last_column_relation(field, _coefficient_rows(field, columns, index))
    if solution is None:
        return None
    scale = _common_denominator(field, solution)
    *weights, b, a = (factored(value * scale) for value in solution)
    return a, b, sympy.Add(*(weight * power for weight, power in zip(weights, powers, strict=True)))


def _common_denominator(field: Field, values: list[Fraction]) -> Fraction:
    scale = field.number(1)
    for value in values:
        scale *= field.polynomial((value * scale).bottom)
    return scale


def _coefficient_rows(field: Field, columns: list[Fraction], index: Expr) -> list[list[Fraction]]:
    """Return one linear equation for each power of q**index."""
    scale = _common_denominator(field, columns)
    rows: dict[str, list[Fraction]] = {}
    for position, column in enumerate(columns):
        for monomial, rest in field.collect((column * scale).top, lambda x: index in x.free_symbols):
            rows.setdefault(str(monomial), [field.number(0)] * len(columns))[position] = field.polynomial(
                rest
            )
    return list(rows.values())


def _last_column_relation(field: Field, rows: list[list[Fraction]]) -> list[Fraction] | None:
    """Return a solution of the homogeneous system whose last unknown is 1, by Gauss-Jordan elimination."""
    width = len(rows[0])
    pivots: dict[int, int] = {}
    for column in range(width):
        position = next((i for i, row in enumerate(rows) if row[column] and i not in pivots.values()), None)
        if position is None:
            continue
        if column == width - 1:
            return None
        pivots[column] = position
        pivot = [entry / rows[position][column] for entry in rows[position]]
        rows = [[x - row[column] * y for x, y in zip(row, pivot, strict=True)] for row in rows]
        rows[position] = pivot
    unknowns = [-rows[pivots[i]][-1] if i in pivots else field.number(0) for i in range(width - 1)]
    return [*unknowns, field.number(1)]
