"""``simplify`` and ``expand_func`` on q-functions of symbolic indices."""

import itertools

import pytest
from sympy import Eq, Symbol, cos, expand_func, floor, simplify, sin, symbols

from rankmetric import ball_volume, m, n, q, qbinomial, sphere_size
from rankmetric.symbolic import evaluate, independent_tuples, qfactorial, qinteger, qpochhammer

k = Symbol("k", integer=True)
u = Symbol("u", integer=True, nonnegative=True)
x = Symbol("x")


def gauss(top, bottom):
    return qbinomial(top, bottom, q)


def alpha(rows, count):
    return independent_tuples(q, rows, count)


def assert_same_values(expr, result):
    """Where ``expr`` has a value, ``result`` has the same one, for indices in and out of range."""
    compared = 0
    for order, size, index in itertools.product((2, 3), (1, 2, 3), range(-2, 6)):
        point = {"q": order, "n": size, "m": 4 - size, "k": index, "u": abs(index), "x": 5}
        try:
            expected = evaluate(expr, **point)
        except ValueError:
            continue
        assert evaluate(result, **point) == expected, point
        compared += 1
    assert compared


RULES = {
    "symmetry": (gauss(n, n - k), gauss(n, k)),
    "first Pascal": (gauss(n - 1, k - 1) + q**k * gauss(n - 1, k), gauss(n, k)),
    "second Pascal": (q ** (n - k) * gauss(n - 1, k - 1) + gauss(n - 1, k) + x, gauss(n, k) + x),
    "Pascal at a fixed index": (gauss(n, 1) + q**2 * gauss(n, 2), gauss(n + 1, 2)),
    "absorption": (gauss(n, k) * (q**k - 1) / (q**n - 1), gauss(n - 1, k - 1)),
    "absorption by q-integers": (qinteger(k, q) * gauss(n, k) - qinteger(n, q) * gauss(n - 1, k - 1), 0),
    "shift in k": (gauss(n, k + 1) / gauss(n, k), (q ** (n - k) - 1) / (q ** (k + 1) - 1)),
    "shift in n": (gauss(n + 1, k) / gauss(n, k), (q ** (n + 1) - 1) / (q ** (n - k + 1) - 1)),
    "numeric q": (qbinomial(n, k, 2) / qbinomial(n - 1, k - 1, 2), (2**n - 1) / (2**k - 1)),
    "alpha to binomial": (alpha(m, u) / alpha(u, u), gauss(m, u)),
    "alpha over binomial": (alpha(m, u) / gauss(m, u), alpha(u, u)),
    "factorials": (qfactorial(n, q) / qfactorial(k, q) / qfactorial(n - k, q), gauss(n, k)),
    "Pochhammer": (qpochhammer(x, q, n + 1) / qpochhammer(x, q, n), 1 - x * q**n),
    "transposition": (sphere_size(q, m, n, u) - sphere_size(q, n, m, u), 0),
    "shell": (ball_volume(q, m, n, u + 1) - ball_volume(q, m, n, u), sphere_size(q, m, n, u + 1)),
    "inside a floor": (floor((gauss(n, k) + gauss(n, n - k)) / 3), floor(2 * gauss(n, k) / 3)),
}


@pytest.mark.parametrize(("expr", "expected"), RULES.values(), ids=RULES)
def test_rules(expr, expected):
    assert simplify(expr) == expected
    assert_same_values(expr, expected)


def test_symbols_without_assumptions():
    top, bottom, p = symbols("a b p")
    pascal = qbinomial(top - 1, bottom - 1, p) + p**bottom * qbinomial(top - 1, bottom, p)
    assert simplify(pascal) == qbinomial(top, bottom, p)


def test_symmetry_is_not_applied_where_the_upper_index_may_be_negative():
    assert qbinomial(-1, 0, 2) != qbinomial(-1, -1, 2)
    assert simplify(gauss(k, k - u)) == gauss(k, k - u)


@pytest.mark.parametrize(
    "expr", [gauss(n, k) + gauss(n, k - 1), gauss(n, 2), ball_volume(q, m, n, 1)], ids=str
)
def test_no_pole_is_added_and_nothing_is_expanded(expr):
    assert simplify(expr) == expr


def test_sympy_still_does_its_own_part():
    assert simplify(gauss(n, k) * (sin(x) ** 2 + cos(x) ** 2)) == gauss(n, k)
    assert simplify(Eq(gauss(n, k), gauss(n, n - k))) == True  # noqa: E712
    assert not hasattr(x + 1, "_eval_simplify")


@pytest.mark.parametrize(
    ("expr", "expected"),
    [
        (gauss(n, 2), (q**n - 1) * (q ** (n - 1) - 1) / ((q - 1) * (q**2 - 1))),
        (gauss(n, n - 1), (q**n - 1) / (q - 1)),
        (gauss(k, k - 1), gauss(k, k - 1)),
        (gauss(n, u + 1), gauss(n, u + 1)),
        (qfactorial(n + 1, q), qfactorial(n, q) * (q ** (n + 1) - 1) / (q - 1)),
        (qfactorial(k + 1, q), qfactorial(k + 1, q)),
        (alpha(m, u + 1), alpha(m, u) * (q**m - q**u)),
        (alpha(m + 1, u), alpha(m + 1, u)),
        (qpochhammer(x, q, n + 1), qpochhammer(x, q, n) * (1 - x * q**n)),
        (ball_volume(q, m, n, u + 1), ball_volume(q, m, n, u) + sphere_size(q, m, n, u + 1)),
    ],
    ids=str,
)
def test_expand_func(expr, expected):
    assert expand_func(expr) == expected
    assert_same_values(expr, expected)
