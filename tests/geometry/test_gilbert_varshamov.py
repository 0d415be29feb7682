from fractions import Fraction
from itertools import accumulate

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rankmetric as rm


@pytest.mark.parametrize(
    ("m", "n", "k", "published"), [(30, 37, 23, 7), (30, 40, 20, 10), (21, 34, 8, 13), (25, 42, 8, 17)]
)
def test_the_published_distances(m, n, k, published):
    assert rm.gv_distance(*map(np.int16, (2, m, n, k))) == published


def volumes(q, m, n):
    sizes = [Fraction(1)]
    for u in range(1, min(m, n) + 1):
        tuples = [np.prod([q**side - q**i for i in range(u)], dtype=object) for side in (m, n, u)]
        sizes.append(Fraction(tuples[0] * tuples[1], tuples[2]))
    return list(accumulate(sizes))


@given(
    st.sampled_from([2, 3, 4]), st.integers(1, 7), st.integers(1, 7), st.fractions(0, 1, max_denominator=12)
)
def test_it_is_the_least_radius_that_reaches_the_syndromes(q, m, n, rate):
    exponent = m * n * (1 - rate)
    reached = [v**exponent.denominator >= q**exponent.numerator for v in volumes(q, m, n)]
    assert rm.gv_distance(q, m, n, rate * n) == reached.index(True)


@pytest.mark.parametrize(
    ("k", "cause"), [(2.5, "fraction"), (-1, "from 0 to n"), (6, "from 0 to n"), (rm.n, "k")]
)
def test_a_bad_dimension_is_named(k, cause):
    with pytest.raises(ValueError, match=cause):
        rm.gv_distance(2, 5, 5, k)
