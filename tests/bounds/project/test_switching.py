import math
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpz
from hypothesis import given
from hypothesis import strategies as st

import rankmetric as rm
from rankmetric.bounds import fewest_holes, switching, switching_binary, switching_integral
from rankmetric.bounds.optimisers import _switching
from rankmetric.bounds.optimisers._switching import switching_holes, switching_words
from tests import counting
from tests.codes import brute

COUNTED = [(2, 3, 3, 1), (2, 4, 3, 1), (2, 5, 3, 1), (2, 4, 4, 2), (2, 4, 2, 1), (3, 3, 3, 1), (4, 3, 3, 1)]


@st.composite
def cells(draw, orders=(2, 3, 4, 5), largest=8):
    m = draw(st.integers(3, largest))
    n = draw(st.integers(3, m))
    return draw(st.sampled_from(orders)), m, n, draw(st.integers(1, n - 2))


def points(q, d):
    return (q**d - 1) // (q - 1)


def exact_counts(q, m, n, rho, words):
    """Return the holes by the integral and the binary theorem, in fractions and with every test made."""
    k, order = n - rho, q**m
    lam, theta, free, binary = Fraction(words, order**k), Fraction(1), Fraction(order**n), 0
    for j in range(k, n):
        if lam >= 1:
            return 0, binary
        if q == 2 and j == n - 1:
            z = Fraction(points(2, rho), points(2, n - 1))
            allowed = (t for i in range(3, m + 1) if (2 + z - 6 * (t := Fraction(1, 2**i))) * theta >= 1)
            binary = max([0, *(free * (z - 4 * t * t - (2 + z - 6 * t) * lam) / z for t in allowed)])
        u = Fraction(q ** (j - k), order)
        t = lam // u
        mu = lam - (lam - t * u) * ((t + 1) * u - lam) / (1 - lam)
        free, theta = free * (1 - lam), (1 + mu - (2 * t + 1) * u) * theta - u
        lam = mu * q * points(q, j) / points(q, j + 1 - k)
        if theta < Fraction(1, points(q, n - j + 1)):
            return 0, binary
    return max(0, free * (1 - lam)), binary


@given(cells())
def test_each_bound_is_the_first_size_that_its_count_of_holes_allows(cell):
    words = switching_integral(*cell)
    assert exact_counts(*cell, words - 1)[0] > 0 == exact_counts(*cell, words)[0]
    assert switching(*cell) <= words


@given(cells(orders=[2], largest=10))
def test_the_binary_bound_uses_the_best_density(cell):
    words = switching_binary(*cell)
    assert exact_counts(*cell, words - 1)[1] > 0
    assert exact_counts(*cell, words)[1] == 0 or words <= switching_integral(*cell)


@given(cells(), st.floats(0, 1.1))
def test_the_rounded_count_of_holes_is_the_exact_one(cell, share):
    words = 2 + int(share * switching(*cell))
    assert switching_holes(*cell, fmpz(words)) == math.ceil(max(exact_counts(*cell, words)))


@given(cells(), st.floats(0, 1))
def test_rounding_to_few_bits_only_weakens(cell, share):
    q, m, n, rho = cell
    words, exact = 2 + int(share * switching(*cell)), switching_integral(*cell)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_switching, "MAX_EXACT_BITS", 0)
        patch.setattr(_switching, "_GUARD_BITS", 8)
        assert switching_holes(*cell, fmpz(words)) <= math.ceil(max(exact_counts(*cell, words)))
        assert 0.99 * exact <= int(switching_words._kernel(*map(fmpz, (q, m, n - rho, n, 1)))) <= exact


@pytest.mark.parametrize("cell", COUNTED)
def test_codes_leave_at_least_the_promised_holes(cell):
    """Parts of a good code come near the bound. Random codes, with repeats, test its other end."""
    q, m, n, rho = cell
    generator, limit = np.random.default_rng(0), switching(*cell) + 3
    good = rm.codes.mrd_embedding_code(rm.RankSpace(q, m, n), rho)
    best = [brute.index(good.space, word) for word, _ in zip(good, range(limit), strict=False)]
    for words in (best, generator.integers(0, q ** (m * n), limit), generator.integers(0, q**m, limit)):
        uncovered = np.ones(q ** (m * n), dtype=bool)
        for size, word in enumerate(words[:120], 1):
            uncovered &= counting.distances_from(q, m, n, int(word)) > rho
            assert switching_holes(*cell, fmpz(size)) <= fewest_holes(*cell, size) <= uncovered.sum()


@pytest.mark.parametrize("cell", [(2, 3, 2), (2, 9, 4), (3, 7, 3), (4, 5, 2), (2, 80, 30)])
def test_the_count_is_sharp_at_the_largest_radius(cell):
    size = rm.bounds.mrd_embedding(*cell, cell[2] - 1)
    assert fewest_holes(*cell, cell[2] - 1, size - 1) > 0 == fewest_holes(*cell, cell[2] - 1, size)


def test_known_values():
    assert [switching_binary(2, m, 3, 1) for m in range(3, 40)] == [-(-13 * 4**m // 76) for m in range(3, 40)]
    assert (switching(2, 7, 5, 3), switching_integral(2, 7, 7, 3), switching_binary(2, 8, 4, 2)) == (
        137,
        24636,
        2383,
    )


@pytest.mark.parametrize("cell", [(2, 127, 127, 40), (2, 251, 113, 8), (16, 73, 70, 45), (2, 512, 512, 100)])
def test_the_gain_survives_rounding_at_large_sizes(cell):
    assert 0 < 10 * (switching_integral(*cell) - switching(*cell)) < switching(*cell)
    assert fewest_holes(*cell, switching(*cell) // 100 * 99) > 0


@pytest.mark.parametrize("bound", [switching, switching_integral, switching_binary])
def test_the_rate_is_that_of_the_best_coverings(bound):
    assert (rm.asymptotic_rate(bound) - rm.asymptotic_rate(rm.bounds.sphere_covering)).expand() == 0
