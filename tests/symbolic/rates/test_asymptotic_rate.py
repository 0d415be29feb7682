import math

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Max, Min, Product, Rational, Sum, Symbol, ceiling, floor, log

import rankmetric as rm
from rankmetric import asymptotic_rate, b, ball_intersection, ball_volume, m, n, q, qbinomial, r, rho
from rankmetric.bounds.optimisers._partitions import direct_sum_gain
from rankmetric.symbolic import d, evaluate, independent_tuples, qfactorial, qinteger, qpochhammer

i, j = sympy.symbols("i j", integer=True)
V = ball_volume(q, m, n, rho)
COVERING, VOLUME = (1 - r) * (1 - b * r), r * (1 + b - b * r)
#: (m, n, rho), scaled up by the tests. The first five reach every piece of the rate of Prop. 10.
SHAPES = [(4, 2, 1), (6, 6, 3), (8, 8, 1), (6, 4, 3), (8, 7, 4), (6, 6, 5)]
WIDE_SHAPES = [(3, 6, 1), (4, 5, 3)]


def log_q(value, order):
    value = sympy.S(value)
    return (math.log(value.p) - math.log(value.q)) / math.log(order)


def at(rate, shape):
    return rate.subs({b: Rational(shape[1], shape[0]), r: Rational(shape[2], shape[1])})


def gaps(value, rate, order, shape, scales):
    """Return log_q(value) - rate * mn at growing sizes, which is the error of the limit times mn."""
    cells = [[scale * x for x in shape] for scale in scales]
    return [log_q(value(order, *cell), order) - float(at(rate, shape)) * cell[0] * cell[1] for cell in cells]


def values_of(expr):
    return lambda *cell: evaluate(expr, **dict(zip(("q", "m", "n", "rho"), cell, strict=True)))


def test_lemma_11_and_theorem_1():
    assert asymptotic_rate(V) == VOLUME
    assert asymptotic_rate(rm.bounds.sphere_covering.expr) == COVERING
    assert asymptotic_rate(rm.bounds.jsl_logarithmic.expr) == COVERING
    delta = Symbol("delta")
    assert asymptotic_rate(ball_volume(q, m, n, floor(delta * n))) == VOLUME.subs(r, delta)
    assert asymptotic_rate(ball_volume(q, m, n, floor(r * n))) == VOLUME


@pytest.mark.parametrize("shape", [(3, 3, 0), (3, 3, 3), (4, 2, 2), (2, 4, 2)])
def test_lemma_11_holds_at_the_ends_of_its_domain(shape):
    assert gaps(ball_volume, VOLUME, 2, shape, (4, 16)) == pytest.approx([0, 0], abs=1e-9)


RATES = {
    **dict.fromkeys(
        [
            "sphere_covering",
            "overlap",
            "overlap_pairwise",
            "overlap_mrd",
            "excess",
            "random_coding",
            "jsl",
            "jsl_logarithmic",
            "gilbert_varshamov",
            "linear_sphere_covering",
            "linear_overlap_mrd",
        ],
        COVERING,
    ),
    **dict.fromkeys(["redundancy", "linear_redundancy", "linear_maximal"], 1 - r),
    **dict.fromkeys(["three_codewords", "excess_quadratic", "column"], 0),
    **dict.fromkeys(["volume_lower", "volume_upper"], VOLUME),
    **dict.fromkeys(["singleton", "mrd"], Min(1 - r, 1 - b * r)),
    "mrd_embedding": (1 - r) * Max(1 - b * r, b),
    "sphere_packing": (1 - r / 2) * (1 - b * r / 2),
}


@pytest.mark.parametrize("name", RATES)
def test_rate_of_a_bound(name):
    assert sympy.expand(asymptotic_rate(rm.bounds.catalog[name]) - RATES[name]) == 0


@pytest.mark.parametrize(
    "name", [name for name, bound in rm.bounds.catalog.items() if bound.source == "paper"]
)
@pytest.mark.parametrize("order", [2, 3])
def test_every_bound_nears_its_rate_like_one_over_m(name, order):
    bound = rm.bounds.catalog[name]
    rate = asymptotic_rate(bound)

    def value(*cell):
        return cell[0] ** (cell[1] * bound(*cell)) if bound.quantity == "dimension" else bound(*cell)

    def applies(shape):
        return all(bound.applies(order, *(scale * x for x in shape)) for scale in (4, 12))

    shapes = [shape for shape in [*SHAPES, (4, 5, 3), (2, 7, 1)] if applies(shape)]
    assert shapes or name in ("excess_quadratic", "linear_maximal")
    for shape in shapes:
        for scale, gap in zip((4, 12), gaps(value, rate, order, shape, (4, 12)), strict=True):
            assert abs(gap) <= 2 * scale * max(shape)


def test_the_quadratic_bound_is_at_most_linear_in_m():
    bound = rm.bounds.excess_quadratic
    cells = [(2, 2 * k, k, k - 1) for k in (4, 8, 16) if bound.applies(2, 2 * k, k, k - 1)]
    assert asymptotic_rate(bound.expr) == 0
    assert cells
    assert all(1 <= bound(*cell) <= 2 ** cell[1] for cell in cells)


@pytest.mark.parametrize("order", [2, 3, 4])
@pytest.mark.parametrize("shape", [(6, 6, 3), (4, 2, 1), (4, 5, 3)])
def test_the_error_of_lemma_11_is_a_constant_over_mn(order, shape):
    constant = -math.log(rm.symbolic.invertible_fraction(order).evalf(), order)
    assert gaps(ball_volume, asymptotic_rate(V), order, shape, (20, 40)) == pytest.approx(
        [constant] * 2, 1e-4
    )


def test_the_rate_of_the_direct_sum_is_within_o_of_m_of_the_dynamic_program():
    rate = sympy.lambdify((b, r), asymptotic_rate(rm.bounds.direct_sum.expr), "math")
    rows = 48
    for length in range(4, rows + 1, 4):
        for radius in range(1, length, 2):
            exponent = rows * (length - radius) - int(direct_sum_gain(rows, length, radius))
            assert -1e-6 <= exponent - rate(length / rows, radius / length) * rows * length <= rows / 4


def test_a_formula_that_needs_a_narrower_domain_says_so():
    assert asymptotic_rate(rm.bounds.jsl.expr) == sympy.Piecewise((COVERING, b <= 1))
    half = sympy.Piecewise((COVERING, (b <= 1) & (r <= Rational(1, 2))))
    assert asymptotic_rate(rm.bounds.overlap_mrd.expr) == half
    for name in ("excess", "overlap", "overlap_pairwise", "random_coding"):
        assert asymptotic_rate(rm.bounds.catalog[name].expr) == COVERING
    stepped = asymptotic_rate(rm.bounds.linear_cartesian)
    assert stepped.subs(b, Rational(5, 2)) == 1 - 2 * r
    assert stepped.subs(b, 2) is sympy.nan


WRITTEN_BY_USERS = [
    (qbinomial(n, rho, q), b * r * (1 - r)),
    (qbinomial(n, rho, q**2), 2 * b * r * (1 - r)),
    (qbinomial(n, 2, q**m), 2),
    (independent_tuples(q, m, rho), r),
    (qfactorial(n, q), b / 2),
    (qinteger(n, q) ** m, 1),
    (qpochhammer(1 / q, 1 / q, n), 0),
    (rm.sphere_size(q, m, n, rho), VOLUME),
    (V.rewrite(Sum), VOLUME),
    (V - ball_volume(q, m, n, rho - 1), VOLUME),
    (q ** (m * n) - V, 1),
    (q ** (m * n) - q ** (m * n - 1), 1),
    (log(1 + 1 / V), -VOLUME),
    (Sum(qbinomial(n, i, q), (i, 0, n)), b / 4),
    (Sum(qbinomial(n, i, q), (i, 0, floor(n / 3))), 2 * b / 9),
    (Sum(q ** (i * j), (j, 0, i), (i, 0, rho)), b * r**2),
    (Product(q**m - q**i, (i, 0, rho - 1)), r),
    (Max(V, q ** (m * n) / V), Max(VOLUME, COVERING)),
    (Min(V, q ** (m * n)), VOLUME),
    (ceiling(q ** (n * n) / q ** (m * m)), Max(0, b**2 - 1) / b),
    (q ** (m * m) + q ** (n * n), Max(1, b**2) / b),
    (sympy.sqrt(V) * sympy.factorial(n) * sympy.binomial(n, rho) * log(V) * (n - rho), VOLUME / 2),
    (ball_volume(q, m, n, n - 1), Min(1, b) * (1 + b - Min(1, b)) / b),
    (ball_intersection(q, m, n, floor(rho / 2), rho - floor(rho / 2), rho), b * r**2 / 2),
    (2 ** (m * n), log(2) / log(q)),
]


@pytest.mark.parametrize(("expr", "expected"), WRITTEN_BY_USERS, ids=str)
def test_expressions_written_by_users(expr, expected):
    rate = asymptotic_rate(expr)
    for shape in SHAPES + WIDE_SHAPES:
        assert at(rate, shape) == at(sympy.S(expected), shape)


def test_symbols_are_matched_by_name():
    plain = dict(zip((q, m, n, rho), sympy.symbols("q m n rho"), strict=True))
    assert asymptotic_rate(rm.bounds.excess.expr.xreplace(plain)) == COVERING
    assert asymptotic_rate(rm.bounds.random_coding(3, m, n, rho)) == COVERING
    assert str(asymptotic_rate(q ** (m * (d + 2 * rho)))) == "delta + 2*r"


@pytest.mark.parametrize(
    ("expr", "cause"),
    [
        (q**m - q**n, "may cancel"),
        (q ** (m * m) - q ** (n * n), "may cancel"),
        (V - rm.sphere_size(q, m, n, rho), "may cancel"),
        (V - q ** (rho * (m + n - rho)), "may cancel"),
        (1 / (q ** (m * n) - q ** (2 * m * rho)), "may cancel"),
        (V - q ** (m * n), "not positive"),
        ((m - n) * V, "may cancel"),
        (floor(1 / V), "may be 0"),
        (sympy.S.Zero, "may be 0"),
        ((-1) ** n * V, "either sign"),
        (qbinomial(rho, n, q), "may be 0"),
        (ball_intersection(q, m, n, rho, rho, rho), "only an upper estimate"),
        (rm.intersection_number(q, m, n, rho, rho, rho), "no rule applies"),
        (q ** (m * n * rho), "higher order"),
        ((1 + q**-m) ** (m * n), r"o\(mn\)"),
        (q ** (q**m), "no rule"),
        (qbinomial(n, rho, 1 / q), "base above 1"),
        (sympy.sin(m) + 2, "no rule applies to sin"),
        (q ** (m * Symbol("k")), "how k grows"),
        (q ** (0.5 * m * n), "use a Rational"),
        (sympy.oo, "not a real number"),
        ("q**m", "SymPy expression"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_it_refuses_and_names_the_cause(expr, cause):
    with pytest.raises(ValueError, match=cause):
        asymptotic_rate(expr)


LEAVES = [V, q ** (m * n), q ** (m * rho), q ** (n * n), q**m, qbinomial(n, rho, q), n - rho, sympy.S(3)]
LEAVES += [rm.sphere_size(q, m, n, rho), independent_tuples(q, m, rho), ball_volume(q, m, n, rho - 1)]
OPERATIONS = [
    lambda x, y: x + y,
    lambda x, y: x - y,
    lambda x, y: x * y,
    lambda x, y: x / y,
    lambda x, y: Max(x, y, evaluate=False),
    lambda x, y: Min(x, y, evaluate=False),
    lambda x, y: ceiling(x / y, evaluate=False),
    lambda x, y: floor(x / y, evaluate=False) + 1,
]


def combined(parts):
    pairs = st.tuples(st.sampled_from(OPERATIONS), parts, parts.filter(lambda y: y != 0))
    return pairs.map(lambda drawn: drawn[0](*drawn[1:]))


@given(st.recursive(st.sampled_from(LEAVES), combined, max_leaves=6), st.sampled_from([2, 3, 4]))
def test_a_rate_is_never_wrong(expr, order):
    try:
        rate = asymptotic_rate(expr)
    except ValueError:
        return
    for shape in SHAPES + WIDE_SHAPES:
        if at(rate, shape) is not sympy.nan and values_of(expr)(order, *(10 * x for x in shape)) > 0:
            # The second difference removes the O(m) error, and is at least 2 * 3^2 for a wrong rate.
            first, second, third = gaps(values_of(expr), rate, order, shape, [10, 13, 16])
            assert abs(first - 2 * second + third) < 9


@given(st.sampled_from([2, 3, 4]), st.integers(1, 14), st.integers(1, 14), st.integers(0, 14))
def test_the_estimate_of_two_balls_holds_with_one_constant(order, rows, length, radius):
    share = ball_intersection(order, rows, length, radius, radius, 1) / ball_volume(
        order, rows, length, radius
    )
    assert share <= 3 * Rational(order) ** (radius - min(rows, length))
