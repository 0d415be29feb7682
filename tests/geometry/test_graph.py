import subprocess
import sys
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import sympy

import rankmetric as rm
from rankmetric import geometry
from rankmetric.geometry import _cross_check
from rankmetric.geometry._census import Census


@pytest.mark.parametrize(
    "space", [(2, 2, 2), (2, 3, 2), (2, 3, 3), (3, 2, 2), (4, 2, 2), (2, 4, 3), (2, 2, 3), (9, 2, 1)]
)
def test_the_formulas_agree_with_the_graph(space):
    result = geometry.cross_check(*space)
    assert result, result
    assert result.whole_graph == (space != (2, 4, 3))
    balls = [item for item in result.comparisons if item.quantity == "ball_intersection"]
    assert len(balls) == (min(space[1:]) + 1) ** 3


def off_by_one(value):
    """Return a copy whose last number is one too large."""
    if isinstance(value, list | tuple):
        return type(value)([*value[:-1], off_by_one(value[-1])])
    if isinstance(value, sympy.MatrixBase | sympy.NDimArray):
        return type(value)(off_by_one(value.tolist()))
    return value + 1


@pytest.mark.parametrize("name", _cross_check._FORMULAS)
def test_a_perturbed_formula_is_caught(name):
    result = geometry.cross_check(2, 2, 2, **{name: lambda *args: off_by_one(getattr(geometry, name)(*args))})
    assert not result
    assert all(name[:8] in item.quantity for item in result.mismatches)
    assert "on the graph and" in repr(result)


def test_one_wrong_entry_is_named():
    def formula(*args):
        return rm.intersection_number(*args) + (args[3:] == (2, 1, 2))

    [mismatch] = geometry.cross_check(3, 2, 2, intersection_number=formula).mismatches
    assert (mismatch.indices, mismatch.formula - mismatch.counted) == ((2, 1, 2), 1)


def test_the_census_sees_a_graph_that_is_not_distance_regular():
    assert Census(nx.circular_ladder_graph(5)).intersection_array() is None
    petersen = Census(nx.petersen_graph())
    assert petersen.intersection_array() == ([3, 2], [1, 1])
    assert (petersen.eigenvalues, petersen.multiplicities()) == ([3, 1, -2], [1, 5, 4])
    assert petersen.first_eigenmatrix() != petersen.second_eigenmatrix()
    assert petersen.krein_parameters()[1, 1, 1] == sympy.Rational(20, 9)


@pytest.mark.parametrize("space", [(2, 2, 3), (3, 2, 2), (4, 2, 2)])
def test_edges_join_the_vectors_at_that_rank_distance(space):
    vectors = rm.RankSpace(*space)
    graphs = {distance: rm.rank_graph(*space, distance=distance) for distance in (1, 2, 3)}
    for x, y in combinations(list(graphs[1])[::3], 2):
        assert [d for d, graph in graphs.items() if graph.has_edge(x, y)] == [vectors.distance(x, y)]


@pytest.mark.parametrize("order", [8, 9])
def test_ranks_over_fields_that_are_not_prime(order):
    vectors = rm.RankSpace(order, 2, 2)
    ranks = rm.rank_graph(order, 2, 2, distance=3).nodes(data="rank")
    assert all(vectors.rank(vertex) == rank for vertex, rank in list(ranks)[::7])


@pytest.mark.parametrize("distance", [1, 2])
def test_the_spectrum_agrees_with_numpy(distance):
    found = np.linalg.eigvalsh(nx.to_numpy_array(rm.rank_graph(3, 2, 2, distance)))
    column = [int(value) for value in geometry.eigenmatrices(3, 2, 2)[0][:, distance]]
    expected = np.repeat(column, [int(count) for count in geometry.multiplicities(3, 2, 2)])
    assert found == pytest.approx(np.sort(expected))


def test_large_and_bad_graphs_are_refused():
    with pytest.raises(rm.LimitError, match=r"2\^1000000000000 vertices; the limit is 65536"):
        rm.rank_graph(2, 10**6, 10**6)
    with pytest.raises(rm.LimitError, match="65536 vertices and 7372800 edges"):
        geometry.cross_check(2, 4, 4)
    with pytest.raises(ValueError, match="prime power"):
        rm.rank_graph(6, 2, 2)
    with pytest.raises(ValueError, match="distance must be at least 1"):
        rm.rank_graph(2, 2, 2, distance=0)
    with pytest.raises(ValueError, match="did you mean 'ball_volume'"):
        geometry.cross_check(2, 2, 2, ball_volumes=rm.ball_volume)


def test_only_the_graph_loads_networkx():
    script = "import sys; from rankmetric.geometry import *; print({'networkx', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
