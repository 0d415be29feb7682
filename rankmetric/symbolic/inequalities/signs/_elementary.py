"""Real symbols, constants, roundings, extremes, logarithms and the like, with their bounds."""

from functools import lru_cache
from typing import TYPE_CHECKING, Any

import sympy
from flint import arb, fmpq
from sympy import Expr, Rational, S, log

from rankmetric.symbolic.exact._compiler import Compiler
from rankmetric.symbolic.functions._numbers import to_sympy
from rankmetric.symbolic.functions._precision import working_precision
from rankmetric.symbolic.inequalities.signs._claims import Claim, Reason, Stuck, Undefined, spend
from rankmetric.symbolic.inequalities.signs._indices import NotAnIndex
from rankmetric.symbolic.inequalities.signs._loops import loop
from rankmetric.symbolic.inequalities.signs._ring import ZERO, Bound, Ratio, Unknown, prime_powers
from rankmetric.symbolic.inequalities.signs._sizes import size

if TYPE_CHECKING:
    from rankmetric.symbolic.inequalities.signs._reader import Reader

_BITS_PER_LEVEL = 16
_INDEX = sympy.Dummy("j", integer=True)


def _order(symbol: Expr) -> tuple[bool, str]:
    return symbol.name != "q", symbol.name


@lru_cache(maxsize=1024)
def _solved(fact: Claim) -> tuple[Expr, bool, Bound] | None:
    """Return a fact as a bound on the last of its real symbols, if it is linear in that."""
    difference = fact.large - fact.small
    reals = [symbol for symbol in difference.free_symbols if not symbol.is_integer]
    if not reals:
        return None
    symbol = max(reals, key=_order)
    rest, linear = difference.as_independent(symbol, as_Add=True)
    slope, factor = linear.as_coeff_Mul()
    if factor != symbol:
        return None
    return symbol, bool(slope < 0), Bound(-rest / slope, fact.strict, Reason("as given"))


def limit_of(reader: "Reader", symbol: Expr, upper: bool) -> Any:
    """Return the best bound on a real symbol that its assumptions or the facts state, or None."""
    found = [x[2] for x in map(_solved, reader.cell.facts) if x and x[:2] == (symbol, upper)]
    if symbol.is_nonpositive if upper else symbol.is_nonnegative:
        found.append(Bound(S.Zero, bool(symbol.is_nonzero), Reason("by assumption")))
    if symbolic := [bound for bound in found if not bound.value.is_Rational]:
        return symbolic[0]
    return max(found, key=lambda x: (-x.value if upper else x.value, x.strict), default=None)


def is_at_least_one(reader: "Reader", symbol: Expr) -> bool:
    if symbol in reader.cell.values:
        return symbol in reader.bases and reader.surely(symbol - 1)
    least = limit_of(reader, symbol, False)
    return bool(least and least.value.is_Rational and least.value >= 1)


def real_symbol(reader: "Reader", symbol: Expr) -> Unknown:
    if symbol.is_extended_real is False or symbol.is_infinite:
        raise Stuck(f"{symbol} is not real")
    low, high = (limit_of(reader, symbol, upper) for upper in (False, True))
    positive = True if symbol.is_positive else False if symbol.is_nonnegative else None
    if low and low.value.is_Rational and low.value >= 0:
        positive = bool(positive or low.strict or low.value > 0)
    if low and low.value.is_Integer and not high:
        return Unknown(symbol, positive)
    stated = {x[0] for x in map(_solved, reader.cell.facts) if x}
    rank = sum(_order(other) < _order(symbol) for other in stated) + (symbol in stated)
    return Unknown(symbol, positive, lambda upper, level: high if upper else low, rank)


def read_function(reader: "Reader", expr: Expr) -> Ratio:
    if expr.is_Atom and not expr.is_NumberSymbol:
        raise Stuck(f"{expr} is not a real number")
    if (index := reader.maybe_index(expr)) is not None:
        return reader.of_index(index)
    if isinstance(expr, sympy.floor | sympy.ceiling):
        return _rounding(reader, expr)
    if isinstance(expr, sympy.Min | sympy.Max):
        return _extreme(reader, expr, expr.args, isinstance(expr, sympy.Max))
    if isinstance(expr, sympy.Abs):
        return _extreme(reader, expr, (expr.args[0], -expr.args[0]), True)
    if isinstance(expr, sympy.Piecewise):
        return reader.read(_branch(reader, expr))
    if isinstance(expr, log) and len(expr.args) == 1:
        return _logarithm(reader, expr.args[0])
    if not expr.free_symbols:
        return read_constant(reader, expr)
    if isinstance(expr, sympy.exp):
        return _exponential(reader, expr)
    if isinstance(expr, sympy.harmonic) and len(expr.args) == 1:
        return _harmonic(reader, expr)
    if isinstance(expr, sympy.factorial) and reader.is_whole(expr):
        if not reader.holds(expr.args[0]):
            raise Undefined
        return reader.read(loop(sympy.Product, _INDEX, _INDEX, S.One, expr.args[0]))
    if isinstance(expr, sympy.binomial) and reader.is_whole(expr.args[1]):
        return reader.read(_binomial(reader, *expr.args))
    if isinstance(expr, sympy.Mod):
        value, modulus = expr.args
        return reader.read(value - modulus * sympy.floor(value / modulus, evaluate=False))
    return reader.compound(expr)


def _binomial(reader: "Reader", n: Expr, k: Expr) -> Expr:
    if not reader.holds(k):
        return S.Zero
    if (fixed := reader.fixed(k)) is not None:
        return loop(sympy.Product, (n - _INDEX) / (_INDEX + 1), _INDEX, S.Zero, S(fixed - 1))
    if not (reader.is_whole(n) and reader.holds(n)):
        raise Stuck("a binomial coefficient has a negative or fractional top")
    factorial = sympy.factorial
    return factorial(n) / (factorial(k) * factorial(n - k)) if reader.holds(n - k) else S.Zero


def read_constant(reader: "Reader", expr: Expr) -> Ratio:
    def bound(upper: bool, level: int) -> Bound:
        spend(10)
        bits = _BITS_PER_LEVEL * max(level, 1)
        with working_precision(4 * bits + 64):
            try:
                value = arb(Compiler()(expr)({})) * 2**bits
            except (ValueError, ZeroDivisionError) as error:
                raise Stuck(str(error)) from None
            end = (value.upper().ceil() if upper else value.lower().floor()).unique_fmpz()
        if end is None:
            raise Stuck(f"{expr} is not a real number")
        return Bound(Rational(int(end) + (1 if upper else -1), 2**bits), True, Reason("numerically"))

    return reader.compound(expr, bound, True if bound(False, 1).value >= 0 else None)


def _rounding(reader: "Reader", expr: Expr) -> Ratio:
    inside, up = expr.args[0], isinstance(expr, sympy.ceiling)
    value = reader.read(inside)
    if reader.is_whole(inside):
        return value
    if value.is_constant():
        number = fmpq(value.top.leading_coefficient(), value.bottom.leading_coefficient())
        return Ratio.number(number.ceil() if up else number.floor())

    def bound(upper: bool, level: int) -> Bound:
        far = upper == up
        return Bound(inside + (1 if up else -1) * far, far, Reason("by rounding"))

    return reader.compound(expr, bound)


def _extreme(reader: "Reader", expr: Expr, options: tuple[Expr, ...], greatest: bool) -> Ratio:
    for option in options:
        others = (Claim(x, option) if greatest else Claim(option, x) for x in options if x is not option)
        steps = []
        for claim in others:
            steps.append(reader.lemma(claim))
            if not steps[-1]:
                break
        if all(steps):
            reader.rewritten.append(Reason("{} = {}.", (expr, option), tuple(filter(None, steps))))
            return reader.read(option)

    def bound(upper: bool, level: int) -> Bound | None:
        option = options[(level - 1) % len(options)]
        return None if upper == greatest else Bound(option, False, Reason("as that is one of its options"))

    return reader.compound(expr, bound, False if isinstance(expr, sympy.Abs) else None)


def _branch(reader: "Reader", expr: sympy.Piecewise) -> Expr:
    for value, condition in expr.args:
        try:
            holds = reader.truth(condition)
        except NotAnIndex:
            if not isinstance(condition, sympy.Lt | sympy.Le | sympy.Gt | sympy.Ge):
                raise
            claim = Claim.of(condition)
            if not (holds := bool(reader.lemma(claim))) and not reader.lemma(claim.negated()):
                raise
        if holds:
            return value
    raise Undefined


def _logarithm(reader: "Reader", inside: Expr) -> Ratio:
    if inside in reader.cell.values and (fixed := reader.fixed(inside)) is not None:
        inside = S(fixed)
    if inside.is_Rational:
        if inside <= 0:
            raise Undefined
        parts = prime_powers(inside)
        return sum((Ratio.number(k) * read_constant(reader, log(p, evaluate=False)) for p, k in parts), ZERO)
    if inside.is_Pow and reader.is_positive(inside.base):
        return reader.read(inside.exp) * _logarithm(reader, inside.base)
    if inside.is_Mul and all(map(reader.is_positive, inside.args)):
        return sum((_logarithm(reader, factor) for factor in inside.args), ZERO)
    if (value := reader.read(inside)).is_constant():
        number = fmpq(value.top.leading_coefficient(), value.bottom.leading_coefficient())
        return _logarithm(reader, to_sympy(number))
    least: Any = _least(reader, inside)

    def bound(upper: bool, level: int) -> Bound | None:
        if least is not None and not upper:
            return Bound(log(least), False, Reason("as the logarithm rises"))
        if level == 0 and (known := reader.known_bound(inside, upper)) and reader.is_positive(known.value):
            return Bound(log(known.value), False, Reason("as the logarithm rises"))
        scale = size(inside, reader.sample()) if least is None else least
        if scale == inside or not reader.is_positive(scale):
            scale = S.One
        z = inside / scale if upper else scale / inside
        excess = z - 1 if level < 2 else (z - 1) * (z + 5) / (4 * z + 2)
        why = "as log(z) <= z - 1" if level < 2 else "as log(z) <= (z - 1)*(z + 5)/(4*z + 2)"
        return Bound(log(scale) + (excess if upper else -excess), False, Reason(why))

    above_one = least is not None and least >= 1
    positive = bool(least > 1 or reader.lemma(Claim(S.One, inside, True))) if above_one else None
    return reader.compound(log(inside, evaluate=False), bound, positive)


def _least(reader: "Reader", expr: Expr) -> Expr | None:
    """Return a positive number below a symbol."""
    if expr in reader.cell.values:
        return S(int(reader.cell.point(0)[expr])) if reader.surely(expr - 1) else None
    low = expr.is_Symbol and limit_of(reader, expr, False)
    return low.value if low and low.value.is_Rational and low.value > 0 else None


def _exponential(reader: "Reader", expr: Expr) -> Ratio:
    x = expr.args[0]

    def bound(upper: bool, level: int) -> Bound | None:
        if not upper:
            return Bound(
                1 + x + (x**2 / 2 + x**3 / 6 if level > 1 else 0), False, Reason("by Taylor's theorem")
            )
        below = reader.lemma(Claim(x, S.One, True))
        return below and Bound(1 / (1 - x), False, Reason("as exp(-x) >= 1 - x", (), (below,)))

    return reader.compound(expr, bound, True)


def _harmonic(reader: "Reader", expr: Expr) -> Ratio:
    x = expr.args[0]
    if (fixed := reader.fixed(x)) is not None and fixed >= 0:
        return reader.read(loop(sympy.Sum, 1 / _INDEX, _INDEX, S.One, S(fixed)))

    def bound(upper: bool, level: int) -> Bound | None:
        started = reader.is_whole(x) and reader.lemma(Claim(S.One, x))
        if not started:
            return None
        value = log(x) + S.EulerGamma + 1 / (2 * x + (Rational(1, 3) if upper else Rational(2, 5)))
        return Bound(value, True, Reason("by the known bounds on harmonic numbers", (), (started,)))

    return reader.compound(expr, bound, False if reader.is_whole(x) else None)
