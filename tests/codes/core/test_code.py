from functools import partial, reduce

import numpy as np
import pytest

import rankmetric as rm
from rankmetric.codes import Code
from rankmetric.codes.core import _distances, _nearest
from tests.codes import brute

SHAPES = [(2, 3, 3), (2, 4, 3), (2, 2, 4), (3, 2, 3), (3, 3, 2), (4, 2, 2), (4, 2, 3)]
every_shape = pytest.mark.parametrize("shape", SHAPES, ids=str)


def random_codes(shape, kind):
    space, generator = rm.RankSpace(*shape), np.random.default_rng([*shape, brute.KINDS.index(kind)])
    for _ in range(3):
        parts = brute.random_parts(space, kind, generator)
        yield space, Code(space, *parts), brute.words(space, *parts)


@every_shape
@pytest.mark.parametrize("kind", brute.KINDS)
def test_words_and_distances_match_brute_force(shape, kind, monkeypatch):
    monkeypatch.setattr(_distances, "BLOCK", 20)
    ranks = brute.distances(rm.RankSpace(*shape), [0])
    for space, code, words in random_codes(shape, kind):
        assert sorted(brute.index(space, word) for word in code) == words.tolist()
        assert code == Code.from_words(space, code) and len(code) == len(words)
        expected = np.bincount(ranks[words], minlength=min(shape[1:]) + 1).tolist()
        assert code.rank_distribution() == expected
        if code._is_span:
            for method in "words", "dual", "subspaces":
                assert _distances.span_distribution(code, method) == expected
        if len(words) > 1:
            leaders = np.array([brute.index(space, word) for word in code.translates])
            gaps = ranks[brute.add(space.q, leaders[:, None], words, -1)]
            assert code.minimum_distance() == gaps[gaps > 0].min()
        for seed in range(4):
            vector = space.random_vector(seed=seed)
            distance = ranks[brute.add(space.q, words, brute.index(space, vector), -1)].min()
            assert (vector in code) == (distance == 0)
            assert code.distance(vector) == distance and code.decode(vector) in code
            word = _nearest.nearest_by_subspaces(code, vector, distance)
            assert word in code and space.distance(word, vector) == distance
            assert not distance or _nearest.nearest_by_subspaces(code, vector, distance - 1) is None


def inner_product(code, left, right):
    space = code.space
    if code.span == "base":
        left, right = (sum(space.to_matrix(side), ()) for side in (left, right))
    terms = map(partial(brute.multiply, space.q, space.modulus), left, right)
    return reduce(partial(brute.add, space.q), terms)


@every_shape
@pytest.mark.parametrize("kind", ["base", "extension"])
def test_duals_syndromes_and_systematic_forms(shape, kind):
    for space, code, _ in random_codes(shape, kind):
        checks, vector = code.parity_check_matrix(), space.random_vector(seed=0)
        assert code.size * code.dual().size == space.size and code.dual().dual() == code
        assert not any(inner_product(code, row, check) for row in code.generators for check in checks)
        assert code.syndrome(vector) == tuple(inner_product(code, vector, check) for check in checks)
        rows, pivots = code.systematic_form()
        assert Code(space, rows, span=kind) == code
        assert [[code._scalars(row)[i] for i in pivots] for row in rows] == np.eye(len(rows)).tolist()
        for i, row in enumerate(code.generators):
            assert code.encode([int(i == j) for j in range(code.dimension)]) == row


@every_shape
@pytest.mark.parametrize("kind", brute.KINDS)
def test_transposing_and_puncturing_act_on_each_word(shape, kind):
    for space, code, _ in random_codes(shape, kind):
        assert set(code.transpose()) == set(map(space.transpose, code))
        assert code.transpose().covering_radius() == code.covering_radius()
        assert set(code.puncture(1)) == {word[:1] + word[2:] for word in code}
        assert code.puncture().covering_radius() <= code.covering_radius()


def test_codes_are_equal_when_their_words_are():
    space = rm.RankSpace(2, 2, 2)
    code = rm.LinearCode(space, [[1, 2], [2, 3]])
    same = [Code(space, [[1, 2], [2, 3]]), Code(space, [[1, 2]], [[0, 0], [3, 1], [2, 3]])]
    assert code.generators == ((1, 2),) and len({code, *same}) == 1
    assert code != Code(space, [[1, 2]], [[0, 1]], "extension") != rm.LinearCode(space, [[1, 3]]) != code
    assert code != Code(space, [[1, 2], [2, 0]]) != code
    assert same[1].encode([1], translate=1) == (2, 3)


def test_short_codes_over_large_fields_are_within_reach():
    space = rm.RankSpace(2, 64, 5)
    mrd = rm.GabidulinCode(space, 3)
    code = rm.LinearCode(space, mrd.generators)
    assert code.minimum_distance() == 3 and code.rank_distribution() == mrd.rank_distribution()
    assert rm.LinearCode(space, [*mrd.generators[:2], [5, 5, 0, 5, 0]]).minimum_distance() == 1
    word = code.encode([7, 2**63, 9])
    assert code.decode(space.add(word, space.random_vector(1, seed=0))) == word


SPACE, LARGE = rm.RankSpace(2, 3, 3), rm.RankSpace(2, 30, 30)


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda: Code.from_words(SPACE, []), "at least one word"),
        (lambda: Code(SPACE, span="linear"), "'base' or 'extension'"),
        (lambda: rm.LinearCode(SPACE, [1, 2, 4]), "generator 1 must be a list"),
        (lambda: Code(SPACE).minimum_distance(), "one word"),
        (lambda: Code(SPACE, [[1, 2, 4]], [[1, 1, 1]]).dual(), "only a linear code"),
        (lambda: Code(SPACE, [[1, 2, 4]]).encode([2]), "GF.2. are 0 to 1"),
        (lambda: Code(SPACE).puncture(3), "columns are 0 to 2"),
        (lambda: rm.LinearCode(SPACE, [[1, 2, 4]]).unencode([1, 2, 5]), "not in the code"),
        (
            lambda: rm.LinearCode(LARGE, map(LARGE.random_vector, [None] * 9, range(9))).minimum_distance(),
            "steps",
        ),
        (lambda: rm.GabidulinCode(LARGE, 9).nearest_codeword(LARGE.random_vector(seed=0)), "steps"),
    ],
)
def test_bad_input_and_hopeless_jobs_are_named(job, message):
    with pytest.raises(ValueError, match=message):
        job()
