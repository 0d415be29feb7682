import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import rankmetric as rm
from tests import counting

SPACES = [
    (2, 1, 3),
    (2, 3, 3),
    (2, 4, 3),
    (2, 3, 4),
    (2, 4, 4),
    (3, 2, 2),
    (3, 3, 2),
    (3, 3, 3),
    (4, 2, 2),
    (4, 2, 3),
]


@pytest.mark.parametrize(("q", "m", "n"), SPACES)
def test_spheres_balls_and_intersections_agree_with_counting(q, m, n):
    ranks, radii = counting.ranks(q, m, n), range(max(m, n) + 2)
    for u in radii:
        assert rm.sphere_size(q, m, n, u) == np.sum(ranks == u)
        assert rm.ball_volume(q, m, n, u) == np.sum(ranks <= u)
    for d in range(min(m, n) + 1):
        other = counting.distances_from(q, m, n, int(np.flatnonzero(ranks == d)[-1]))
        for i in radii:
            for j in radii:
                assert rm.intersection_number(q, m, n, i, j, d) == np.sum((ranks == i) & (other == j))
                assert rm.ball_intersection(q, m, n, i, j, d) == np.sum((ranks <= i) & (other <= j))


@pytest.mark.parametrize(
    ("m", "n", "rho", "d", "value"),
    [
        (4, 3, 2, 3, 560),
        (5, 3, 2, 3, 1232),
        (5, 4, 3, 4, 165440),  # printed as 31040, which is the next value
        (4, 4, 3, 4, 31040),
        (6, 3, 2, 3, 2576),
        (6, 4, 2, 3, 2912),
        (6, 4, 3, 4, 756800),
        (7, 3, 2, 3, 5264),
    ],
)
def test_the_intersections_of_the_appendix(m, n, rho, d, value):
    assert rm.ball_intersection(2, m, n, rho, rho, d) == value


def test_the_corrected_intersection_by_counting():
    ranks = counting.ranks(2, 5, 4)
    other = counting.distances_from(2, 5, 4, int(np.flatnonzero(ranks == 4)[0]))
    assert np.sum((ranks <= 3) & (other <= 3)) == 165440


@given(st.sampled_from([2, 3, 4, 9]), st.integers(1, 5), st.integers(1, 5), st.data())
def test_each_kernel_agrees_with_its_written_definition(q, m, n, data):
    i, j = data.draw(st.integers(0, n + 1)), data.draw(st.integers(0, n + 1))
    d = data.draw(st.integers(0, min(m, n)))
    for function, radii in [
        (rm.sphere_size, (i,)),
        (rm.ball_volume, (i,)),
        (rm.geometry.qkrawtchouk, (i, d)),
        (rm.intersection_number, (i, j, d)),
        (rm.ball_intersection, (min(i, 2), min(j, 2), d)),
    ]:
        written = function(rm.q, rm.m, n, *radii).rewrite(sympy.Sum)
        assert not written.has(function)
        assert rm.symbolic.evaluate(written, q=q, m=m) == function(q, m, n, *radii)


@pytest.mark.parametrize("cell", [(2, 127, 127, 40), (2, 251, 113, 8), (16, 73, 47, 9)])
def test_volumes_at_the_sizes_of_cryptography(cell):
    q, m, n, rho = cell
    total, top, bottom = 1, 1, 1
    for u in range(1, rho + 1):
        top *= (q**m - q ** (u - 1)) * (q**n - q ** (u - 1))
        bottom = bottom * q ** (u - 1) * (q**u - 1)
        total += top // bottom
    assert rm.ball_volume(*cell) == total


def test_a_long_count_prints_in_every_form():
    volume = rm.ball_volume(2, 251, 113, 80)
    forms = {
        str(volume),
        repr(volume),
        f"{volume}",
        sympy.latex(volume),
        sympy.pretty(volume, wrap_line=False),
    }
    (text,) = forms
    assert 10 ** (len(text) - 1) <= volume < 10 ** len(text)
    assert len(text) > 4300


def test_foreign_integers_and_symbols_are_arguments():
    expected = rm.ball_volume(2, 100, 100, 30)
    assert rm.ball_volume(np.int8(2), np.int8(100), np.uint8(100), sympy.Integer(30)) == expected
    own = sympy.Symbol("q")
    assert rm.ball_volume(own, 100, 100, 30).subs(own, 2) == expected
    index = sympy.Symbol("u", integer=True)
    assert rm.ball_volume(2, 4, 4, index).rewrite(sympy.Sum).subs(index, 1).doit() == 226


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((6, 3, 3, 1), "prime power"),
        ((1, 3, 3, 1), "prime power"),
        ((6, rm.m, 3, 1), "prime power"),
        ((2, -3, 3, 1), "m must be at least 0"),
        ((2, 3, 3, -1), "rho must be at least 0"),
        ((2, 3, 2.5, 1), "n must be an integer, not 2.5"),
        ((2.0, 3, 3, 1), "q must be an integer"),
        ((2, "3", 3, 1), "m must be an integer"),
        ((2, 10**30, 3, 1), "size limit"),
        ((2**61 - 1, 256, 256, 1), "size limit"),
    ],
)
def test_bad_arguments_name_the_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        rm.ball_volume(*arguments)


def test_centres_cannot_be_farther_apart_than_the_diameter():
    with pytest.raises(ValueError, match="past min"):
        rm.ball_intersection(2, 4, 3, 2, 2, 4)
