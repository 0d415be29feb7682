"""The q-analogues on FLINT integers and rationals."""

import math
from typing import Any

from flint import arb, ctx, fmpq, fmpz

from rankmetric._cache import bounded_cache
from rankmetric.symbolic.functions._limits import check_power_size

_last_binomial: tuple[Any, int, Any] = None, 0, None


def power(base: Any, exponent: Any) -> Any:
    """Return base^exponent for an exact base and an integer exponent of either sign."""
    check_power_size(base, exponent)
    return base**exponent if exponent >= 0 else quotient(1, base**-exponent)


def quotient(top: Any, bottom: Any) -> Any:
    """Return the exact quotient, as an ``fmpz`` where it is whole."""
    if bottom == 0:
        raise ValueError("the expression divides by zero at these values")
    return whole(fmpq(top) / bottom)


def whole(value: Any) -> Any:
    """Return an ``fmpq`` with denominator 1 as an ``fmpz``, and anything else unchanged."""
    return value.p if isinstance(value, fmpq) and value.q == 1 else value


def product(factors: list[Any]) -> Any:
    """Multiply in a balanced tree, which keeps long products near linear time."""
    if len(factors) <= 8:
        return math.prod(factors, start=fmpz(1))
    half = len(factors) // 2
    return product(factors[:half]) * product(factors[half:])


def q_integer(n: int, q: Any) -> Any:
    return fmpz(n) if q == 1 else quotient(power(q, n) - 1, q - 1)


def q_factorial(n: int, q: Any) -> Any:
    check_power_size(q, n * n // 2)
    check_power_size(fmpz(n), n)
    return product([q_integer(i, q) for i in range(1, n + 1)])


def q_pochhammer(a: Any, q: Any, n: int) -> Any:
    if n < 0:
        return quotient(1, q_pochhammer(a * power(q, n), q, -n))
    check_power_size(q, n * n // 2)
    check_power_size(2 * a, n)
    return whole(product([1 - a * q**i for i in range(n)]))


@bounded_cache(16)
def q_binomial(n: int, k: int, q: Any) -> Any:
    if k < 0 or 0 <= n < k:
        return fmpz(0)
    if n < 0:
        return whole((-1) ** k * power(q, n * k - k * (k - 1) // 2) * q_binomial(k - n - 1, k, q))
    k = min(k, n - k)
    if q == 0:
        return fmpz(1)
    if q in (1, -1):
        check_power_size(fmpz(n), k)
        if q == 1:
            return fmpz(math.comb(n, k))
        return fmpz(0 if k % 2 > n % 2 else math.comb(n // 2, k // 2))
    check_power_size(q, n * k)
    if isinstance(q, fmpz):
        return _integer_binomial(n, k, q)
    return quotient(*_binomial_parts(n, 0, k, q))


def _binomial_parts(n: int, start: int, k: int, q: Any) -> tuple[Any, Any]:
    """Return the numerator and the denominator of [n, k]/[n, start], for start <= k."""
    steps = range(start, k)
    return product([q ** (n - i) - 1 for i in steps]), product([q ** (i + 1) - 1 for i in steps])


def _integer_binomial(n: int, k: int, q: fmpz) -> fmpz:
    """Step from the last result where that is a neighbour in the same row, as it is in a sum."""
    global _last_binomial
    row, start, value = _last_binomial
    if row != (n, q) or abs(k - start) > 1:
        start, value = 0, fmpz(1)
    top, bottom = _binomial_parts(n, min(start, k), max(start, k), q)
    value = value * top // bottom if start <= k else value * bottom // top
    _last_binomial = (n, q), k, value
    return value


def independent_tuples(q: Any, m: int, u: int) -> Any:
    if 0 <= m < u:
        return fmpz(0)
    check_power_size(q, max(abs(m), u) * u)
    check_power_size(fmpz(2), u)
    return whole(product([power(q, m) - q**i for i in range(u)]))


def invertible_fraction(q: Any) -> arb:
    """Enclose K_q by Euler's pentagonal series, which needs only about sqrt(precision) terms."""
    x = 1 / arb(q)
    total, k = arb(1), 1
    while True:
        term = x ** (k * (3 * k - 1) // 2)
        if term < arb(2) ** -ctx.prec:
            # The rest is a signed sum of distinct powers of x, from this one on.
            return total + arb(0, (term / (1 - x)).upper())
        total += (-1) ** k * term * (1 + x**k)
        k += 1
