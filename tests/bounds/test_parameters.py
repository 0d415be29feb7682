"""A bound with a parameter must hold at every value that its statement allows, not just at the best."""

from functools import cache
from itertools import product

import pytest
import sympy
from flint import fmpz

import rankmetric as rm
from rankmetric.bounds import catalog
from rankmetric.bounds.base import K_R
from rankmetric.symbolic.exact import Compiler

CELLS = [
    (q, m, n, rho)
    for q, m, n, rho in product((2, 3, 4), range(2, 6), range(2, 6), range(1, 5))
    if rho < n <= m and q ** (m * n) <= 2**25
]
VALUES = [*range(-1, 70), 100, 1000]


@cache
def best(cell):
    return rm.covering_bounds(*cell)


@pytest.mark.parametrize(
    "name", [name for name, b in catalog.items() if isinstance(b.parameter, sympy.Symbol)]
)
def test_every_allowed_number_gives_a_lower_bound(name):
    bound, size = catalog[name], sympy.Symbol("K", integer=True)
    formula = Compiler()(bound.formula)
    choices = [Compiler()(choice.xreplace({K_R(*bound.symbols): size})) for choice in bound.statement.choices]
    for cell in CELLS:
        fixed = bound._values(cell) | {size: fmpz(best(cell).lower)}
        points = (fixed | {bound.parameter: fmpz(value)} for value in VALUES)
        allowed = [formula(point) for point in points if all(holds(point) for holds in choices)]
        assert bound.side == "lower" and max(allowed) <= best(cell).upper, cell


def test_the_recursive_bound_excludes_a_slice_that_its_own_words_may_cover():
    bound = rm.bounds.column_recursive
    point = {"q": 2, "m": 3, "n": 3, "rho": 1, "a": 100}
    assert rm.symbolic.evaluate(bound.formula, **point) > rm.known.best_code(2, 3, 3, 1).size
    assert not all(rm.symbolic.evaluate(choice, **point) for choice in bound.statement.choices)


def partitions(length, radius, rows, longest):
    if not length:
        yield from [()] * (radius == 0)
    for first in range(1, min(length, longest) + 1):
        for part in range(min(first, radius, rows - first) + 1):
            yield from (
                ((first, part), *rest) for rest in partitions(length - first, radius - part, rows, first)
            )


@pytest.mark.parametrize("cell", [cell for cell in CELLS if cell[0] ** (cell[1] * cell[2]) <= 2**16])
def test_every_allowed_partition_gives_a_covering_of_that_size(cell):
    q, m, n, rho = cell
    for partition in partitions(n, rho, m, n):
        code = rm.codes.direct_sum_code(rm.RankSpace(q, m, n), partition)
        gain = sum(radius * (length - radius) for length, radius in partition)
        assert code.size == q ** (m * (n - rho) - gain) >= rm.bounds.direct_sum(*cell)
        assert rm.codes.Code(code.space, code.generators, span=code.span).covers(rho)
