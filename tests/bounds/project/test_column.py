from itertools import combinations, pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rankmetric as rm
from rankmetric.bounds import column, column_recursive, fewest_holes
from rankmetric.bounds.optimisers._holes import holes, slice_cover
from tests import counting
from tests.codes import brute

SMALL = [
    (2, 3, 2, 1),
    (2, 4, 2, 1),
    (2, 3, 3, 1),
    (2, 3, 3, 2),
    (2, 4, 3, 1),
    (2, 4, 3, 2),
    (3, 2, 2, 1),
    (3, 3, 2, 1),
    (4, 2, 2, 1),
]


@given(
    st.sampled_from([*SMALL, (2, 4, 4, 2), (2, 3, 4, 1), (3, 3, 3, 1), (3, 3, 3, 2)]),
    st.integers(0, 20),
    st.integers(0, 999),
)
def test_random_codes_leave_at_least_the_promised_holes(cell, size, seed):
    words = np.random.default_rng(seed).integers(0, cell[0] ** (cell[1] * cell[2]), size)
    assert fewest_holes(*cell, size) <= counting.holes(*cell, words)


@pytest.mark.parametrize("cell", SMALL)
def test_greedy_codes_leave_at_least_the_promised_holes(cell):
    words = counting.greedy_code(*cell)
    for size in range(len(words) + 1):
        assert fewest_holes(*cell, size) <= counting.holes(*cell, words[:size])
    assert max(column(*cell), column_recursive(*cell)) <= len(words)


@pytest.mark.parametrize(
    "cell", [(2, 3, 3, 1), (2, 4, 2, 1), (2, 4, 3, 2), (2, 4, 4, 2), (2, 5, 3, 2), (3, 3, 2, 1)]
)
def test_parts_of_the_best_codes_leave_at_least_the_promised_holes(cell):
    code = rm.known.best_code(*cell)
    words = [brute.index(code.space, word) for word in code]
    for size in range(len(words) + 1):
        assert fewest_holes(*cell, size) <= counting.holes(*cell, words[:size])


@pytest.mark.parametrize("cell", [(2, 2, 2, 1), (2, 3, 2, 1), (3, 2, 2, 1)])
def test_no_small_code_at_all_leaves_fewer_holes(cell):
    others = range(1, cell[0] ** (cell[1] * cell[2]))
    for size in (1, 2, 3):
        fewest = min(counting.holes(*cell, (0, *rest)) for rest in combinations(others, size - 1))
        assert fewest_holes(*cell, size) <= fewest
        assert size > 2 or fewest_holes(*cell, size) == fewest


@pytest.mark.parametrize("thorough", [False, True])
@pytest.mark.parametrize(
    "cell", [*SMALL, (2, 4, 4, 1), (2, 5, 5, 2), (2, 6, 5, 3), (3, 4, 3, 1), (4, 4, 4, 2)]
)
def test_the_hole_bound_is_convex_as_its_proof_needs(cell, thorough):
    steps = np.diff([int(holes(*cell, words, thorough)) for words in range(400)])
    assert all(first <= second <= 0 for first, second in pairwise(steps))


@pytest.mark.parametrize("cell", SMALL)
def test_a_word_outside_a_slice_covers_the_stated_number(cell):
    q, m, n, rho = cell
    by_first_column = (counting.ranks(q, m, n) <= rho).reshape(q**m, -1).sum(axis=1)
    assert set(by_first_column[1:]) == {slice_cover(*cell)}


def test_length_three_at_radius_one():
    # At m = 4, two words of length 2 leave 170 holes, more than (2^m - a)(2^m - 2a) = 168.
    assert [column_recursive(2, m, 3, 1) for m in range(3, 8)] == [12, 45, 160, 640, 2491]
    assert min(counting.holes(2, 4, 2, 1, (0, word)) for word in range(256)) == 170 > 4 * (44 - 2)


@pytest.mark.parametrize("q", [2, 3, 4])
def test_each_optimiser_is_the_best_choice(q):
    cells = [(m, n, rho) for m in range(2, 7) for n in range(2, m + 1) for rho in range(1, n)]
    for m, n, rho in cells:
        named = {"q": q, "m": m, "n": n, "rho": rho}
        tried = [rm.symbolic.evaluate(column.formula, j=j, **named) for j in range(1, rho + 1)]
        assert column(**named) == max(tried)
        value, share = column_recursive.optimise(**named)
        near = range(max(0, share - 2), share + 3)
        assert value == max(rm.symbolic.evaluate(column_recursive.formula, a=a, **named) for a in near)


@given(st.sampled_from([2, 3, 4, 5]), st.integers(2, 12), st.integers(0, 30))
def test_the_closed_form_at_the_largest_radius(q, n, spare):
    m = 2 * n - 1 + spare
    assert column(q, m, n, n - 1) == q ** (m - n + 1) == rm.bounds.mrd_embedding(q, m, n, n - 1)


@pytest.mark.parametrize(("q", "m", "n"), [(2, 2, 2), (3, 2, 2), (2, 3, 3), (2, 4, 3)])
def test_the_strict_bound_by_trying_every_code(q, m, n):
    """Move the first word to zero. The last must then cover all that the others leave."""
    size = rm.bounds.column_strict(q, m, n, n - 1) - 1
    ranks = counting.ranks(q, m, n)
    misses = np.array([counting.distances_from(q, m, n, word) == n for word in range(len(ranks))])
    assert size <= 4
    seconds = np.unique(ranks, return_index=True)[1]
    for chosen in product(*[[0], seconds, range(len(ranks))][: size - 1]):
        left = np.flatnonzero(np.logical_and.reduce(misses[list(chosen)]))
        assert misses[left[:200]].any(axis=0).all()


@pytest.mark.parametrize("cell", [(2, 512, 512, 100), (3, 90, 40, 3), (2**61 - 1, 30, 30, 9)])
def test_a_large_space_needs_no_recursion(cell):
    sphere = rm.bounds.sphere_covering(*cell)
    assert sphere - (sphere >> 60) <= column_recursive(*cell) <= rm.bounds.switching_integral(*cell)


@pytest.mark.parametrize("cell", [(2, 40, 40, 35), (2, 60, 50, 47), (3, 30, 30, 26), (2, 25, 25, 24)])
def test_the_best_depth_is_among_the_three_tried(cell):
    named = dict(zip(("q", "m", "n", "rho"), cell, strict=True))
    assert column(*cell) == max(
        rm.symbolic.evaluate(column.formula, j=j, **named) for j in range(1, cell[3] + 1)
    )
