"""The conditions that are printed must allow exactly the points at which a statement was judged."""

import re
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import Symbol

from rankmetric import parse
from rankmetric.report.statements import Reading, sentence

NAMES = ("n", "rho", "k")
SIDES = st.sampled_from([*NAMES, *NAMES, "2*rho", "k + 1", "-1", "0", "1", "2"])
CONDITIONS = st.tuples(SIDES, st.sampled_from(["<", "<=", ">", ">="]), SIDES).map(" ".join)


def printed(text, conditions):
    reading = Reading(conditions)
    expr = reading.reader.expression(text)
    return sentence(reading.scope([reading.written.expression(text)], [expr])), expr, reading


@given(st.lists(CONDITIONS, max_size=4))
def test_the_words_allow_the_same_points_as_the_conditions_and_the_names(conditions):
    try:
        words, expr, reading = printed("n + rho + k", ", ".join(conditions))
    except ValueError as error:
        assert "never holds" in str(error) or "no values" in str(error)
        return
    items = [item for item in re.split(", | and ", words.removeprefix("integers ")) if item not in NAMES]
    plain = {name: Symbol(name, integer=True) for name in NAMES}
    said = [parse(item, plain.values()) for item in items]
    for values in product(range(-1, 3), repeat=3):
        point = dict(zip(NAMES, map(parse, map(str, values)), strict=True))
        named = all(
            (point[x.name] > 0 or not x.is_positive) and (point[x.name] >= 0 or not x.is_nonnegative)
            for x in expr.free_symbols
        )
        holds = [
            all(c.xreplace({x: point[x.name] for x in c.free_symbols}) for c in group)
            for group in (said, reading.conditions)
        ]
        assert holds[0] == (holds[1] and named), (words, point)


@pytest.mark.parametrize(
    ("text", "conditions", "words"),
    [
        ("ball_volume(q,m,n,rho)", "n <= m, rho < n, rho > 0", "integers q >= 2 and 1 <= rho < n <= m"),
        ("q^rho", "2 <= 2*rho <= n <= m", "integers q >= 2 and 2 <= 2*rho <= n <= m"),
        ("qbinomial(n,s,q) * x", "q = 3", "q = 3, and integers n >= 1 and s, and real x"),
        ("qinteger(k, x)", "", "integer k, and real x > 1"),
        ("q^n", "Mod(n, 2) = 0", "integers q >= 2 and n >= 1, with Mod(n, 2) = 0"),
        ("excess(q,m,n,rho)", "", "integers q >= 2 and 1 <= rho < n <= m, where excess applies"),
    ],
)
def test_the_words(text, conditions, words):
    assert printed(text, conditions)[0] == words
