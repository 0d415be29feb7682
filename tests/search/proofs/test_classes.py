"""Canonical forms and class lists, against orbits that are found by brute force."""

from dataclasses import replace
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rankmetric as rm
from rankmetric.search.proofs._canonical import canonical_forms
from rankmetric.search.proofs._cell import Cell
from rankmetric.search.proofs._classes import add_one_word, single_words
from rankmetric.search.proofs._run import Run
from rankmetric.search.proofs._systems import Systems

SHAPES = st.sampled_from([(2, 3, 2), (2, 3, 3), (2, 4, 3), (3, 2, 2), (3, 3, 2), (4, 2, 2), (5, 2, 2)])
SEEDS = st.integers(0, 2**32)


def elementary_moves(cell):
    """Generators of the isometries, as permutations of the points, from the matrices' entries."""
    space, scalars = rm.RankSpace(cell.q, cell.m, cell.n), rm.RankSpace(cell.q, 1, 1)
    vectors = [vector[::-1] for vector in product(range(cell.height), repeat=cell.n)]
    matrices = [space.to_matrix(vector) for vector in vectors]
    numbers = {matrix: number for number, matrix in enumerate(matrices)}

    def add(row, other):
        return tuple(scalars.add([a], [b])[0] for a, b in zip(row, other, strict=True))

    def flip(matrix):
        return tuple(zip(*matrix, strict=True))

    on_rows = [lambda x: (*x[1:], x[0]), lambda x: (add(x[0], x[1]), *x[1:])]
    on_rows += [
        lambda x, a=a: (tuple(scalars.scale(a, [entry])[0] for entry in x[0]), *x[1:])
        for a in range(2, cell.q)
    ]
    moves = [*on_rows, *(lambda x, move=move: flip(move(flip(x))) for move in on_rows)]
    moves += [lambda x: tuple(map(add, x, matrices[1])), *[flip] * (cell.m == cell.n)]
    return [[numbers[move(matrix)] for matrix in matrices] for move in moves]


def classes_of(cell, count):
    classes = single_words(cell)
    for _ in range(count - 1):
        classes = add_one_word(classes, Run())
    return classes


@given(st.sampled_from([2, 3, 4, 5, 9]), st.integers(1, 3), st.integers(1, 4), SEEDS)
def test_ranks_agree_with_the_space(q, m, n, seed):
    cell, space = Cell(q, m, n, 0), rm.RankSpace(q, m, n)
    points = np.random.default_rng(seed).integers(cell.size, size=20)
    assert cell.ranks(points).tolist() == [space.rank(row) for row in np.transpose(cell.columns(points))]


@pytest.mark.parametrize(("q", "m", "n", "count"), [(2, 2, 2, 5), (2, 3, 2, 3), (3, 2, 2, 3), (4, 2, 2, 2)])
def test_classes_are_the_orbits(q, m, n, count):
    cell = Cell(q, m, n, 1)
    moves, orbits = elementary_moves(cell), nx.utils.UnionFind()
    for subset in combinations(range(cell.size), count):
        orbits.union(subset, *(tuple(sorted(move[x] for x in subset)) for move in moves))
    sizes = {orbits[min(orbit)]: len(orbit) for orbit in orbits.to_sets()}
    classes = classes_of(cell, count)
    roots = [orbits[tuple(sorted(form))] for form in classes.forms]
    assert sorted(roots) == sorted(sizes)
    assert [sizes[root] for root in roots] == classes.orbit_sizes


@given(SHAPES, st.integers(1, 5), SEEDS)
def test_a_form_is_reached_by_an_isometry_and_depends_on_the_class_alone(shape, count, seed):
    cell, random = Cell(*shape, 1), np.random.default_rng(seed)
    words, points = random.integers(cell.size, size=count), np.arange(cell.size)
    form, other = canonical_forms(cell, np.array([words, random.integers(cell.size, size=count)]))
    move = form.carry(points)
    assert sorted(move[words]) == sorted(form.words)
    assert (cell.ranks(cell.subtract(move, move[0])) == cell.ranks(points)).all()
    (again,) = canonical_forms(cell, other.carry(random.permutation(words))[None])
    assert again.words == form.words


def test_a_missing_class_is_noticed():
    pairs = classes_of(Cell(2, 3, 3, 2), 2)
    with pytest.raises(RuntimeError, match="orbit sizes add up"):
        add_one_word(replace(pairs, forms=pairs.forms[1:], orbit_sizes=pairs.orbit_sizes[1:]), Run())


@pytest.mark.parametrize(("q", "m", "k"), [(2, 5, 1), (2, 6, 1), (3, 4, 1), (4, 3, 1), (2, 3, 2), (3, 2, 2)])
def test_linear_classes_are_the_orbits(q, m, k):
    space = rm.RankSpace(q, m, k)
    alpha, p = q, space._field.p

    def power(x):
        return x if not x else space._field.integer(space._field.element(x) ** p)

    moves = [lambda v: (*v[1:], v[0]), lambda v: (space.scale(alpha, v)[0], *v[1:]), lambda v: map(power, v)]
    moves += [lambda v: space.add(v, (v[1], 0))] * (k == 2)
    vectors = list(product(range(q**m), repeat=k))
    tables = [{v: tuple(move(v)) for v in vectors} for move in moves]
    sums = {(u, v): space.add(u, v) for u in vectors for v in vectors}
    lines = {v: [space.scale(a, v) for a in range(q)] for v in vectors}

    def extend(subspace, v):
        return frozenset(sums[u, w] for u in subspace for w in lines[v])

    orbits, level = nx.utils.UnionFind(), {frozenset(vectors[:1])}
    for _ in range(4):
        level = {extend(subspace, v) for subspace in level for v in vectors if v not in subspace}
        for subspace in level:
            if rm.LinearCode(space, sorted(subspace)).dimension == k:
                orbits.union(subspace, *(frozenset(map(table.get, subspace)) for table in tables))
    roots = []
    for basis in Systems(q, m, k).classes(4, Run()):
        subspace = frozenset(vectors[:1])
        for column in basis:
            subspace = extend(subspace, tuple(column // q ** (m * i) % q**m for i in range(k)))
        roots.append(orbits[subspace])
    assert len(set(roots)) == len(roots) == len(list(orbits.to_sets()))
