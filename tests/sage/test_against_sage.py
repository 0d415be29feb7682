from itertools import product

import networkx as nx
import pytest
import sympy
from sage.all__sagemath_modules import (
    GF,
    ZZ,
    codes,
    matrix,
    random_matrix,
    random_vector,
    set_random_seed,
    vector,
)
from sage.coding.linear_rank_metric import rank_weight, to_matrix_representation
from sage.combinat.q_analogues import q_binomial
from sage.graphs.graph_generators import graphs
from sage.misc.latex import latex
from sage.symbolic.ring import SR

import rankmetric as rm
from rankmetric.sage import from_sage, to_sage

FIELDS = [
    (GF(32, "a"), 2),
    (GF(16, "a", modulus=[1, 1, 1, 1, 1]), 2),
    (GF(27, "a"), 3),
    (GF(64, "a"), 4),
    (GF(64, "a", modulus=[1, 1, 0, 0, 0, 0, 1]), 4),
    (GF(81, "a"), 9),
    (GF(2**127, "a"), 2),
    (GF(5**20, "a"), 5),
]
every_field = pytest.mark.parametrize(("field", "q"), FIELDS, ids=lambda x: str(x)[-8:])


@pytest.fixture(autouse=True)
def seeded():
    set_random_seed(0)


def subfield(field, q):
    return field.prime_subfield() if ZZ(q).is_prime() else field.subfield(ZZ(q).factor()[0][1])


@every_field
def test_rank_weights_agree_whatever_the_modulus(field, q):
    small, own = subfield(field, q), rm.RankSpace.from_field(field, 4, q)
    for rank in [0, 1, 1, 2, 2, 3, 4]:
        word = random_vector(field, rank) * random_matrix(small, rank, 4).change_ring(field)
        for space in own, rm.RankSpace(q, own.m, 4):
            assert space.rank(word) == space.ranks([word])[0] == rank_weight(word, small)
            assert to_sage(space.vector(word), space, field) == word
            factor = field.random_element()
            assert space.scale(factor, word) == space.vector(factor * word)


@every_field
def test_the_generator_of_the_field_is_alpha(field, q):
    space = rm.RankSpace.from_field(field, 1, q)
    assert space.vector([field.gen()]) == (q,)
    assert to_sage(space) == field**1
    assert to_sage(q, space) == field.gen()


def test_matrices_go_in_as_matrix_forms_and_as_generators():
    field = GF(27, "a")
    space, word = from_sage(field**4), random_vector(field, 4)
    form = to_matrix_representation(word)
    assert matrix(GF(3), space.to_matrix(word)) == form
    assert space.vector(form) == space.from_matrix(form) == space.vector(word)
    assert rm.codes.Code.from_words(space, [form, word]).size == 1
    assert rm.RankSpace(2, 3, 3).rank(matrix.identity(GF(2), 3)) == 3
    assert rm.RankSpace(2, 1, 1).rank(matrix.identity(GF(2), 1)) == 1
    over_four = random_matrix(GF(4), 3, 2) * random_matrix(GF(4), 2, 5)
    assert rm.RankSpace(4, 3, 5).rank(over_four) == over_four.rank()
    assert rm.RankSpace(2, 3, 3, GF(2)["x"]([1, 0, 1, 1])).modulus == (1, 0, 1, 1)


@pytest.mark.parametrize(
    ("field", "q", "n", "k"), [(*FIELDS[1], 4, 2), (*FIELDS[2], 3, 1), (*FIELDS[4], 3, 1)]
)
def test_linear_codes_agree(field, q, n, k):
    theirs = codes.LinearRankMetricCode(random_matrix(field, k, n), subfield(field, q))
    ours = from_sage(theirs)
    assert (ours.space.q, ours.size) == (q, theirs.cardinality())
    assert ours.minimum_distance() == theirs.minimum_distance()
    assert ours == rm.LinearCode(ours.space, theirs) == from_sage(to_sage(ours))
    assert ours.dual() == rm.LinearCode(ours.space, theirs.parity_check_matrix())
    assert to_sage(ours).generator_matrix() == theirs.generator_matrix()
    assert theirs.random_element() in ours
    assert rm.LinearCode(rm.RankSpace(q, ours.space.m, n), theirs).covering_radius() == ours.covering_radius()


@every_field
def test_gabidulin_codewords_agree(field, q):
    space = rm.RankSpace.from_field(field, 2 if q == 9 else 3, q)
    theirs = codes.GabidulinCode(field, space.n, 2, subfield(field, q))
    ours, message = rm.GabidulinCode(space, 2), random_vector(field, 2)
    assert to_sage(ours.encode(message), space) == theirs.encode(message)
    assert isinstance(from_sage(theirs), rm.GabidulinCode)
    assert to_sage(ours).generator_matrix() == theirs.generator_matrix() == to_sage(ours.generators, space)


def test_twists_points_and_decoders_agree():
    field = GF(2**7, "a")
    space = from_sage(field**6)
    points = to_sage(space.random_vector(rank=6, seed=0), space)
    for twist in 1, 3:
        theirs = codes.GabidulinCode(field, 6, 2, GF(2), field.frobenius_endomorphism(twist), list(points))
        ours, word = from_sage(theirs), theirs.random_element()
        assert ours.twist == twist
        assert to_sage(ours).generator_matrix() == theirs.generator_matrix()
        received = word + to_sage(space.random_vector(rank=2, seed=1), space)
        assert to_sage(ours.decode(received), space) == theirs.decode_to_code(received) == word


@pytest.mark.parametrize("shape", [(4, 3, 3, [2, 0, 0, 1]), (4, 3, 3, [1, 1, 0, 1]), (4, 1, 2), (5, 1, 2)])
def test_any_modulus_gives_a_working_sage_code(shape):
    code = rm.LinearCode(rm.RankSpace(*shape), [[1, 3, 9][: shape[2]]])
    theirs = to_sage(code)
    assert theirs.minimum_distance() == code.minimum_distance()
    assert rm.LinearCode(code.space, theirs) == code


def test_other_codes_come_back_as_lists_of_vectors():
    code = rm.codes.mrd_embedding_code(rm.RankSpace(2, 4, 2), 1)
    words = to_sage(code)
    assert len(words) == 8 and words[0].base_ring().order() == 16
    assert rm.codes.Code.from_words(code.space, words) == code


def test_elements_of_the_wrong_field_are_refused():
    space = rm.RankSpace(2, 4, 2)
    for field in GF(8, "a"), GF(9, "a"), GF(3):
        with pytest.raises(ValueError, match="not a subfield"):
            space.rank(vector(field, [1, 1]))
    with pytest.raises(ValueError, match=r"ranks over GF\(4\)"):
        rm.LinearCode(space, codes.GabidulinCode(GF(16), 2, 1, GF(4)))
    with pytest.raises(ValueError, match="integer"):
        space.rank([ZZ(1) / 2, 0])


def test_sage_integers_work_as_arguments():
    cell = [ZZ(2), ZZ(4), ZZ(4), ZZ(1)]
    assert rm.ball_volume(*cell) == 226
    assert rm.bounds.excess.applies(*cell) and rm.bounds.excess(*cell) == 293
    best, expected = rm.covering_bounds(*cell), rm.covering_bounds(2, 4, 4, 1)
    assert (best.lower, best.upper) == (expected.lower, expected.upper)
    assert rm.linear_covering_bounds(*cell).upper == 3
    assert rm.ball_volume(ZZ(2), ZZ(64), ZZ(64), ZZ(64)) == 2**4096
    code = rm.GabidulinCode(rm.RankSpace(*cell[:3]), ZZ(2))
    assert code.covers(ZZ(2), method="syndromes") and code.encode([ZZ(1), ZZ(0)]) == (1, 2, 4, 8)
    assert to_sage(rm.ball_volume(*cell)).factor().value() == 226


def test_gaussian_binomials_agree():
    for n, k, q in product(range(9), range(9), [2, 3, 4, 25]):
        assert rm.qbinomial(ZZ(n), ZZ(k), ZZ(q)) == int(q_binomial(n, k, q))
    ours = to_sage(sympy.cancel(sympy.expand_func(rm.qbinomial(6, 3, rm.q))))
    assert ours.polynomial(ZZ).list() == q_binomial(6, 3).list()


@pytest.mark.parametrize(("q", "m", "n"), [(2, 2, 2), (2, 3, 2), (3, 2, 2), (2, 3, 3)])
def test_the_rank_graph_is_the_bilinear_forms_graph(q, m, n):
    theirs, ours = graphs.BilinearFormsGraph(m, n, q), rm.rank_graph(q, m, n)
    b, c = theirs.is_distance_regular(parameters=True)
    assert [list(side) for side in rm.intersection_array(q, m, n)] == [b[:-1], c[1:]]
    assert type(theirs)(list(nx.convert_node_labels_to_integers(ours).edges)).is_isomorphic(theirs)


@pytest.mark.parametrize(
    "name", ["sphere_covering", "excess", "overlap", "mrd_embedding", "random_coding", "jsl"]
)
def test_bounds_evaluate_exactly_in_the_symbolic_ring(name):
    bound = rm.bounds.catalog[name]
    expr = to_sage(bound.expr)
    assert expr.parent() is SR and str(expr) and latex(expr)
    for q, m, n, rho in (2, 4, 4, 1), (2, 7, 7, 2), (3, 9, 8, 2):
        if bound.applies(q, m, n, rho):
            assert str(expr.subs(q=q, m=m, n=n, rho=rho)) == str(bound(q, m, n, rho))
    assert rm.symbolic.evaluate(from_sage(expr), q=2, m=4, n=4, rho=1) == bound(2, 4, 4, 1)


def test_expressions_go_both_ways():
    volume = rm.ball_volume(rm.q, rm.m, rm.n, rm.rho)
    assert from_sage(to_sage(volume / rm.q)) == volume / rm.q
    assert to_sage(volume).subs(q=2, m=4).subs(n=4, rho=1) == 226
    assert str(to_sage(rm.q**16 / volume).subs(q=2, m=4, n=4, rho=1)) == "32768/113"
    for kind in int, ZZ:
        large = to_sage(3 * volume + 1).subs(q=kind(3), m=kind(40), n=kind(30), rho=kind(9))
        assert str(large) == str(3 * rm.ball_volume(3, 40, 30, 9) + 1)
    assert bool(to_sage(rm.rho < rm.n).subs(rho=1, n=2))
    assert abs(to_sage(rm.symbolic.invertible_fraction(rm.q)).subs(q=2).n() - 0.2887880950866) < 1e-12
