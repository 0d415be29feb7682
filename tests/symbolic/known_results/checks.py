"""What the tests of sums share: both sets of results, and agreement as the oracle sees it."""

import os
import random

import sympy

from tests.symbolic.known_results import first_set, second_set
from tests.symbolic.known_results.oracle import Undef, ev, points

IDENTITIES = {name: rest for _, name, *rest in (*first_set.IDENTITIES, *second_set.IDENTITIES)}
RECURRENCES = {name: rest for name, *rest in (*first_set.RECURRENCES, *second_set.RECURRENCES)}
#: Set RANKMETRIC_ALL=1 to run every result in place of a share.
RUN_ALL = bool(os.environ.get("RANKMETRIC_ALL"))


def share(names, step, start=0):
    return list(names) if RUN_ALL else list(names)[start::step]


def assert_agree(left, right, given=(), count=12):
    """Wherever the left side has a value, the right side has the same one."""
    symbols = sympy.Tuple(left, right, *given).free_symbols
    allowed = [point for point in points(symbols, 300) if all(ev(sympy.S(x), point) for x in given)]
    compared = 0
    for point in allowed[:3] + random.Random(0).sample(allowed, min(count, len(allowed))):
        if point.get("x") in (0, 1, -1) or any(point.get(name, 7) not in (7, 11) for name in "ABCy"):
            point = point | dict(zip("xyABC", (5, 7, 11, 13, 17), strict=True))
        try:
            expected = ev(left, point)
        except Undef:
            continue
        assert ev(sympy.S(right), point) == expected, point
        compared += 1
    assert compared
