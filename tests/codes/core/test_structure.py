"""Operations keep the distance and the decoder, and agree with the same operations on bare words."""

import pickle
from collections import Counter

import numpy as np
import pytest

import rankmetric as rm
from rankmetric import codes
from rankmetric.codes.core import _moore, _nearest
from tests.codes import brute

SMALL = [(2, 3, 3), (2, 2, 4), (3, 2, 3), (4, 2, 2)]


def bare(code):
    return codes.Code(code.space, code.generators, code.translates, code.span)


def gabidulin(q, m, n, k, twist):
    space = rm.RankSpace(q, m, n)
    return rm.GabidulinCode(space, k, space.random_vector(n, seed=m), twist)


def assert_decodes(code, distance):
    assert code.minimum_distance(limit=0) == distance
    word, error = code.random_codeword(seed=1), code.space.random_vector((distance - 1) // 2, seed=2)
    assert (
        code.decode(code.space.add(word, error))
        == code.nearest_codeword(code.space.add(word, error), 0)
        == word
    )


OPERATIONS = {
    "dual": lambda code: code.dual(),
    "puncture": lambda code: code.puncture(1),
    "shorten": lambda code: code.shorten(1),
    "transpose": lambda code: code.transpose(),
    "transpose twice": lambda code: code.transpose().transpose(),
    "Delsarte dual": lambda code: code.transpose().dual(),
    "Delsarte dual twice": lambda code: code.transpose().dual().dual(),
    "embed": lambda code: codes.embed(code, code.space.m + 1),
    "sum": lambda code: codes.direct_sum(code, code.dual()),
    "dual of a sum": lambda code: codes.direct_sum(code, code.puncture()).dual(),
}


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize("shape", [(2, 5, 5, 2, 2), (3, 4, 4, 2, 3), (4, 5, 4, 2, 1)], ids=str)
def test_an_operation_keeps_the_decoder_and_gives_the_same_words(operation, shape):
    code = gabidulin(*shape)
    kept, plain = OPERATIONS[operation](code), OPERATIONS[operation](bare(code))
    assert kept == plain and plain._structure is None
    assert_decodes(pickle.loads(pickle.dumps(kept)), plain.minimum_distance())
    if "sum" not in operation:
        assert kept.rank_distribution() == plain.rank_distribution()
    if shape[0] == 2 and operation not in ("embed", "sum", "dual of a sum"):
        assert plain.distance(kept.deepest_hole(limit=0)) == kept.covering_radius() == plain.covering_radius()


def test_large_codes_answer_at_once():
    code = rm.GabidulinCode(rm.RankSpace(2, 31, 20), 10)
    long = codes.mrd_code(rm.RankSpace(2, 12, 31), 5)
    power = codes.mrd_code(rm.RankSpace(3, 11, 22), 5)
    for made, distance in [
        (code.dual(), 11),
        (code.puncture().shorten(0).dual(), 10),
        (code.transpose().dual(), 11),
        (long.dual(), 9),
        (long.transpose(), 5),
        (power.dual(), 8),
        (rm.LinearCode(code.space, gabidulin(2, 31, 20, 7, 29).systematic_form()[0]), 14),
    ]:
        assert_decodes(made, distance)
        assert made.is_mrd(limit=0)
    assert isinstance(code.dual(), rm.GabidulinCode) and code.dual().dual() == code
    assert code & rm.GabidulinCode(code.space, 12) is code
    with pytest.raises(codes.DecodingError):
        code.dual().decode(code.space.random_vector(seed=0))


def test_a_small_dual_still_decodes_every_word_to_the_nearest():
    dual = rm.GabidulinCode(rm.RankSpace(2, 3, 3), 2).dual()
    hole = dual.deepest_hole()
    assert dual.space.distance(dual.decode(hole), hole) == 2 > dual.decoding_radius


def test_the_extreme_dimensions():
    space = rm.RankSpace(3, 3, 3)
    whole, line = rm.GabidulinCode(space, 3), rm.GabidulinCode(space, 1)
    assert (whole.dual().size, whole.puncture().size, line.shorten().size) == (1, 27**2, 1)


@pytest.mark.parametrize("shape", [(2, 5, 4), (3, 5, 4), (2, 7, 5)], ids=str)
def test_a_code_is_recognised_only_if_it_is_a_gabidulin_code(shape):
    space, generator = rm.RankSpace(*shape), np.random.default_rng(0)
    for k in range(1, space.n):
        for twist in 1, 2, 3:
            code = gabidulin(*shape, k, twist)
            assert _moore.recognise(space, *code.systematic_form()) is not None
            rows = [list(row) for row in code.generators]
            rows[-1][-1] = int(generator.integers(space.q**space.m))
            edited = rm.LinearCode(space, rows)
            if found := _moore.recognise(space, *edited.systematic_form()):
                assert rm.GabidulinCode(space, k, found.points, found.twist) == edited


def test_a_search_past_half_the_distance_needs_a_hope_of_ending():
    space = rm.RankSpace(2, 43, 9)
    code = rm.LinearCode(space, [space.random_vector(7, seed=i) for i in range(6)])
    with pytest.raises(rm.LimitError, match=r"within distance 1, .* to distance 3 takes"):
        code.nearest_codeword(space.random_vector(seed=9))


def test_a_hopeless_decode_is_refused_before_any_search(monkeypatch):
    space = rm.RankSpace(2, 31, 20)
    code = rm.LinearCode(space, [space.random_vector(seed=i) for i in range(10)])
    word = code.random_codeword(seed=0)
    monkeypatch.delattr(_nearest, "nearest_by_subspaces")
    assert code.decode(space.add(word, space.random_vector(1, seed=1))) == word
    with pytest.raises(rm.LimitError, match=r"within distance 1, .* to distance 5 takes .* years"):
        code.decode(space.add(word, space.random_vector(5, seed=1)))


@pytest.mark.parametrize("shape", SMALL, ids=str)
def test_errors_of_rank_one_are_solved_for(shape):
    space, generator = rm.RankSpace(*shape), np.random.default_rng(1)
    for _ in range(40):
        code = codes.Code(space, *brute.random_parts(space, "extension", generator))
        if (vector := space.random_vector(seed=generator)) not in code:
            word = _nearest.nearest_at_rank_one(code, vector)
            assert (word is None) == (code.distance(vector) > 1)
            assert word is None or (word in code and brute.rank(space, space.subtract(word, vector)) == 1)


@pytest.mark.parametrize("shape", SMALL, ids=str)
@pytest.mark.parametrize("kind", brute.KINDS)
def test_shortening_intersection_and_the_mrd_test_match_the_lists_of_words(shape, kind):
    space, generator = rm.RankSpace(*shape), np.random.default_rng(2)
    short, long = sorted(shape[1:])
    for other_kind in brute.KINDS * 2:
        code, other = (
            codes.Code(space, *brute.random_parts(space, x, generator)) for x in (kind, other_kind)
        )
        column = int(generator.integers(space.n))
        zero_there = {word[:column] + word[column + 1 :] for word in code if not word[column]}
        for words, job, argument in (
            (set(code) & set(other), code.__and__, other),
            (zero_there, code.shorten, column),
        ):
            if words:
                assert set(job(argument)) == words and job(argument).size == len(words)
            else:
                with pytest.raises(ValueError, match="no word"):
                    job(argument)
        assert code.is_mrd() == (
            code.size == 1 or code.size == space.q ** (long * (short - code.minimum_distance() + 1))
        )


def test_a_shifted_mrd_code_is_one_and_spaces_must_agree():
    code = rm.GabidulinCode(rm.RankSpace(2, 3, 3), 1)
    assert codes.Code.from_words(code.space, [code.space.add(word, [1, 0, 0]) for word in code]).is_mrd()
    with pytest.raises(ValueError, match="one space"):
        code & rm.GabidulinCode(rm.RankSpace(2, 3, 3, "x^3+x^2+1"), 1)


def test_a_random_codeword_is_uniform_even_if_a_coset_is_named_twice():
    code = codes.Code(rm.RankSpace(3, 2, 2), [[1, 3]], [[0, 0], [1, 3], [2, 6], [0, 1]])
    generator = np.random.default_rng(0)
    counts = Counter(code.random_codeword(generator) for _ in range(1200))
    assert set(counts) == set(code) and 150 < min(counts.values()) <= max(counts.values()) < 250


def test_a_message_may_be_a_polynomial_of_low_degree():
    code = gabidulin(3, 5, 4, 3, 2)
    assert code.encode([5, 7]) == code.encode([5, 7, 0]) and code.encode([]) == (0,) * 4
    with pytest.raises(ValueError, match="has 4 entries, not 3"):
        code.encode([1, 2, 3, 4])


def test_the_dual_of_a_span_that_is_shifted_into_itself_is_linear():
    space = rm.RankSpace(2, 4, 2)
    assert codes.Code(space, [[6, 0]], [[1, 0]], "extension").dual() == rm.LinearCode(space, [[0, 1]])
