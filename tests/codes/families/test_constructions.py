import pickle
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import rankmetric as rm
from rankmetric import codes
from tests.codes import brute

CELLS = [
    (q, m, n)
    for q, most in [(2, 25), (3, 12), (4, 10)]
    for m, n in product(range(1, 26), repeat=2)
    if m * n <= most
]


def plain(code):
    """Forget all that the construction claims."""
    return codes.Code(code.space, code.generators, code.translates, code.span)


def partitions(n, m, least=(1, 0)):
    """Yield every multiset of parts that Proposition 10 allows."""
    if n == 0:
        yield []
    for part in product(range(1, n + 1), range(n + 1)):
        if part >= least and part[1] <= part[0] and sum(part) <= m:
            yield from ([part, *rest] for rest in partitions(n - part[0], m, part))


def check_promise(code, size, rho):
    space, fresh = code.space, plain(code)
    assert code.size == fresh.size == size
    assert code.rho == fresh.covering_radius(method="syndromes") == rho
    for seed in range(3):
        vector = space.random_vector(seed=seed)
        word = code.codeword_within(vector)
        assert word in fresh and word in code
        assert space.distance(vector, word) <= rho
        assert (vector in code) == (vector in fresh)


@pytest.mark.parametrize(("q", "m", "n"), CELLS)
def test_bounds_a_b_and_c_are_attained(q, m, n):
    space, (short, long) = rm.RankSpace(q, m, n), sorted((m, n))
    for rho in range(short + 1):
        check_promise(codes.redundancy_code(space, rho), q ** (m * (n - rho)) if rho < m else 1, rho)
        check_promise(
            codes.mrd_embedding_code(space, rho), q ** (max(long - rho, short) * (short - rho)), rho
        )
    for partition in partitions(short, long):
        rho, gain = sum(r for _, r in partition), sum(r * (length - r) for length, r in partition)
        check_promise(codes.direct_sum_code(space, partition), q ** (long * (short - rho) - gain), rho)


@pytest.mark.parametrize("shape", [(2, 127, 60), (2, 40, 67), (3, 30, 30), (4, 20, 14)])
def test_a_covering_word_is_found_at_cryptographic_size(shape):
    space, short = rm.RankSpace(*shape), min(shape[1:])
    vector = space.random_vector(seed=1)
    for code in codes.mrd_embedding_code(space, 6), codes.direct_sum_code(space, [(9, 4), (short - 9, 2)]):
        word = code.codeword_within(vector)
        assert space.distance(vector, word) <= 6
        assert word in code and vector not in code


def test_the_covering_word_lies_in_the_span_of_the_generators():
    space = rm.RankSpace(2, 33, 24)
    code = codes.mrd_embedding_code(space, 7)
    assert plain(code).size == 2 ** (26 * 17)
    assert code.codeword_within(space.random_vector(seed=0)) in plain(code)


GABIDULIN = [(2, 4, 4, 1), (2, 5, 4, 2), (2, 5, 5, 3), (3, 3, 3, 2), (3, 4, 3, 3), (4, 3, 3, 1), (4, 3, 2, 2)]


@pytest.mark.parametrize(("q", "m", "n", "twist"), GABIDULIN)
def test_gabidulin_codes_are_mrd_with_the_least_radius(q, m, n, twist):
    space = rm.RankSpace(q, m, n)
    for k in range(1, n + 1):
        code = rm.GabidulinCode(space, k, space.random_vector(rank=n, seed=k), twist)
        fresh = plain(code)
        assert fresh.size == code.size == q ** (m * k)
        assert fresh.minimum_distance() == code.minimum_distance() == n - k + 1
        assert fresh.rank_distribution() == code.rank_distribution()
        assert (
            fresh.covering_radius() == code.covering_radius() == fresh.distance(code.deepest_hole()) == n - k
        )
        assert code.covers(n - k) and (k == n or not code.covers(n - k - 1))


def test_gabidulin_generators_are_frobenius_powers():
    space = rm.RankSpace(3, 4, 3)
    first, second = rm.GabidulinCode(space, 2).generators
    assert first == (1, 3, 9)
    assert second == tuple(
        brute.multiply(3, space.modulus, x, brute.multiply(3, space.modulus, x, x)) for x in first
    )


@pytest.mark.parametrize(("shape", "d"), [((2, 3, 3), 3), ((2, 3, 3), 2), ((2, 3, 4), 3), ((2, 4, 3), 3)])
def test_the_decoder_is_right_on_every_vector(shape, d):
    space = rm.RankSpace(*shape)
    code = codes.mrd_code(space, d)
    nearest = {vector: word for word in code for vector in space.ball(word, (d - 1) // 2)}
    for vector in space:
        if vector in nearest:
            assert code.decode(vector) == nearest[vector]
        else:
            with pytest.raises(codes.DecodingError, match="no codeword lies within"):
                code.decode(vector)


@given(st.sampled_from([2, 3, 4, 9]), st.sampled_from([7, 11]), st.data())
def test_errors_up_to_half_the_distance_are_corrected(q, m, data):
    n = data.draw(st.integers(1, m))
    k, twist, seed = (data.draw(st.integers(1, top)) for top in (n, m - 1, 1000))
    space = rm.RankSpace(q, m, n)
    code = rm.GabidulinCode(space, k, space.random_vector(rank=n, seed=seed), twist)
    message = space.random_vector(seed=seed + 1)[:k]
    error = space.random_vector(
        rank=code.decoding_radius - data.draw(st.integers(0, code.decoding_radius)), seed=seed
    )
    assert code.unencode(code.decode(space.add(code.encode(message), error))) == message


@pytest.mark.parametrize(
    ("shape", "d"), [((2, 64, 64), 33), ((2, 127, 20), 8), ((2, 9, 27), 5), ((3, 7, 10), 7)]
)
def test_decoding_at_full_radius_and_failure_beyond(shape, d):
    space = rm.RankSpace(*shape)
    code = codes.mrd_code(space, d)
    word = code.encode([1] * code.dimension)
    assert code.decode(space.add(word, space.random_vector(rank=(d - 1) // 2, seed=1))) == word
    with pytest.raises(codes.DecodingError):
        code.decode(space.add(word, space.random_vector(rank=(d + 1) // 2, seed=1)))
    assert pickle.loads(pickle.dumps(code)).decode(word) == word


@pytest.mark.parametrize(("q", "m", "n"), [(2, 2, 4), (2, 3, 6), (2, 2, 6), (3, 2, 4), (2, 3, 5), (4, 2, 3)])
def test_long_mrd_codes_meet_singleton_and_corollary_9(q, m, n):
    for d in range(1, m + 1):
        code = codes.mrd_code(rm.RankSpace(q, m, n), d)
        fresh = plain(code)
        assert isinstance(code, rm.LinearCode) == (n % m == 0)
        assert (fresh.size, fresh.minimum_distance(), fresh.covering_radius()) == (
            q ** (n * (m - d + 1)),
            d,
            d - 1,
        )


@pytest.mark.parametrize("k", [1, 2])
def test_corollary_8_and_proposition_9(k):
    code = rm.GabidulinCode(rm.RankSpace(2, 4, 3), k)
    assert codes.direct_sum(code, code).covering_radius() >= 3 - k
    for added in range(3 - k + 1):
        embedded = plain(codes.embed(code, 4 + added))
        assert (embedded.size, embedded.covering_radius()) == (code.size, 3 - k)


def test_direct_sums_of_mixed_kinds_put_words_side_by_side():
    space, other = rm.RankSpace(2, 3, 2), rm.RankSpace(2, 3, 2, [1, 0, 1, 1])
    parts = [
        rm.LinearCode(space, [[1, 6]]),
        rm.LinearCode(other, [[1, 6]]),
        codes.Code(space, [[1, 2]], [[0, 1], [5, 5]]),
        codes.Code.from_words(other, [[1, 1], [2, 7], [0, 3]]),
        codes.zero_code(other),
        codes.whole_space(rm.RankSpace(2, 3, 1)),
    ]
    for left, right in product(parts, repeat=2):
        total = codes.direct_sum(left, right)
        assert set(total) == {a + b for a in left for b in right}
        assert total.covering_radius() <= left.covering_radius() + right.covering_radius()


SPACE = rm.RankSpace(2, 4, 3)


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda: rm.GabidulinCode(rm.RankSpace(2, 3, 4), 2), "needs n <= m"),
        (lambda: rm.GabidulinCode(SPACE, 4), "at most n = 3"),
        (lambda: rm.GabidulinCode(SPACE, 1, twist=2), "coprime"),
        (lambda: rm.GabidulinCode(SPACE, 1, [1, 2, 3]), "dependent"),
        (lambda: codes.mrd_code(SPACE, 4), "at most 3"),
        (lambda: codes.direct_sum_code(SPACE, [(2, 1)]), "add up to 2"),
        (lambda: codes.direct_sum_code(SPACE, [(1, 2), (2, 0)]), "radius above"),
        (lambda: codes.redundancy_code(SPACE, -1), "at least 0"),
        (lambda: codes.embed(codes.zero_code(SPACE), 3), "at least 4"),
        (
            lambda: codes.direct_sum(codes.zero_code(SPACE), codes.zero_code(SPACE.transposed())),
            "share q and m",
        ),
    ],
)
def test_bad_arguments_are_named(job, message):
    with pytest.raises(ValueError, match=message):
        job()
