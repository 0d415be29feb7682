import sympy

from rankmetric import n, q, qbinomial
from rankmetric.symbolic import check_identity
from rankmetric.symbolic.algebra._setting import Setting
from rankmetric.symbolic.proving._counterexample import first_counterexample

k = sympy.Symbol("k", integer=True)
LONG = sympy.Sum(qbinomial(n + 500, k, q), (k, 0, n + 500))


def test_few_points_are_tried_where_each_is_dear():
    points = iter([{n: sympy.S(size), q: sympy.S(2)} for size in range(1, 11)])
    assert first_counterexample(Setting((LONG, LONG), ()), points, lambda left, right: left != right) is None
    assert len(list(points)) == 8


def test_those_points_still_refute():
    assert check_identity(LONG, q**n).status == "refuted"
