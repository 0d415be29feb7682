"""Powers with symbolic exponents.

On a cell, an exponent is an integer combination of products of binomial(u, k). The power of q with
one such product as its exponent is at least 1, and is an unknown of its own.
"""

import math
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import sympy
from sympy import Expr, Rational, S

from rankmetric.symbolic.inequalities.signs import _elementary
from rankmetric.symbolic.inequalities.signs._cells import Index, binomial_terms, constant_of
from rankmetric.symbolic.inequalities.signs._claims import Claim, Reason, Stuck
from rankmetric.symbolic.inequalities.signs._ring import ONE, ZERO, Bound, Ratio, Unknown, prime_powers

if TYPE_CHECKING:
    from rankmetric.symbolic.inequalities.signs._reader import Reader


class Power(NamedTuple):
    """A base of at least 1, to the product of binomial(u_i, degrees[i])."""

    base: Expr
    degrees: tuple[int, ...]

    @property
    def variable(self) -> int | None:
        """The exponent, if it is a single variable."""
        return self.degrees.index(1) if sum(self.degrees) == 1 else None


def read_power(reader: "Reader", base: Expr, exponent: Expr) -> Ratio:
    if isinstance(base, sympy.factorial) and not reader.is_positive(exponent):
        if not reader.is_whole(base):
            raise Stuck(f"{base} may be at a pole")
        if not reader.holds(base.args[0]):
            # The reciprocal of a factorial is 0 at its poles.
            return (
                ZERO if exponent.is_negative else reader.compound(sympy.Pow(base, exponent, evaluate=False))
            )
    if exponent.is_Integer:
        return reader.read(base) ** int(exponent)
    index = reader.maybe_index(exponent)
    if index is None:
        return _general_power(reader, base, exponent)
    reader.require_integer_steps(index)
    rest = constant_of(index) - constant_of(index).floor()
    if not rest:
        return _whole_power(reader, base, exponent, index)
    fraction = Rational(int(rest.p), int(rest.q))
    root = _root(reader, base, fraction.q) ** fraction.p
    return root * _whole_power(reader, base, exponent - fraction, index - rest)


def _whole_power(reader: "Reader", base: Expr, exponent: Expr, index: Index) -> Ratio:
    if index.is_constant():
        return reader.read(base) ** int(constant_of(index))
    if base.is_Mul:
        return math.prod((_whole_power(reader, factor, exponent, index) for factor in base.args), start=ONE)
    if base.is_Pow and (base.exp.is_Integer or reader.is_positive(base.base)):
        return read_power(reader, base.base, base.exp * exponent)
    if base in reader.cell.values and (value := reader.fixed(base)) is not None:
        base = sympy.Integer(value)
    if base.is_Rational and base != 0:
        total = math.prod((_simple(reader, p, k * index) for p, k in prime_powers(abs(base))), start=ONE)
        if base > 0:
            return total
        reader.require_integer_steps(index / 2)
        return -total if constant_of(index).p % 2 else total
    if base.is_Symbol and _elementary.is_at_least_one(reader, base):
        return _simple(reader, base, index)
    offset = int(constant_of(index))
    if offset and reader.is_positive(base):
        return _opaque(reader, base, exponent - offset) * reader.read(base) ** offset
    return _opaque(reader, base, exponent)


def _simple(reader: "Reader", base: Expr, index: Index) -> Ratio:
    top = bottom = ONE.top
    for degrees, value in binomial_terms(index).items():
        power = Power(base, tuple(map(int, degrees)))
        described = partial(Unknown, power, True, is_integer=bool(base.is_integer))
        factor = reader.unknown(power, described) if any(degrees) else reader.read(base)
        factor = (factor ** abs(int(value))).top
        top, bottom = (top * factor, bottom) if value > 0 else (top, bottom * factor)
    return Ratio(top, bottom)


def _root(reader: "Reader", base: Expr, degree: int) -> Ratio:
    root = sympy.Pow(base, Rational(1, degree), evaluate=False)
    if degree % 2:
        return _opaque(reader, *root.args)
    square = base if degree == 2 else sympy.Pow(base, Rational(2, degree), evaluate=False)
    value = reader.compound(root, positive=reader.is_positive(base))
    unknown = reader.unknowns[value.top.degrees().index(1)]
    if unknown.square is None:
        unknown.square, unknown.rank = square, unknown.rank + degree
    return value


def _general_power(reader: "Reader", base: Expr, exponent: Expr) -> Ratio:
    """Read a power whose exponent is not an index, with the part that is one taken out."""
    terms = sympy.Add.make_args(sympy.expand_mul(exponent, deep=False))
    if not reader.is_positive(base):
        return _opaque(reader, base, exponent)
    total = ONE
    for term in terms:
        multiple, rest = term.as_coeff_Mul()
        if reader.maybe_index(term) is not None:
            total *= read_power(reader, base, term)
        elif multiple.is_Integer:
            total *= _opaque(reader, base, rest) ** int(multiple)
        else:
            total *= _opaque(reader, base, term)
    return total


def _opaque(reader: "Reader", base: Expr, exponent: Expr) -> Ratio:
    """Read b^e as an unknown, bounded by Bernoulli's inequality."""
    power = sympy.Pow(base, exponent, evaluate=False)
    if not power.free_symbols:
        return _elementary.read_constant(reader, power)
    positive = reader.is_positive(base)
    if not positive and not reader.lemma(Claim.positive(base, False)):
        if not reader.is_whole(exponent):
            raise Stuck(f"{power} is not known to be real")
        return reader.compound(power, positive=False if reader.is_whole(exponent / 2) else None)

    def bound(upper: bool, level: int) -> Bound | None:
        above, whole = reader.lemma(Claim.positive(exponent, False)), reader.is_whole(exponent)
        convex = whole or reader.lemma(Claim(S.One, exponent))
        if above and convex and not upper:
            return Bound(1 + exponent * (base - 1), False, Reason("by Bernoulli's inequality", (), (above,)))
        if above and upper and (small := reader.lemma(Claim(base, S.One))):
            why = Reason("as the base is at most 1", (), (above, small))
            return Bound(1 / (1 + exponent * (1 - base)), False, why)
        if above and upper and (concave := reader.lemma(Claim(exponent, S.One))):
            return Bound(1 + exponent * (base - 1), False, Reason("by concavity", (), (above, concave)))
        if positive and not upper:
            return Bound(1 + exponent * sympy.log(base), False, Reason("as exp(x) >= 1 + x"))
        return None

    return reader.compound(power, bound, positive)
