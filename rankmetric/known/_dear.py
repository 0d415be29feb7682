"""The bounds that take long in a large space, each with a quick limit on how good it can be.

The limits only decide what is worth computing. None of them is ever given as a bound.
"""

from collections.abc import Callable

from flint import fmpz

from rankmetric._integers import floor_log
from rankmetric.bounds import catalog
from rankmetric.geometry.shared import ball_volume, intersection


def _overlap_at_most(q: int, m: int, n: int, rho: int, distance: int) -> fmpz | None:
    """Prop. 7 is at most (Q - I)/(V - I), where I is the overlap at its least distance."""
    space, volume = fmpz(q) ** (m * n), ball_volume(q, m, n, rho)
    if distance >= 2 * rho:
        shared = intersection(q, m, n, rho, rho, distance, True)
    else:
        # The overlaps with all other balls add up to V^2, and fall with the distance.
        shared = volume**2 // ball_volume(q, m, n, distance)
    return -((shared - space) // (volume - shared)) if shared < volume else None


def _pairwise(q: int, m: int, n: int, rho: int) -> fmpz | None:
    return _overlap_at_most(q, m, n, rho, n)


def _overlap(q: int, m: int, n: int, rho: int) -> fmpz | None:
    level = 0
    while (most := _overlap_at_most(q, m, n, rho, n - level)) is not None:
        if (allowed := floor_log(most, q**m)) <= level:
            return most
        if (level := allowed) > n:
            break
    return None


def _excess_quadratic(*cell: int) -> fmpz:
    """Cor. 5 is quick but for its last condition, which needs Cor. 2."""
    bound = catalog["excess_quadratic"]
    values = bound._values(cell)
    return bound._program(values) if all(holds(values) for _, holds in bound._tests[:-1]) else fmpz(0)


def _times_logarithm(value: fmpz, argument: fmpz) -> fmpz:
    """Return at most value * ln(argument). 0.693 is below ln 2."""
    return value * (argument.bit_length() - 1) * 693 // 1000


def _random_coding(q: int, m: int, n: int, rho: int) -> fmpz:
    """Prop. 11 is ln Q / -ln(1 - V/Q), and -ln(1 - x) <= x/(1 - x)."""
    space, volume = fmpz(q) ** (m * n), ball_volume(q, m, n, rho)
    return _times_logarithm(space - volume, space) // volume


def _jsl_logarithmic(q: int, m: int, n: int, rho: int) -> fmpz:
    volume = ball_volume(q, m, n, rho)
    return _times_logarithm(fmpz(q) ** (m * n), volume) // volume


def _jsl(q: int, m: int, n: int, rho: int) -> fmpz:
    """Prop. 12 is at least (Q/V) ln t, with t = min(s, j) as in its statement."""
    volume, a = ball_volume(q, m, n, rho), min(n, 2 * rho)
    j = volume - volume**2 // fmpz(q) ** (m * a)
    # Each of the terms taken from V to give s is below 4 q^(2i(a - i)) <= 4 q^(a^2/2).
    s = volume - 4 * (rho + 1) * fmpz(q) ** (a * a // 2)
    return _times_logarithm(fmpz(q) ** (m * n), max(fmpz(1), min(s, j))) // volume


#: By name, the most promising first. None means that the bound must be computed.
AT_BEST: dict[str, Callable[[int, int, int, int], fmpz | None]] = {
    "overlap": _overlap,
    "overlap_pairwise": _pairwise,
    "excess_quadratic": _excess_quadratic,
    "jsl": _jsl,
    "jsl_logarithmic": _jsl_logarithmic,
    "random_coding": _random_coding,
}
