"""The paper's special cases, derived from its general results and from the intersection formula."""

import pytest
from sympy import Sum, Symbol

import rankmetric as rm
from rankmetric import ball_intersection, ball_volume, m, n, q, qbinomial, rho, sphere_size
from rankmetric.symbolic import check_identity

LENGTHS = range(1, 7)
OVERLAP = rm.bounds.overlap


def points(dimension):
    return qbinomial(dimension, 1, q)


def volume(radius):
    return ball_volume(q, m, n, radius)


def unrounded(expr):
    (argument,) = expr.args
    return argument


@pytest.mark.parametrize("length", LENGTHS)
def test_proposition_3(length):
    for r in range(length + 1):
        stated = 1 + (q**m - q**r) * points(r) + (q**r - 1) * points(length)
        assert check_identity(ball_intersection(q, m, length, r, 1, r), stated), r
    assert check_identity(ball_intersection(q, m, length, length, 1, length), stated + 1).status == "refuted"


@pytest.mark.parametrize("length", LENGTHS)
def test_proposition_4(length):
    for r in range(length + 1):
        for s in range(r + 1):
            stated = q ** (s * (r - s)) * qbinomial(r, s, q)
            assert check_identity(ball_intersection(q, m, length, s, r - s, r), stated), (r, s)


def test_corollary_2_is_proposition_7_at_level_0():
    special = unrounded(OVERLAP.formula).subs(OVERLAP.parameter, 0)
    assert special.has(Sum)
    assert check_identity(special, unrounded(rm.bounds.overlap_pairwise.expr), given=OVERLAP.conditions)


def test_corollary_3_follows_from_propositions_7_and_4():
    special = unrounded(OVERLAP.formula).subs(OVERLAP.parameter, n - 2 * rho)
    touching = {ball_intersection(q, m, n, rho, rho, 2 * rho): q ** (rho**2) * qbinomial(2 * rho, rho, q)}
    corollary = rm.bounds.overlap_mrd
    assert check_identity(special.subs(touching), unrounded(corollary.expr), given=corollary.conditions)


@pytest.mark.parametrize(
    ("length", "radius"), [(2, 1), (3, 1), (4, 1), (4, 2), (5, 1), (5, 2), (6, 2), (6, 3)]
)
def test_corollary_3_from_the_intersection_formula(length, radius):
    cell = {n: length, rho: radius}
    special = unrounded(OVERLAP.formula).subs(cell | {OVERLAP.parameter: length - 2 * radius})
    assert check_identity(special, unrounded(rm.bounds.overlap_mrd.expr).subs(cell), given=m >= length)


def test_the_quadratic_of_corollary_5():
    size, space = Symbol("K"), q ** (m * n)
    phi = q ** (n - 1) * points(n) * size - q ** (n - 1) * (q**m + points(n - 1))
    excess = size * volume(n - 1) - space
    smaller = phi * (space - size * volume(n - 2)) - (phi - 1) * excess
    larger = (volume(1) - q ** (n - 2) * points(n - 1)) * excess

    statement = rm.bounds.excess_quadratic.statement
    parts = {symbol.name: statement.expand(symbol) for symbol in statement.parts}
    quadratic = parts["A"] * size**2 - parts["B"] * size + parts["C"]
    assert check_identity(larger - smaller, quadratic)
    assert check_identity(larger - smaller, quadratic + 2 * parts["B"] * size).status == "refuted"


def test_the_spheres_fill_the_space():
    u = Symbol("u", integer=True)
    assert check_identity(Sum(sphere_size(q, m, n, u), (u, 0, n)), q ** (m * n))
    for length in LENGTHS:
        assert check_identity(sum(sphere_size(q, m, length, u) for u in range(length + 1)), q ** (m * length))
