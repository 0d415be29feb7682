import pickle
import subprocess
import sys
from collections import Counter
from itertools import combinations, product

import galois
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rankmetric as rm
from rankmetric.codes.space._grassmannian import ball_size, subspace_count
from tests.codes import brute

SPACES = [
    rm.RankSpace(*shape)
    for shape in [
        (2, 4, 5),
        (2, 4, 3, [1, 1, 1, 1, 1]),
        (3, 3, 3),
        (4, 3, 4),
        (4, 2, 2, [3, 1, 1]),
        (9, 2, 3),
        (8, 1, 2),
    ]
]


@st.composite
def space_and_vectors(draw):
    space = draw(st.sampled_from(SPACES))
    vectors = st.tuples(*[st.integers(0, space.q**space.m - 1)] * space.n)
    return space, draw(vectors), draw(vectors)


@given(space_and_vectors())
def test_arithmetic_and_rank_match_their_definitions(drawn):
    space, x, y = drawn
    assert space.scale(y[0], x) == tuple(brute.multiply(space.q, space.modulus, y[0], value) for value in x)
    assert space.add(x, y) == tuple(brute.add(space.q, a, b) for a, b in zip(x, y, strict=True))
    assert space.add(space.subtract(x, y), y) == x
    assert (
        space.rank(x)
        == brute.rank(space, x)
        == len(space.support(x))
        == brute.rank(space, x + space.support(x))
    )
    assert space.ranks([x, y]).tolist() == [space.rank(x), space.rank(y)]
    assert abs(space.rank(x) - space.rank(y)) <= space.distance(x, y) == space.distance(y, x)


@given(space_and_vectors(), st.integers(0, 100))
def test_matrix_forms_and_transposes_invert(drawn, seed):
    space, x, _ = drawn
    basis = space._with_length(space.m).random_vector(rank=space.m, seed=seed)
    assert space.from_matrix(space.to_matrix(x)) == space.from_matrix(space.to_matrix(x, basis), basis) == x
    flipped = space.transposed()
    assert flipped.to_matrix(space.transpose(x)) == tuple(zip(*space.to_matrix(x), strict=True))
    assert flipped.rank(space.transpose(x)) == space.rank(x)


def test_default_moduli_are_conway():
    assert rm.RankSpace(2, 6, 1).modulus == (1, 1, 0, 1, 1, 0, 1)
    assert rm.RankSpace(3, 2, 1).modulus == (2, 2, 1)
    # Over GF(4), α must still be a root of the Conway polynomial x^4 + x + 1 of GF(16), with α^5 = w.
    space, powers = rm.RankSpace(4, 2, 1), [(1,)]
    for _ in range(5):
        powers.append(space.scale(4, powers[-1]))
    assert powers[4] == space.add(powers[1], powers[0]) and powers[5] == (2,)


@pytest.mark.parametrize(
    "shape", [(2, 8, 8), (2, 64, 9), (2, 127, 5), (3, 39, 4), (3, 50, 4), (257, 3, 3), (2**89 - 1, 2, 3)]
)
def test_every_rank_is_drawn_and_measured_in_large_fields(shape):
    space = rm.RankSpace(*shape)
    ranks = list(range(min(space.m, space.n) + 1))
    vectors = [space.random_vector(rank, seed=rank) for rank in ranks]
    assert [space.rank(vector) for vector in vectors] == space.ranks(vectors).tolist() == ranks
    assert space.ranks(np.array(vectors * 60, dtype=object).reshape(60, -1, space.n)).tolist() == [ranks] * 60
    assert pickle.loads(pickle.dumps(space)) == space


def test_random_vectors_of_one_rank_are_uniform():
    space, generator = rm.RankSpace(2, 2, 2), np.random.default_rng(0)
    counts = Counter(space.random_vector(1, generator) for _ in range(900))
    assert len(counts) == 9 and 60 < min(counts.values()) < max(counts.values()) < 140


@pytest.mark.parametrize("shape", [(2, 3, 3), (2, 2, 4), (3, 2, 2), (4, 2, 2)])
def test_balls_are_the_vectors_within_reach(shape):
    space = rm.RankSpace(*shape)
    centre = space.random_vector(seed=1)
    distances = brute.distances(space, [brute.index(space, centre)])
    for radius in range(4):
        ball = space.ball(centre, radius)
        assert ball == {brute.vector_at(space, i) for i in np.flatnonzero(distances <= radius)}
        assert len(ball) == ball_size(*shape, radius) == rm.ball_volume(*shape, radius)


def test_three_balls_are_not_fixed_by_their_distances():
    space = rm.RankSpace(2, 2, 3)
    for third, common in ((2, 0, 1), {(3, 0, 0)}), ((2, 3, 0), {(1, 0, 0), (0, 3, 0), (2, 2, 0)}):
        centres = [(0, 0, 0), (1, 2, 0), third]
        assert {space.distance(*pair) for pair in combinations(centres, 2)} == {2}
        assert frozenset.intersection(*(space.ball(centre, 1) for centre in centres)) == common


ELEMENTARY = pytest.mark.parametrize(
    "space", [rm.RankSpace(2, 4, 4), rm.RankSpace(3, 3, 3), rm.RankSpace(4, 3, 3)], ids=str
)


@ELEMENTARY
def test_lemma_1_a_vector_lies_in_one_subspace_of_its_rank(space):
    for rank in range(space.n + 1):
        listed, vector = list(space.elementary_subspaces(rank)), space.random_vector(rank, seed=rank)
        assert (
            len(set(listed)) == subspace_count(space.q, space.n, rank) == rm.qbinomial(space.n, rank, space.q)
        )
        assert [one for one in listed if vector in one] == [space.elementary_subspace(vector)]


@ELEMENTARY
def test_lemmas_2_3_and_4_on_complements_and_projections(space):
    for v in range(1, 4):
        vector = space.random_vector(v, seed=v)
        whole = space.elementary_subspace(vector)
        for a in range(v + 1):
            inside = [part for part in space.elementary_subspaces(a) if part <= whole]
            pairs = {(part, rest) for part in inside for rest in part.complements(whole)}
            assert len(pairs) == space.q ** (a * (v - a)) * subspace_count(space.q, v, a)
            halves = [(part.project(vector, rest), rest.project(vector, part)) for part, rest in pairs]
            assert {space.add(*pair) for pair in halves} == {vector}
            assert {tuple(map(space.rank, pair)) for pair in halves} == {(a, v - a)}
            assert len({x for x, _ in halves}) == len({y for _, y in halves}) == len(pairs)


def test_lemma_9_mrd_codes_complement_every_elementary_subspace():
    space, seen = rm.RankSpace(2, 4, 3), set()
    for k, seed in product([1, 2], range(12)):
        code = rm.LinearCode(space, [space.random_vector(seed=9 * seed + i) for i in range(k)])
        sums = (
            rm.LinearCode(space, code.generators + one.basis) for one in space.elementary_subspaces(3 - k)
        )
        is_mrd = code.minimum_distance() == 4 - k
        assert is_mrd == all(total.size == space.size for total in sums)
        seen.add(is_mrd)
    assert seen == {True, False}


@pytest.mark.parametrize(("shape", "r"), [((2, 3, 3), 1), ((3, 2, 2), 1), ((2, 4, 4), 2)])
def test_proposition_1_a_subspace_outgrows_the_ball_of_its_diameter(shape, r):
    space = rm.RankSpace(*shape)
    subspace = next(space.elementary_subspaces(2 * r))
    code = rm.LinearCode(space, subspace.basis)
    assert max(rank for rank, count in enumerate(code.rank_distribution()) if count) == 2 * r
    assert code.size == subspace.size > ball_size(*shape, r)
    assert subspace.size > 100 or set(subspace) == set(code)


@pytest.mark.parametrize(
    ("order", "modulus", "q"), [(16, "x^4 + x^3 + 1", 2), (16, "x^4 + x^3 + 1", 4), (9, "x^2 + x + 2", 3)]
)
def test_galois_arrays_keep_their_meaning(order, modulus, q):
    # Without its own checks and compilation, galois makes a field in a fraction of the time.
    field = galois.GF(
        order, irreducible_poly=modulus, primitive_element="x", verify=False, compile="python-calculate"
    )
    rows, own = field.Random((2, 3), seed=1), rm.RankSpace.from_field(field, 3, q)
    assert own.vector(field([field.characteristic, 1, 0])) == (q, 1, 0)
    for space in own, rm.RankSpace(q, own.m, 3):
        assert space.scale(rows[1, 0], rows[0]) == space.vector(rows[1, 0] * rows[0])
        assert space.ranks(rows).tolist() == [own.rank(row) for row in rows]
        word = space.to_field(rm.LinearCode(space, rows).encode(field([3, 7])), field)
        assert type(word) is field and (word == field(3) * rows[0] + field(7) * rows[1]).all()
    if q == field.characteristic:
        assert rm.RankSpace(q, own.m, 3, field.irreducible_poly) == own
        assert own.vector(rows[0]) == tuple(rows[0].tolist())
    with pytest.raises(ValueError, match="not a subfield"):
        rm.RankSpace(2, 3, 3).rank(rows[0])


SPACE = rm.RankSpace(2, 3, 2)
LINE = SPACE.elementary_subspace([1, 0])


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda: rm.RankSpace(6, 2, 2), "prime power"),
        (lambda: rm.RankSpace(2, 0, 2), "m must be at least 1"),
        (lambda: rm.RankSpace(2, 10**9, 2), "more than 2048 bits"),
        (lambda: rm.RankSpace(2, 2, 2, [1, 0, 1]), "reducible over GF.2."),
        (lambda: rm.RankSpace(4, 2, 2, [1, 1, 1]), "reducible over GF.4."),
        (lambda: rm.RankSpace(2, 3, 2, [1, 1, 1]), "has 4 coefficients"),
        (lambda: rm.RankSpace(3, 2, 2, [2, 0, 2]), "must end in 1"),
        (lambda: rm.RankSpace(2, 2, 2, [1, 3, 1]), "entry 2 of the modulus is 3"),
        (lambda: SPACE.rank([1, 2, 3]), "3 entries, not 2"),
        (lambda: SPACE.rank([1, -1]), "entry 2 of the vector is -1"),
        (lambda: SPACE.rank([1, 2.5]), "must be an integer"),
        (lambda: SPACE.rank("12"), "must be a list"),
        (lambda: SPACE.ranks(np.array([[1, 2], [3, 8]])), "entry 2 of vector 2 is 8"),
        (lambda: SPACE.ranks(np.array([[1, 2], [-3, 1]])), "entry 1 of vector 2 is -3"),
        (lambda: SPACE.ranks(np.ones((2, 2))), "must be an integer"),
        (lambda: SPACE.ranks([[1, 2], [3]]), "vector 2 has 1 entries"),
        (lambda: SPACE.to_matrix([1, 2], [1, 2, 3]), "dependent"),
        (lambda: SPACE.from_matrix([[1, 0], [0, 2], [0, 0]]), "entry 2 of row 2 is 2"),
        (lambda: SPACE.random_vector(3), "at most 2"),
        (lambda: rm.RankSpace(2, 9, 9).ball([0] * 9, 4), "would list"),
        (lambda: LINE.project([1, 1], LINE), "overlap"),
        (lambda: LINE.project([1, 1], SPACE.elementary_subspace()), "outside"),
        (lambda: LINE.complement(LINE.complement()), "within"),
    ],
)
def test_bad_input_is_named(job, message):
    with pytest.raises(ValueError, match=message):
        job()


def test_constructions_load_no_heavy_library():
    script = (
        "import sys, rankmetric as rm\n"
        "code = rm.GabidulinCode(rm.RankSpace(4, 5, 5), 2); code.decode(code.encode([1, 2]))\n"
        "print({'numba', 'sympy', 'galois', 'sage'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
