import math
from fractions import Fraction

import numpy as np
import pytest

import rankmetric as rm
from rankmetric.bounds import cheapest_column, merging
from tests import counting


def least_over_sequences(q, m, n):
    """Return the least F of the proof, by trying the sequences s_j."""
    order, best = q**m, Fraction(q ** (2 * m))

    def extend(j, total, last, cost):
        nonlocal best
        if j and q ** (j - 1) * total >= order:
            best = min(best, cost)
        elif j < n - 1:
            price = Fraction(order, q**j) - Fraction(total, q)
            extra = max(0, order // q**j - total - q * last) if j == n - 2 else 0
            while cost + extra * price < best:
                extend(j + 1, total + q * last + extra, q * last + extra, cost + extra * price)
                extra += 1

    extend(0, 0, 0, Fraction(0))
    return math.ceil(best)


@pytest.mark.parametrize(("q", "spare"), [(2, 4), (3, 2), (4, 1), (5, 0)])
def test_the_closed_form_is_the_least_over_all_sequences(q, spare):
    for n in range(3, 7):
        for m in range(n, n + spare + 1):
            assert cheapest_column(q, m, n, n - 2) == least_over_sequences(q, m, n)
            assert cheapest_column(q, m, n, n - 2) >= rm.bounds.switching(q, m, n, n - 2)


@pytest.mark.parametrize("space", [(2, 3, 3), (2, 4, 3), (2, 4, 4), (3, 3, 3), (4, 3, 3)])
def test_one_word_fewer_leaves_a_hole(space):
    q, m, n = space
    size, generator = cheapest_column(*space, n - 2) - 1, np.random.default_rng(1)
    uncovered = np.ones(q ** (m * n), dtype=bool)
    # Each word is a hole of those before it, which covers far better than chance.
    for _ in range(size):
        word = int(generator.choice(np.flatnonzero(uncovered)))
        uncovered &= counting.distances_from(*space, word) > n - 2
    assert uncovered.any()


@pytest.mark.parametrize("q", [2, 3, 4])
def test_the_merging_bound_takes_the_best_t(q):
    for n in (2, 5, 9, 17, 18, 26, 101, 102, 300):
        tried = [rm.symbolic.evaluate(merging.formula, t=t, q=q, m=n, n=n, rho=1) for t in range(1, 80)]
        assert merging(q, n, n, 1) == max(tried) <= rm.bounds.axes(q, n, n, n - 1)
    assert [merging(2, n, n, n - 1) for n in (101, 102)] == [6, 7]


@pytest.mark.parametrize(("q", "n"), [(2, 18), (2, 52), (3, 36), (4, 27)])
def test_fewer_words_than_the_merging_bound_leave_a_hole(q, n):
    space = rm.RankSpace(q, n, n)
    size = merging(q, n, n, n - 1) - 1
    assert size >= 2
    for words in (
        list(rm.codes.field_block_code(space))[:size],
        [space.random_vector(2, i) for i in range(size)],
    ):
        candidates = (space.random_vector(seed=seed) for seed in range(2000))
        assert any(all(space.distance(vector, word) == n for word in words) for vector in candidates)
