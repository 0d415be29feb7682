"""The twisted shape, parity checks over a subfield and sliced ternary words, against the exact checks."""

from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rankmetric as rm
from rankmetric.search._job import Job
from rankmetric.search._packed import add
from rankmetric.search.finding._lengthening import lengthened
from rankmetric.search.finding._parity import over_subfield, subfields
from rankmetric.search.finding._shape import shapes
from rankmetric.search.finding._ternary import MAX_DIGITS, negated, packed, plus, sliced
from rankmetric.search.finding._twisted import twisted_mrd


@given(st.integers(0, 3**38), st.integers(1, 2), st.integers(0, 3**38))
def test_ternary_sums_go_digit_by_digit(x, factor, y):
    expected = sum((x // 3**i + factor * (y // 3**i)) % 3 * 3**i for i in range(39))
    assert add(x, factor, y, 3) == expected
    short_x, short_y = (sliced(word % 3**MAX_DIGITS) for word in (x, y))
    assert packed(plus(short_x, short_y if factor == 1 else negated(short_y))) == expected % 3**MAX_DIGITS


@pytest.mark.parametrize("way", [lengthened, twisted_mrd])
@pytest.mark.parametrize("cell", [(2, 4, 4, 1), (2, 5, 4, 2), (2, 4, 5, 2), (3, 3, 3, 1), (4, 3, 3, 1)])
def test_every_twisted_code_that_a_trial_proposes_covers_and_beats_the_bound(way, cell):
    q, m, n, rho = cell
    shape = next(s for s in shapes(*cell) if s.free == 1 and s.block.rows == s.block.columns)
    below = q ** ((m - rho) * (n - rho) + 1) + 1
    candidates = list(filter(None, (way(shape, below, Random(seed)) for seed in range(5))))
    assert candidates
    for candidate in candidates:
        code = rm.codes.Code(rm.RankSpace(q, m, n), candidate.generators, candidate.translates)
        assert code.size < below and code.covers(rho, method="syndromes")


@pytest.mark.parametrize(("cell", "size"), [((2, 6, 5, 2), 2**12), ((2, 7, 7, 2), 2**25)])
def test_the_twisted_method_reaches_the_size_of_an_mrd_block(cell, size):
    result = rm.search.find_covering_code(*cell, method="twisted", size=size, trials=60, workers=1)
    assert result.code.size == size


@pytest.mark.parametrize(
    ("cell", "dimension"), [((2, 4, 4, 1), 3), ((2, 6, 4, 2), 2), ((3, 4, 3, 1), 2), ((4, 4, 3, 2), 1)]
)
def test_a_code_over_a_subfield_is_one_and_covers(cell, dimension):
    q, m, n, rho = cell
    space = rm.RankSpace(q, m, n)
    for setting in subfields(*cell):
        code = rm.LinearCode(space, over_subfield([setting], q ** (m * dimension) + 1, Random(1)).generators)
        entries = space._field.elements(np.ravel(code.parity_check_matrix()).tolist())
        assert all(entry ** (q**setting.degree) == entry for entry in entries)
        assert code.dimension == dimension and code.covers(rho)


def test_sampling_rejects_the_codes_of_a_cell_that_has_none():
    assert not any(over_subfield(subfields(2, 4, 4, 2), 17, Random(seed)) for seed in range(10))


def test_a_linear_search_also_tries_a_subfield():
    assert Job(2, 8, 6, 2, "auto", 0, linear=True).methods() == ["parity", "linear"]
    result = rm.search.find_covering_code(2, 8, 6, 2, method="parity", size=2**24, trials=60, workers=1)
    assert (result.code.dimension, result.stopped) == (3, "size")
