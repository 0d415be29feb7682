"""Each argument by itself: it must keep every cover that there is."""

from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rankmetric as rm
from rankmetric.search.proofs import _pivot
from rankmetric.search.proofs._canonical import canonical_forms
from rankmetric.search.proofs._cell import Cell
from rankmetric.search.proofs._choices import covering_choices, pack
from rankmetric.search.proofs._direct import _completions, direct_covers
from rankmetric.search.proofs._run import Run
from rankmetric.search.proofs._slices import WHOLE_FIBRE, Slice, covers_over_lines, lifts_cover, slice_refutes

SEEDS = st.integers(0, 2**32)


def classes(cell, codes):
    return {form.words: form for form in canonical_forms(cell, np.array(list(codes)))}


def covers(cell, words):
    vectors = np.transpose(cell.columns(np.array(words))).tolist()
    return rm.codes.Code.from_words(rm.RankSpace(cell.q, cell.m, cell.n), vectors).covers(cell.rho)


@pytest.mark.parametrize(
    ("cell", "size"), [(Cell(2, 3, 2, 1), 4), (Cell(2, 3, 3, 2), 4), (Cell(3, 2, 2, 1), 5)]
)
def test_the_orbits_of_the_least_covers_hold_as_many_as_brute_force_counts(cell, size):
    points = np.arange(cell.size)
    misses = pack(np.pad(cell.misses(points[:, None], points), ((0, 0), (0, -cell.size % 64))))
    through_zero = 0
    for first in combinations(range(1, cell.size), size - 3):
        later = misses[first[-1] + 1 :] & np.bitwise_and.reduce(misses[[0, *first]])
        through_zero += np.triu(~(later[:, None] & later).any(axis=2), 1).sum()
    found = classes(cell, direct_covers(cell, size, Run()))
    assert sum(form.orbit_size for form in found.values()) * size == through_zero * cell.size > 0


@pytest.mark.parametrize("room", [1, 2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_completions_include_every_minimal_one(room, seed):
    cell, random = Cell(2, 4, 3, 2), np.random.default_rng(seed)
    candidates, points = random.permutation(cell.size)[:40], random.permutation(cell.size)
    holes = np.setdiff1d(points, cell.holes(candidates[:room], points), assume_unique=True)[
        : 8 if seed else 300
    ]
    subsets = (subset for size in range(1, room + 1) for subset in combinations(candidates.tolist(), size))
    good = {frozenset(subset) for subset in subsets if not len(cell.holes(subset, holes))}
    found = set(map(frozenset, _completions(cell, holes, candidates, room, Run(), "")))
    assert set() < {cover for cover in good if not any(cover - {x} in good for x in cover)} <= found <= good


@given(SEEDS)
def test_choices_agree_with_trying_them_all(seed):
    random = np.random.default_rng(seed)
    options = [pack(random.random((count, 128)) < 0.25) for count in random.integers(1, 5, size=4)]
    expected = [
        choice
        for choice in product(*(range(len(rows)) for rows in options))
        if not np.bitwise_and.reduce([rows[k] for rows, k in zip(options, choice, strict=True)]).any()
    ]
    assert [tuple(choice) for choice in covering_choices(options, Run())] == expected


@given(st.sampled_from([(2, 3, 3), (2, 4, 3), (3, 3, 3), (4, 3, 3), (5, 3, 3)]), SEEDS)
def test_a_bordered_word_is_one_further_than_its_shifted_schur_complement(shape, seed):
    (q, m, n), random = shape, np.random.default_rng(seed)
    cell, small = Cell(q, m, n, 2), Cell(q, m - 1, n - 1, 1)
    y, word = random.integers(small.size, size=(2, 50))
    (g, c), (h, b) = random.integers(small.height, size=(2, 50)), random.integers(q ** (n - 1), size=(2, 50))
    lifted = _pivot._bordered(cell, small, word, random.integers(1, q, size=50), g, h)
    borders = [cell.outer(np.full(50, small.height), b), c * cell.height ** (n - 1)]
    for border, shift in zip(borders, [small.outer(g, b), small.outer(c, h)], strict=True):
        point = cell.join(small.columns(y)) + border
        complement = small.subtract(y, small.add(word, shift))
        assert (cell.ranks(cell.subtract(point, lifted)) == 1 + small.ranks(complement)).all()


def test_lifting_finds_the_same_classes_as_the_direct_search():
    cell, size, count = Cell(2, 3, 3, 2), 4, 21
    direct = classes(cell, direct_covers(cell, size, Run()))
    assert len(direct) == count
    assert classes(cell, _pivot.lifted_candidates(cell, size, Run())).keys() == direct.keys()


@pytest.mark.parametrize("rho", [1, 2, 3, 4])
def test_what_a_word_covers_of_the_thin_slice_is_a_listed_flat(rho):
    n, random = rho + 2, np.random.default_rng(rho)
    space, listed = rm.RankSpace(2, n, n), {row.tobytes() for row in Slice(rho).shares}
    # The zero word loses rank in the first rho columns; the low three digits number the fibres.
    tails = np.array(list(product(range(2**n), repeat=2)))
    points = np.hstack([np.tile([0, *(8 << i for i in range(rho - 1))], (len(tails), 1)), tails])
    holes = points[space.ranks(points) > rho]
    fibres, seen = holes[:, -2] % 8 + 8 * (holes[:, -1] % 8), set()
    for word in random.integers(2**n, size=(200, n)):
        if space.rank([*(word ^ holes[0])[:rho], 0, 0]) == rho:
            covered = np.bincount(fibres[space.ranks(holes ^ word) <= rho], minlength=64)[np.unique(fibres)]
            seen.add((covered * WHOLE_FIBRE / 4 ** (rho - 1)).astype(np.int8).tobytes())
    assert len(seen) > 20
    assert seen <= listed


def test_symmetry_loses_no_cover_of_the_slice():
    thin = Slice(1)
    found = {
        tuple(np.sort(row)) for cover in thin.covers(13, Run()) for row in thin.symmetries[:, cover].tolist()
    }
    assert all(thin.shares[list(cover)].any(axis=0).all() for cover in found)
    # The count of a plain backtracking search that uses no symmetry.
    assert len(found) == 1848


@pytest.mark.parametrize("free", [0, 1])
def test_a_cover_with_a_thin_slice_is_found_again_from_its_lines(free):
    cell, thin, points = Cell(2, 3, 3, 1), Slice(1), np.arange(512)
    printed = rm.load_code(Path(__file__).parents[2] / "data" / "q2_m3_n3_rho1.skip", q=2, m=3, n=3)
    words = cell.join(list(np.transpose(list(printed))))
    # Leave zero alone in its slice, and mend the holes from outside the slice.
    words, outside = [word for word in (words ^ words[0]).tolist() if word % 8], points[points % 8 > 0]
    while len(holes := cell.holes([0, *words], points)):
        words.append(int(outside[cell.misses(outside[:, None], holes).sum(axis=1).argmin()]))
    lines = [
        next(i for i, flat in enumerate(thin.flats) if thin.bases[i][0] == word % 8 and word // 8 in flat)
        for word in words
    ]
    assert thin.shares[lines].any(axis=0).all()
    assert covers(cell, next(covers_over_lines(thin, lines[free:], free, Run())))


def test_the_slice_refutes_no_more_than_it_may():
    assert not slice_refutes(Cell(2, 3, 3, 1), 14, Run())
    assert not slice_refutes(Cell(2, 4, 4, 2), 15, Run())


def test_a_limit_on_the_lines_loses_no_cover_within_it():
    thin = Slice(2)
    # Most fibres are dropped, so that the search is short and its covers are mixed.
    thin.shares = thin.shares[:, :9]
    thin.symmetries = np.arange(len(thin.flats))[None]
    every = [sorted(cover) for cover in thin.covers(5, Run())]
    assert {thin.is_line[cover].sum() for cover in every} > {5}
    for most in (1, 4):
        within = [sorted(cover) for cover in thin.covers(5, Run(), most_lines=most)]
        assert all(thin.is_line[cover].sum() <= most for cover in within)
        for cover in (cover for cover in every if thin.is_line[cover].sum() <= most):
            assert any(set(other) <= set(cover) for other in within)


def test_the_flats_of_words_that_cover_a_slice_lift_and_too_few_do_not():
    cell, thin, random = Cell(2, 4, 4, 2), Slice(2), np.random.default_rng(0)
    holes = cell.holes([0], 8 + 256 * np.arange(256))
    fibres = holes // 256 % 8 + 8 * (holes // 4096 % 8)
    words = np.array(
        [word for word in random.integers(cell.size, size=900) if cell.ranks((word ^ 8) % 256) == 2]
    )
    # Four words with one plane cover whole fibres between them, and the others are chosen greedily.
    flats, left, planned = (
        [],
        holes,
        [9 + 16 * 2 + 256 * (8 * a + 16 * 8 * b + 4) for a in (0, 1) for b in (0, 1)],
    )
    while len(left):
        word = planned.pop() if planned else words[cell.misses(words[:, None], left).sum(axis=1).argmin()]
        shares = 4 * np.bincount(fibres[~cell.misses(word, holes)], minlength=64)[np.unique(fibres)]
        flats.append(int((thin.shares == shares).all(axis=1).argmax()))
        left = cell.holes([word], left)
    assert not thin.is_line[flats].all()
    assert lifts_cover(thin, flats, Run()) and not lifts_cover(thin, flats[:12], Run())


@pytest.mark.parametrize(("rank", "share"), [(0, 0), (1, 1 / 15), (2, 5 / 42), (3, 3 / 20)])
def test_the_share_that_a_word_covers_of_the_points_with_three_independent_columns(rank, share):
    cell = Cell(2, 4, 4, 2)
    points = np.arange(cell.size)[cell.ranks(np.arange(cell.size) % 4096) == 3]
    word = sum(2**j * 16**j for j in range(rank))
    assert cell.ranks(np.array(word)) == rank
    assert share / 2 <= 1 - cell.misses(word, points).mean() <= share + 1e-12


def test_the_manual_counts_the_flats():
    thin = Slice(3)
    assert [sum(len(basis) == a for basis in thin.bases) for a in (1, 2, 3)] == [112, 28, 1]
    assert thin.shares.any(axis=1).sum() == 134 == thin.shares[thin.is_line].any(axis=1).sum() + 29


def test_padding_repeats_words():
    lists = list(_pivot._classes_of_covers(Cell(2, 2, 2, 1), 4, Run()))
    assert {len(set(words)) for words in lists} == {3, 4}
