"""The search for a point at which two expressions differ. Every value is exact or enclosed."""

import random
from collections.abc import Iterator
from typing import Any, NamedTuple

import sympy
from flint import arb, ctx
from sympy import Expr
from sympy.core.assumptions import check_assumptions

from rankmetric.symbolic.algebra._region import Region
from rankmetric.symbolic.algebra._setting import Setting
from rankmetric.symbolic.exact._compiler import Compiler
from rankmetric.symbolic.functions._numbers import to_flint, to_sympy
from rankmetric.symbolic.functions._substitution import substitute

_FIELD_ORDERS = (2, 3, 4, 5, 7, 8, 9, 11, 16)
_PRECISION = 256
#: A counterexample is moved to values below this size where that keeps it one.
_SMALL = 8


class Counterexample(NamedTuple):
    point: dict[Expr, Expr]
    #: The two sides: rationals, or decimals where they are irrational.
    values: tuple[Expr, Expr]


def _points(setting: Setting, region: Region, symbols: list[Expr], tries: int) -> Iterator[dict[Expr, Expr]]:
    """Yield distinct points, small ones first."""
    chance, seen, equations = random.Random(0), set(), setting.equations()
    free = [symbol for symbol in symbols if symbol not in equations]
    region = region.where(*(symbol - 2 for symbol in setting.large))
    for attempt in range(tries):
        spread = (attempt + 5) // 6 if attempt < 36 else 6 + attempt // 40
        whole = region.sample(chance.sample(free, len(free)), spread, chance)
        if whole is None:
            continue
        point = {symbol: sympy.Integer(value) for symbol, value in whole.items()}
        for symbol in free:
            if symbol in setting.large and point[symbol] < _FIELD_ORDERS[-1] and attempt % 4 < 3:
                point[symbol] = sympy.Integer(chance.choice(_FIELD_ORDERS[: 1 + spread // 2]))
            elif not symbol.is_integer and symbol in setting.continuous and attempt % 3 == 2:
                point[symbol] += sympy.Rational(chance.choice((-1, 1)), chance.choice((2, 3)))
        if (key := tuple(point[symbol] for symbol in free)) not in seen:
            seen.add(key)
            yield point


def find_counterexample(setting: Setting, region: Region, tries: int) -> Counterexample | None:
    """Return a point that meets every condition, and at which the two sides certainly differ."""
    symbols = sorted(sympy.Tuple(*setting.expressions, *setting.given).free_symbols, key=str)
    if not all(symbol.is_Symbol for symbol in symbols):
        return None
    conditions = [*setting.given, *map(setting.inward, setting.conditions)]
    try:
        tests, sides = list(map(Compiler(), conditions)), list(map(Compiler(), setting.expressions))
    except ValueError:
        return None
    equations = setting.equations()

    def attempt(free: dict[Expr, Expr]) -> Counterexample | None:
        try:
            point = free | {symbol: substitute(value, free) for symbol, value in equations.items()}
            if not all(y.is_Rational and check_assumptions(y, x) for x, y in point.items()):
                return None
            values = {symbol: to_flint(value) for symbol, value in point.items()}
            with ctx.workprec(_PRECISION):
                if not all(test(values) for test in tests):
                    return None
                left, right = (side(values) for side in sides)
                if not (left - right > 0 or left - right < 0):
                    return None
        except (ValueError, ZeroDivisionError):
            # A side is undefined at this point, or too large to work out.
            return None
        return Counterexample({setting.outward(x): point[x] for x in symbols}, (_shown(left), _shown(right)))

    point = next(filter(lambda x: attempt(x) is not None, _points(setting, region, symbols, tries)), None)
    if point is None:
        return None
    for symbol in 2 * list(point):
        nearer = (
            sympy.Integer(x) for size in range(_SMALL) for x in (size, -size) if size < abs(point[symbol])
        )
        point[symbol] = next((x for x in nearer if attempt(point | {symbol: x})), point[symbol])
    return attempt(point)


def _shown(value: Any) -> Expr:
    return sympy.Float(value.mid().str(20, radius=False), 20) if isinstance(value, arb) else to_sympy(value)
