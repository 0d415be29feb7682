from collections import Counter
from itertools import combinations, product

import pytest
import sympy
from flint import nmod_mat
from hypothesis import given
from hypothesis import strategies as st

import rankmetric as rm
from rankmetric import closed_form, geometry, m, n, q
from rankmetric.symbolic import evaluate

spaces = st.tuples(st.sampled_from([2, 3, 4, 5]), st.integers(1, 7), st.integers(1, 7))


@given(spaces)
def test_the_eigenmatrices_are_inverse_and_give_the_other_parameters(space):
    first, second = geometry.eigenmatrices(*space)
    size, side = space[0] ** (space[1] * space[2]), first.rows
    assert first * second == size * sympy.eye(side)
    assert list(second[0, :]) == geometry.multiplicities(*space)
    numbers, krein = geometry.intersection_numbers(*space), geometry.krein_parameters(*space)
    for i, j in [(1, 1), (1, side - 1), (side // 2, side - 1)]:
        assert list(first * sympy.Matrix(numbers[i, j, :])) == [
            first[t, i] * first[t, j] for t in range(side)
        ]
        assert list(second * sympy.Matrix(krein[i, j, :])) == [
            second[t, i] * second[t, j] for t in range(side)
        ]
    outward, inward = rm.intersection_array(*space)
    assert outward == [numbers[1, i + 1, i] for i in range(side - 1)]
    assert inward == [numbers[1, i - 1, i] for i in range(1, side)]


@pytest.mark.parametrize("order", [2, 3, 4])
def test_symbolic_parameters_specialise(order):
    def at(exprs):
        return [evaluate(expr, q=order, m=5, n=3) for expr in exprs]

    outward, inward = rm.intersection_array(order, 5, 3)
    assert [at(row) for row in rm.intersection_array(q, m, 3)] == [outward, inward]
    assert [at(row) for row in rm.intersection_array(q, 3, m)] == [outward, inward]
    b_i, c_i = rm.intersection_array(q, m, n)
    assert (at(map(b_i, range(3))), at(map(c_i, range(1, 4)))) == (outward, inward)
    assert at(closed_form(geometry.eigenmatrices(q, m, 3)[0])) == list(geometry.eigenmatrices(order, 5, 3)[0])
    assert at(geometry.multiplicities(q, m, 3)) == geometry.multiplicities(order, 5, 3)
    assert at(sympy.flatten(geometry.krein_parameters(q, m, 3))) == sympy.flatten(
        geometry.krein_parameters(order, 5, 3)
    )
    assert at(geometry.mrd_rank_distribution(q, m, 3, 2)) == geometry.mrd_rank_distribution(order, 5, 3, 2)


@pytest.mark.parametrize("d", range(4))
def test_intersection_numbers_close_with_both_sides_symbolic(d):
    for i, j in product(range(5), repeat=2):
        closed = sympy.expand_func(rm.intersection_number(q, m, n, i, j, d))
        assert not closed.has(sympy.Sum, rm.intersection_number)
        for order, rows, columns in [(2, 3, 3), (3, 6, 5), (4, 3, 7)]:
            expected = rm.intersection_number(order, rows, columns, i, j, d)
            assert evaluate(closed, q=order, m=rows, n=columns) == expected


@given(spaces, st.integers(0, 7), st.integers(0, 7))
def test_proposition_2_and_corollary_1(space, first, second):
    distances = range(min(space[1:]) + 1)
    shared = [rm.ball_intersection(*space, first, second, d) for d in distances]
    covered = [geometry.ball_union(*space, first, second, d) for d in distances]
    assert shared == sorted(shared, reverse=True)
    assert covered == sorted(covered)
    assert covered[0] == rm.ball_volume(*space, max(first, second))


@pytest.mark.parametrize(("p", "v"), [(2, 4), (3, 3)])
def test_lemma_2_by_listing_subspaces(p, v):
    vectors = list(product(range(p), repeat=v))

    def extended(space, vector):
        return frozenset(
            tuple((x + c * y) % p for x, y in zip(w, vector, strict=True)) for w in space for c in range(p)
        )

    levels = [{frozenset(vectors[:1])}]
    for _ in range(v):
        levels.append({extended(space, x) for space in levels[-1] for x in vectors if x not in space})
    for a, level in enumerate(levels):
        complements = [sum(len(first & second) == 1 for second in levels[v - a]) for first in level]
        assert len(level) == geometry.count_elementary_subspaces(p, v, a)
        assert set(complements) == {geometry.count_elementary_complements(p, v, a)}
        assert sum(complements) == geometry.count_elementary_decompositions(p, v, a)


def span(p, generators):
    words = {(0,) * len(generators[0])}
    for row in generators:
        words = {tuple((x + c * y) % p for x, y in zip(w, row, strict=True)) for w in words for c in range(p)}
    return words


def rank_counts(p, rows, words):
    return Counter(nmod_mat(rows, len(word) // rows, list(word), p).rank() for word in words)


@given(st.sampled_from([(2, 3, 3), (2, 2, 4), (3, 3, 2)]), st.data())
def test_the_transform_gives_the_distribution_of_the_dual(space, data):
    p, rows, columns = space
    matrices = st.tuples(*[st.integers(0, p - 1)] * (rows * columns))
    generators = data.draw(st.lists(matrices, min_size=1, max_size=5))
    everything = product(range(p), repeat=rows * columns)
    dual = [x for x in everything if not any(sum(map(int.__mul__, x, row)) % p for row in generators)]
    counts = rank_counts(p, rows, dual)
    transform = geometry.macwilliams_transform(*space, rank_counts(p, rows, span(p, generators)))
    assert transform == [counts[rank] for rank in range(min(rows, columns) + 1)]


@pytest.mark.parametrize(
    ("order", "rows", "columns", "k"), [(2, 4, 4, 2), (2, 4, 3, 2), (3, 3, 3, 2), (4, 2, 2, 1)]
)
def test_the_mrd_distribution_is_that_of_a_gabidulin_code(order, rows, columns, k):
    space = rm.RankSpace(order, rows, columns)
    code = rm.GabidulinCode(space, k)
    counts = Counter(space.rank(code.encode(message)) for message in product(range(order**rows), repeat=k))
    expected = [counts[rank] for rank in range(columns + 1)]
    assert geometry.mrd_rank_distribution(order, rows, columns, columns - k + 1) == expected
    assert geometry.mrd_rank_distribution(order, columns, rows, columns - k + 1) == expected


def test_the_dual_of_an_mrd_code_is_mrd_for_every_q_and_m():
    for d in range(1, 6):
        transform = geometry.macwilliams_transform(q, m, 4, geometry.mrd_rank_distribution(q, m, 4, d))
        dual = geometry.mrd_rank_distribution(q, m, 4, 6 - d)
        assert [closed_form(x - y) for x, y in zip(transform, dual, strict=True)] == [0] * 5


@given(spaces)
def test_delsarte_gives_back_singleton(space):
    for d in range(1, min(space[1:]) + 2):
        assert geometry.delsarte_bound(*space, d) == rm.bounds.mrd(*space, d)


@pytest.mark.parametrize("space", [(2, 3, 3), (2, 4, 4), (3, 3, 3)])
def test_delsarte_on_any_distances_agrees_with_scipy(space):
    from scipy.optimize import linprog

    second = geometry.eigenmatrices(*space)[1].tolist()
    for allowed in (c for size in (1, 2, 3) for c in combinations(range(1, space[2] + 1), size)):
        rows = [[-float(second[i][j] / second[0][j]) for i in allowed] for j in range(1, len(second))]
        optimum = 1 - linprog([-1] * len(allowed), rows, [1] * len(rows)).fun
        assert geometry.delsarte_bound(*space, allowed) == int(optimum + 1e-6)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rm.intersection_array(6, 2, 2), "prime power"),
        (lambda: rm.intersection_array(2, 0, 2), "m must be at least 1"),
        (lambda: geometry.eigenmatrices(q, m, n), "must be a number"),
        (lambda: geometry.intersection_numbers(2, 100, 100), "1030301 entries"),
        (lambda: geometry.macwilliams_transform(2, 2, 2, [1, 0, 0, 1]), "rank 3"),
        (lambda: geometry.macwilliams_transform(2, 2, 2, [1, -1]), "rank 1"),
        (lambda: geometry.macwilliams_transform(2, 2, 2, [1, 0.5]), "fraction"),
        (lambda: geometry.macwilliams_transform(2, 2, 2, []), "no words"),
        (lambda: geometry.mrd_rank_distribution(2, 3, 3, 5), "at most 4"),
        (lambda: geometry.delsarte_bound(2, 3, 3, 0), "at least 1"),
        (lambda: geometry.delsarte_bound(2, m, 3, 2), "m must be an integer"),
        (lambda: geometry.delsarte_bound(2, 90, 90, 2), "90 constraints"),
        (lambda: geometry.count_elementary_complements(2, 2, 3), "no subspace"),
        (lambda: geometry.count_elementary_subspaces(6, 2, 1), "prime power"),
    ],
)
def test_bad_input_names_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
