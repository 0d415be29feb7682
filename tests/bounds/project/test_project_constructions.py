import math
from itertools import product

import numpy as np
import pytest

import rankmetric as rm
from rankmetric.bounds import field_blocks, linear_gabidulin_sum, norm_trace, twisted_mrd, twisted_random
from tests import counting
from tests.codes import brute


@pytest.mark.parametrize("q", [2, 3, 4])
def test_the_twisted_code_is_built_just_where_a_bound_applies(q):
    for m, spare, rho in product(range(2, 30), range(4), range(1, 4)):
        if not 0 < rho < m - spare:
            continue
        cell, space = (q, m, m - spare, rho), rm.RankSpace(q, m, m - spare)
        if bounds := [
            bound for bound in (norm_trace, twisted_mrd, rm.bounds.twisted_mrd_binary) if bound.applies(*cell)
        ]:
            assert {bound(*cell) for bound in bounds} == {rm.codes.twisted_mrd_code(space, rho).size}
        else:
            with pytest.raises(ValueError, match="twisted MRD code"):
                rm.codes.twisted_mrd_code(space, rho)


@pytest.mark.parametrize("q", [2, 3, 4])
def test_the_other_codes_have_the_size_of_their_bound(q):
    for m, n in product(range(2, 9), range(2, 20)):
        space = rm.RankSpace(q, m, n)
        if n <= m:
            assert rm.codes.field_block_code(space).size == field_blocks(q, m, n, n - 1)
        for rho in range(1, min(m, n)):
            assert rm.codes.gabidulin_sum_code(space, rho).dimension == linear_gabidulin_sum(q, m, n, rho)


def test_the_field_block_bound_contains_its_two_ends():
    for q, n in product((2, 3, 4), range(2, 9)):
        assert field_blocks(q, n, n, n - 1) == rm.bounds.axes(q, n, n, n - 1)
        assert field_blocks(q, 2 * n - 1, n, n - 1) == rm.bounds.mrd_embedding(q, 2 * n - 1, n, n - 1)


@pytest.mark.parametrize(("q", "n"), [(2, 3), (2, 4), (3, 3), (4, 3)])
def test_a_random_twist_leaves_no_more_holes_than_its_proof_expects(q, n):
    """The hypothesis needs larger spaces than can be counted, so test the expectation that it bounds."""
    d, generator = n - 1, np.random.default_rng(0)
    square, space = rm.GabidulinCode(rm.RankSpace(q, d, d), d - 1), rm.RankSpace(q, n, n)
    twists = [(word, int(generator.integers(q))) for word in square]
    words = [brute.index(space, (*word, top + twist * q**d)) for word, twist in twists for top in range(q**d)]
    assert len(set(words)) == q ** (d * d)
    assert counting.holes(q, n, n, 1, words) <= q ** (n * n) * math.exp(-(q ** (n - 3)))


def test_where_the_random_twist_applies():
    assert [twisted_random.applies(2, n, n, 2) for n in (12, 13)] == [False, True]
    assert (twisted_random(2, 13, 13, 2), twisted_random(2, 20, 20, 3)) == (2**121, 2**289)
    for q, m, n, rho in product((2, 3, 4), range(2, 22), range(2, 22), range(1, 6)):
        stated = rho < n <= m <= n + rho and q ** (2 * m - n - 3 * rho) > m * n * math.log(q)
        assert twisted_random.applies(q, m, n, rho) == stated
