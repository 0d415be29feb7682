"""The search methods and their parts, against brute force."""

from itertools import product
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

import rankmetric as rm
from rankmetric.search._job import Job
from rankmetric.search._packed import apply_all, parity_check, shifted, span
from rankmetric.search.finding._frame import Frame, frames
from rankmetric.search.finding._greedy import Convolution, ball_of_syndromes, greedy_centres
from rankmetric.search.finding._setcover import cheap_cover
from rankmetric.search.finding._symmetry import field_group, random_group, scalar_group
from rankmetric.search.finding._trials import METHODS
from rankmetric.search.finding._unions import views_with_holes

SMALL_CELLS = [
    (2, 3, 3, 1),
    (2, 3, 3, 2),
    (2, 4, 3, 2),
    (2, 2, 4, 1),
    (3, 3, 2, 1),
    (4, 2, 2, 1),
    (5, 2, 2, 1),
]
seeds = st.integers(0, 10**6)


def brute_radius(space, words):
    """Subtract every word from every vector, digit by digit, and take ranks."""
    p = min(d for d in range(2, space.q + 1) if space.q % d == 0)
    places = p ** np.arange(round(np.log(space.q**space.m) / np.log(p)))
    vectors = np.array(list(product(range(space.q**space.m), repeat=space.n)))[..., None] // places
    distances = [space.ranks((vectors - np.array(word)[:, None] // places) % p @ places) for word in words]
    return np.min(distances, axis=0).max()


def full_ball(frame):
    return ball_of_syndromes(frame, *parity_check(np.zeros(0, np.int64), frame.digits, frame.p))


@pytest.mark.parametrize("method", sorted(METHODS.keys() - {"parity", "twisted"}))
@pytest.mark.parametrize("cell", [(2, 4, 3, 2), (2, 2, 4, 1), (3, 3, 2, 1), (4, 2, 2, 1)])
def test_every_code_that_a_trial_proposes_covers_and_beats_the_bound(method, cell):
    q, m, n, rho = cell
    space, below, proposed = rm.RankSpace(q, m, n), q ** (m * (n - rho)) + 2, 0
    for seed in range(12):
        candidate = METHODS[method].run(Job(*cell, method, 0).settings(method), below, Random(seed))
        if candidate:
            scalars = "extension" if method == "linear" else "base"
            code = rm.codes.Code(space, candidate.generators, candidate.translates, scalars)
            assert code.size < below
            assert brute_radius(space, code) <= rho
            proposed += 1
    assert proposed


@given(st.sampled_from(SMALL_CELLS), seeds)
def test_views_have_no_holes_exactly_when_the_code_covers(cell, seed):
    rng, space = Random(seed), rm.RankSpace(*cell[:3])
    frame = rng.choice(frames(*cell))
    basis = np.array(
        [rng.randrange(frame.p**frame.digits) for _ in range(rng.randint(1, frame.digits // 2 + 1))]
    )
    _, holes = views_with_holes(scalar_group(frame), basis)
    assert (holes == 0) == (brute_radius(space, frame.vectors(np.unique(span(basis, frame.p)))) <= cell[3])


@given(st.sampled_from([(2, 5, 5, 2), (2, 6, 4, 2), (3, 4, 3, 2), (4, 3, 3, 1), (9, 2, 2, 1)]), seeds)
def test_generators_keep_rank_and_move_the_views_as_stated(cell, seed):
    rng, space = Random(seed), rm.RankSpace(*cell[:3])
    frame = rng.choice(frames(*cell))
    group, p = rng.choice([random_group, field_group])(frame, rng), frame.p
    words = np.array([rng.randrange(p ** rng.randint(1, frame.digits)) for _ in range(30)])
    view = rng.randrange(frame.view_count)
    seen = Frame(frame.q, frame.rows, frame.view_columns, 0, 0, True)
    view_space = rm.RankSpace(frame.q, frame.view_columns, frame.rows)
    for operator, moves in zip(group.maps, group.view_moves, strict=True):
        images = apply_all(operator, words, p)
        assert np.array_equal(space.ranks(frame.vectors(words)), space.ranks(frame.vectors(images)))
        before, after = apply_all(frame.views[view], words, p), apply_all(frame.views[moves[view]], images, p)
        assert np.array_equal(view_space.ranks(seen.vectors(before)), view_space.ranks(seen.vectors(after)))


@pytest.mark.parametrize("cell", SMALL_CELLS)
def test_the_transform_counts_what_each_ball_would_cover(cell):
    frame = frames(*cell)[0]
    ball = full_ball(frame)
    assert ball.sum() == rm.ball_volume(*cell)
    members = np.random.default_rng(0).integers(0, 2, len(ball), np.uint8)
    direct = [members[shifted(np.flatnonzero(ball), 1, centre, frame.p)].sum() for centre in range(len(ball))]
    assert Convolution(ball, frame.p)(members).tolist() == direct


def test_the_transform_does_not_overflow_when_the_ball_is_large():
    ball = full_ball(frames(2, 5, 4, 3)[0])
    assert set(Convolution(ball, 2)(np.ones_like(ball))) == {rm.ball_volume(2, 5, 4, 3)}


@pytest.mark.parametrize("cell", [(2, 3, 3, 1), (3, 3, 2, 1)])
def test_greedy_always_takes_a_largest_gain(cell):
    frame = frames(*cell)[0]
    ball = full_ball(frame)
    balls = [set(shifted(np.flatnonzero(ball), 1, centre, frame.p)) for centre in range(len(ball))]
    uncovered = set(range(len(ball)))
    for centre in greedy_centres(ball, frame.p, len(ball), Random(1)):
        assert len(balls[centre] & uncovered) == max(len(other & uncovered) for other in balls) > 0
        uncovered -= balls[centre]
    assert not uncovered


@settings(max_examples=10)
@given(seeds)
def test_set_cover_reaches_the_optimum_of_an_integer_program_and_no_less(seed):
    rng = np.random.default_rng(seed)
    table = (rng.random((25, 30)) < 0.2).astype(np.uint8)
    table[range(25), rng.integers(0, 30, 25)] = 1
    costs = rng.integers(1, 4, 30)
    least = round(milp(costs, constraints=LinearConstraint(table, 1), integrality=1, bounds=Bounds(0, 1)).fun)
    state = np.array([seed], np.uint64)
    chosen = cheap_cover(table, table.T.copy(), costs, 100, 10**6, state)
    assert table[:, chosen].any(axis=1).all()
    assert costs[chosen].sum() == least
    assert not len(cheap_cover(table, table.T.copy(), costs, least, 10**5, state))
