"""Values of expressions by their definitions alone, and a check of a limit against them at large sizes."""

import math
from functools import lru_cache

from flint import arb, fmpq

from rankmetric.symbolic.functions import working_precision

#: Where infinite sums and products are cut.
TERMS = 70


class Undefined(Exception):
    pass


def whole(value):
    if not isinstance(value, fmpq) or value.q != 1:
        raise Undefined
    return int(value.p)


def product(factors):
    return math.prod(factors, start=fmpq(1))


@lru_cache(maxsize=2**16)
def binomial(n, k, q):
    if k < 0 or 0 <= n < k:
        return fmpq(0)
    if 0 <= n < 2 * k:
        return binomial(n, n - k, q)
    return binomial(n, k - 1, q) * (q ** (n - k + 1) - 1) / (q**k - 1) if k else fmpq(1)


@lru_cache(maxsize=2**16)
def pochhammer(a, q, n):
    if n < 0:
        return 1 / pochhammer(a * q**n, q, -n)
    return pochhammer(a, q, n - 1) * (1 - a * q ** (n - 1)) if n else fmpq(1)


@lru_cache(maxsize=2**16)
def tuples(q, m, u):
    if u < 0:
        raise Undefined
    return tuples(q, m, u - 1) * (q**m - q ** (u - 1)) if u else fmpq(1)


def sphere(q, m, n, u):
    if min(m, n) < 0:
        raise Undefined
    return tuples(q, m, u) * binomial(n, u, q)


def ball(q, m, n, radius):
    return sum(sphere(q, m, n, u) for u in range(1, radius + 1)) + sphere(q, m, n, min(radius, 0))


def power(base, exponent):
    if isinstance(exponent, fmpq) and exponent.q == 1 and abs(exponent) < 10**6:
        return base ** int(exponent.p)
    if not base > 0:
        raise Undefined
    return arb(base) ** arb(exponent)


def logarithm(value):
    if not value > 0:
        raise Undefined
    return arb(value).log()


def floor(value):
    return fmpq(value.floor() if isinstance(value, fmpq) else value.floor().mid().unique_fmpz())


RULES = {
    "Add": lambda *terms: sum(terms),
    "Mul": lambda *factors: product(factors),
    "Pow": power,
    "exp": lambda value: arb(value).exp(),
    "log": logarithm,
    "floor": floor,
    "ceiling": lambda value: -floor(-value),
    "Mod": lambda a, b: a - b * floor(a / b),
    "Min": min,
    "Max": max,
    "Abs": abs,
    "KroneckerDelta": lambda a, b: fmpq(int(a == b)),
    "factorial": lambda n: fmpq(math.factorial(whole(n))),
    "gamma": lambda value: arb(value).gamma(),
    "binomial": lambda n, k: product((n - i) / (i + 1) for i in range(whole(k))) * int(k >= 0),
    "qbinomial": lambda n, k, q: binomial(whole(n), whole(k), q),
    "qinteger": lambda n, q: binomial(whole(n), 1, q),
    "qfactorial": lambda n, q: product(binomial(i + 1, 1, q) for i in range(whole(n))),
    "qpochhammer": lambda a, q, n: pochhammer(a, q, whole(n)),
    "invertible_fraction": lambda q: pochhammer(1 / q, 1 / q, 2 * TERMS),
    "independent_tuples": lambda q, m, u: tuples(q, whole(m), whole(u)),
    "sphere_size": lambda q, *sizes: sphere(q, *map(whole, sizes)),
    "ball_volume": lambda q, *sizes: ball(q, *map(whole, sizes)),
    "Equality": lambda a, b: a == b,
    "Unequality": lambda a, b: a != b,
    "LessThan": lambda a, b: a <= b,
    "StrictLessThan": lambda a, b: a < b,
    "GreaterThan": lambda a, b: a >= b,
    "StrictGreaterThan": lambda a, b: a > b,
    "And": lambda *facts: all(facts),
    "Or": lambda *facts: any(facts),
    "Not": lambda fact: not fact,
    "BooleanTrue": lambda: True,
    "Infinity": lambda: fmpq(TERMS),
    "NegativeInfinity": lambda: fmpq(-TERMS),
    "Exp1": lambda: arb(1).exp(),
}


def value_of(expr, at):
    """Return a rational, or an enclosure where there are roots or logarithms."""
    kind = type(expr).__name__
    if expr.is_Symbol:
        return fmpq(at[expr])
    if expr.is_Rational:
        return fmpq(expr.p, expr.q)
    if kind in ("NaN", "ComplexInfinity"):
        raise Undefined
    if kind == "Piecewise":
        return value_of(branch(expr, at), at)
    if kind in ("Sum", "Product"):
        *inner, (index, low, high) = expr.limits
        term = expr.func(expr.function, *inner) if inner else expr.function
        low, high = whole(value_of(low, at)), whole(value_of(high, at))
        side, span = (1, range(low, high + 1)) if low <= high else (-1, range(high + 1, low))
        values = [value_of(term, at | {index: i}) for i in span]
        return side * sum(values, fmpq(0)) if kind == "Sum" else product(values) ** side
    try:
        return RULES[kind](*(value_of(arg, at) for arg in expr.args))
    except ZeroDivisionError:
        raise Undefined from None


def branch(answer, at):
    """Return the case of an answer that applies, or None."""
    if type(answer).__name__ != "Piecewise":
        return answer
    return next((value for value, condition in answer.args if value_of(condition, at)), None)


def agrees(expr, symbol, answer, at):
    """Return whether the values at large sizes move as the answer says, or None if they are undefined.

    The sizes are of both parities, and far enough apart to halve an error of order 1/n.
    """
    sizes = (2**20, 2**20 + 1, 2**45, 2**45 + 1) if symbol.name == "q" else (24, 25, 60, 61)
    with working_precision(12_000):
        try:
            values = [value_of(expr, at | {symbol: size}) for size in sizes]
        except Undefined:
            return None
        early, late = values[:2], values[2:]
        limit = branch(answer, at)
        if limit is None:
            # The period may be 4, as for a negative base to the power floor(n/2).
            before, after = (
                max(abs(value - value_of(expr, at | {symbol: size + 2})) for value in pair)
                for pair, size in ((early, sizes[0]), (late, sizes[2]))
            )
            return bool(after > before * fmpq(3, 4))
        if limit.is_infinite:
            side = 1 if limit > 0 else -1
            return all(
                side * b > max(side * a, 0) + fmpq(1, 100) or side * b > 10**9
                for a, b in zip(early, late, strict=True)
            )
        target = value_of(limit, at)
        before, after = (max(abs(value - target) for value in pair) for pair in (early, late))
        return bool(after < before * fmpq(3, 5) or after < (1 + abs(target)) * fmpq(1, 10**9))
