import sys
from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath
import pytest
import sympy
from sympy import I, Rational, exp, oo, pi, sqrt

from rankmetric import qbinomial
from rankmetric.symbolic import independent_tuples, invertible_fraction, qfactorial, qinteger, qpochhammer

CUBE_ROOT = exp(2 * pi * I / 3)
x = sympy.Symbol("x")


@pytest.mark.parametrize(
    "zero",
    [
        qpochhammer(1 / sqrt(2), sqrt(2), 30),
        qpochhammer(sqrt(2) - 1, sqrt(2) + 1, 12),
        qpochhammer(2, sqrt(2) / 2, oo),
        qpochhammer(0.5, 2.0, 80),
        qinteger(-6, CUBE_ROOT),
        qfactorial(5, I),
        qbinomial(6, 2, CUBE_ROOT),
        independent_tuples(CUBE_ROOT, 7, 2),
    ],
    ids=str,
)
def test_zeros_are_exact(zero):
    assert zero.evalf() == 0


@pytest.mark.parametrize("base", [sqrt(3), 1 + sqrt(2) / 10**40, CUBE_ROOT, (1 + I) / 3, -pi], ids=str)
def test_digits_agree_with_the_polynomial(base):
    for function in (qinteger(-4, x), qfactorial(2, x), qbinomial(7, 3, x), independent_tuples(x, 5, 2)):
        expected = sympy.expand_func(function).cancel().subs(x, base).evalf(60, maxn=400)
        assert abs(function.subs(x, base).evalf(40) - expected) <= abs(expected) / 10**39


def test_a_factor_that_nearly_vanishes_keeps_its_digits():
    a = 1 / sqrt(2) + Rational(1, 10**60)
    expected = sympy.prod(1 - a * sqrt(2) ** i for i in range(30)).evalf(30, maxn=400)
    assert abs(qpochhammer(a, sqrt(2), 30).evalf(20) / expected - 1) < 1e-19


def test_infinite_products_agree_with_mpmath():
    with mpmath.workdps(60):
        pairs = [
            (qpochhammer(3 + I, -1 / sqrt(2), oo), mpmath.qp(3 + 1j, -1 / mpmath.sqrt(2))),
            (invertible_fraction(Rational(11, 10)), mpmath.qp(mpmath.mpf(10) / 11)),
        ]
        for ours, theirs in pairs:
            assert abs(ours.evalf(40) / sympy.sympify(theirs) - 1).evalf(10) < 1e-38


def test_a_pole_stays_unevaluated():
    pole = qpochhammer(sqrt(2), sqrt(2), -2)
    assert not pole.evalf().is_Number


def test_threads_lose_no_digits_and_leave_the_precision_alone():
    jobs = [(order, digits) for order in range(2, 22) for digits in (5, 300)]
    expected = [invertible_fraction(order).evalf(digits) for order, digits in jobs]
    before, interval = (flint.ctx.prec, mpmath.mp.prec), sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            found = list(pool.map(lambda job: invertible_fraction(job[0]).evalf(job[1]), jobs))
    finally:
        sys.setswitchinterval(interval)
    assert found == expected
    assert (flint.ctx.prec, mpmath.mp.prec) == before
