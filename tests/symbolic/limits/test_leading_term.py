import pytest
import sympy
from sympy import Sum

import rankmetric as rm
from rankmetric import ball_volume, m, n, q, qbinomial, rho
from rankmetric.symbolic import d, evaluate, independent_tuples, invertible_fraction, leading_term

V, K = ball_volume(q, m, n, rho), invertible_fraction(q)


def test_the_constant_factor_of_a_ball():
    assert leading_term(V / q ** (rho * (m + n - rho))) == 1 / K
    assert leading_term(rm.bounds.sphere_covering) == K * q ** ((m - rho) * (n - rho))
    assert leading_term(ball_volume(3, m, n, rho)) == 3 ** (rho * (m + n - rho)) / invertible_fraction(3)


@pytest.mark.parametrize("order", [2, 3, 4])
@pytest.mark.parametrize("speeds", [(1, 1, 1), (1, 3, 2), (4, 1, 9)])
@pytest.mark.parametrize(
    "expr",
    [
        V,
        q ** (m * n) - V,
        rm.bounds.sphere_covering.expr,
        rm.sphere_size(q, m, n, rho - 2) + 5 * q**m,
        qbinomial(n, 2, q) * independent_tuples(q, m, m - 1) / qbinomial(2 * rho, rho, q**2),
        Sum(
            qbinomial(n + rho, sympy.Symbol("k"), q) * q ** (sympy.Symbol("k") * m),
            (sympy.Symbol("k"), 0, rho),
        ),
        q ** (m + 1) - q**m + q**rho,
        rm.bounds.gilbert_varshamov.expr.subs(d, rho),
    ],
    ids=lambda expr: str(expr)[:30],
)
def test_the_ratio_to_the_leading_term_nears_1_like_q_to_the_least_gap(expr, speeds, order):
    term = leading_term(expr)
    for gap in (6, 12):
        radius, rows, columns = (gap * speed for speed in speeds)
        values = {"q": order, "m": radius + rows, "n": radius + columns, "rho": radius}
        predicted = term.subs({symbol: values[symbol.name] for symbol in term.free_symbols})
        assert abs((evaluate(expr, **values) / predicted).evalf(30) - 1) < 8 * order ** (2 - gap)


@pytest.mark.parametrize(
    ("expr", "cause"),
    [
        (V - rm.sphere_size(q, m, n, rho), "may cancel"),
        (q**m + q**n, "outgrow"),
        (q**rho + m, "outgrow"),
        (Sum(q**m * qbinomial(n, sympy.Symbol("k"), q), (sympy.Symbol("k"), 0, n)), "last term"),
        (qbinomial(m, n, q), "at the index"),
        (q**m * (q ** (n * sympy.Symbol("k")) + 1), "outgrow"),
        (q ** (d + rho), "one radius"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_leading_term_refuses_and_names_the_cause(expr, cause):
    with pytest.raises(ValueError, match=cause):
        leading_term(expr)
