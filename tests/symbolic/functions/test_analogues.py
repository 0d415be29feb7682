import pickle
from fractions import Fraction
from itertools import combinations

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import rankmetric as rm
from rankmetric import m, n, q, rho
from rankmetric.symbolic import (
    independent_tuples,
    invertible_fraction,
    qbinomial,
    qfactorial,
    qinteger,
    qpochhammer,
)

BASES = st.sampled_from([2, 3, 4, -2, sympy.Rational(2, 3)])
VALUES = {q: 3, m: 4, n: 3, rho: 2}
LATEX = {
    qinteger(n, q): r"\left[n\right]_{q}",
    qfactorial(n, q): r"\left[n\right]_{q}!",
    qpochhammer(m, q, n): r"\left(m; q\right)_{n}",
    qbinomial(n, rho, q): r"\genfrac{[}{]}{0pt}{}{n}{\rho}_{q}",
    independent_tuples(q, m, rho): r"\alpha_{q}(m, \rho)",
    rm.sphere_size(q, m, n, rho): r"N_{\rho}(q^{m}, n)",
    rm.ball_volume(q, m, n, rho): r"V_{\rho}(q^{m}, n)",
    rm.geometry.qkrawtchouk(q, m, n, rho, 1): r"K_{\rho}(1, q^{m}, n)",
    rm.intersection_number(q, m, n, rho, 1, 2): r"p_{\rho, 1}^{2}(q^{m}, n)",
    rm.ball_intersection(q, m, n, rho, rho, 2): r"I(q^{m}, n, \rho, 2)",
}


@pytest.mark.parametrize("base", [-2, -1, 0, 1, 2, 3, 4, sympy.Rational(1, 2)])
def test_the_gaussian_binomial_counts_inversions(base):
    for size in range(7):
        for k in range(-1, size + 2):
            subsets = combinations(range(size), k) if k >= 0 else ()
            assert qbinomial(size, k, base) == sum(
                base ** (sum(chosen) - k * (k - 1) // 2) for chosen in subsets
            )


@given(st.integers(-8, 8), st.integers(-2, 8), st.one_of(BASES, st.sampled_from([1, -1])))
def test_the_pascal_rule_also_holds_for_negative_n(size, k, base):
    base = sympy.S(base)
    assert qbinomial(size, k, base) == qbinomial(size - 1, k - 1, base) + base**k * qbinomial(
        size - 1, k, base
    )


@given(st.integers(0, 8), st.integers(0, 8), BASES)
def test_the_analogues_agree_with_each_other(size, more, base):
    base, total = sympy.S(base), size + more
    assert qinteger(size, base) == sum(base**i for i in range(size))
    assert qinteger(-size, base) == -qinteger(size, base) / base**size
    assert qfactorial(total, base) == qbinomial(total, size, base) * qfactorial(size, base) * qfactorial(
        more, base
    )
    assert qpochhammer(base, base, size) == qfactorial(size, base) * (1 - base) ** size
    assert qpochhammer(5, base, -size) * qpochhammer(5 / base**size, base, size) == 1
    assert independent_tuples(base, total, size) == qbinomial(total, size, base) * independent_tuples(
        base, size, size
    )


def test_q_equal_to_one_gives_the_ordinary_functions():
    assert (qinteger(n, 1), qfactorial(n, 1), qbinomial(n, rho, 1)) == (
        n,
        sympy.factorial(n),
        sympy.binomial(n, rho),
    )
    assert (qinteger(-3, 1), qfactorial(5, 1), qbinomial(-3, 2, 1)) == (-3, 120, 6)


@pytest.mark.parametrize("expr", LATEX, ids=str)
def test_each_is_a_sympy_function_that_travels(expr):
    value = expr.subs(VALUES)
    assert isinstance(expr, sympy.Function)
    assert value.is_Integer
    assert sympy.latex(expr) == LATEX[expr]
    assert sympy.latex(expr**2) == f"{{{LATEX[expr]}}}^{{2}}"
    assert sympy.pretty(expr, use_unicode=False).isascii()
    assert pickle.loads(pickle.dumps(expr)) == expr
    assert sympy.lambdify(list(VALUES), expr)(*VALUES.values()) == value
    assert expr.func(*(arg.subs(VALUES) for arg in expr.args), evaluate=False).evalf() == sympy.Float(
        value, 15
    )
    for rule in (sympy.Sum, sympy.Product):
        assert not expr.rewrite(rule).has(expr.func)
        assert rm.symbolic.evaluate(expr.rewrite(rule), q=3, m=4, n=3, rho=2) == value
    # SymPy takes many seconds over the nested sums of the intersections.
    if expr.func not in (rm.intersection_number, rm.ball_intersection):
        assert expr.rewrite(sympy.Sum).subs(VALUES).doit() == value


def test_pretty_printing_uses_gaussian_brackets():
    assert sympy.pretty(qbinomial(n, 2, q), use_unicode=True).split() == ["⎡n⎤", "⎢", "⎥", "⎣2⎦", "q"]


def test_evalf_agrees_with_mpmath():
    with mpmath.workdps(40):
        root = mpmath.sqrt(2)
        pairs = [
            (qfactorial(5, sympy.sqrt(2)), mpmath.qfac(5, root)),
            (qinteger(-3, sympy.sqrt(2)), (root**-3 - 1) / (root - 1)),
            (
                qbinomial(5, 2, sympy.sqrt(2)),
                mpmath.qfac(5, root) / mpmath.qfac(2, root) / mpmath.qfac(3, root),
            ),
            (qpochhammer(3, sympy.sqrt(2), 4), mpmath.qp(3, root, 4)),
            (independent_tuples(sympy.sqrt(2), 3, 2), (root**3 - 1) * (root**3 - root)),
            (invertible_fraction(3), mpmath.fprod(1 - mpmath.mpf(3) ** -j for j in range(1, 100))),
        ]
        for expr, expected in pairs:
            assert abs(mpmath.mpf(expr.evalf(35)) / expected - 1) < 1e-33
    assert abs(qbinomial(8, 4, sympy.I).evalf() - 2) < 1e-12


def test_lambdify_takes_arrays_and_floats_and_never_overflows():
    function = sympy.lambdify((n, q), qbinomial(n, 2, q))
    assert list(function(np.array([4, 100]), 2)) == [35, (2**100 - 1) * (2**99 - 1) // 3]
    assert function(4, 0.5) == pytest.approx(35 / 16)
    assert qbinomial(4, 2, Fraction(1, 2)) == sympy.Rational(35, 16)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qbinomial(2.5, 1, 2), "n must be an integer"),
        (lambda: qfactorial(-1, q), "n must be at least 0"),
        (lambda: qbinomial("n", 1, 2), "must be an integer or a SymPy expression"),
        (lambda: qbinomial(10**9, 10**8, 2), "the limit is"),
        (lambda: qfactorial(10**9, 1), "the limit is"),
        (lambda: invertible_fraction(1), "needs q > 1"),
        (lambda: qpochhammer(1, 2, sympy.oo), r"needs \|q\| < 1"),
        (lambda: qpochhammer(2, 2, -1), "divides by zero"),
    ],
)
def test_bad_arguments_name_the_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_walking_along_a_row_of_binomials():
    rows = [(40, k, 3) for k in (*range(41), *range(40, -1, -3))] + [(41, 20, 3), (41, 19, -2), (41, 18, -2)]
    for top, bottom, base in rows:
        parts = [(base ** (top - i) - 1, base ** (i + 1) - 1) for i in range(bottom)]
        assert qbinomial(top, bottom, base) == sympy.prod(sympy.Rational(*part) for part in parts)
