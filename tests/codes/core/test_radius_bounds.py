import json
from collections import Counter

import numpy as np
import pytest

import rankmetric as rm
from rankmetric import codes
from rankmetric.cli import main
from rankmetric.codes.core import _distances, _radius_bounds, radius_bounds
from tests.codes import brute


@pytest.mark.parametrize("shape", [(2, 3, 3), (2, 2, 4), (2, 4, 2), (3, 2, 3), (3, 3, 2), (4, 2, 2)], ids=str)
def test_every_bound_holds_against_breadth_first_search(shape):
    space, generator, tight = rm.RankSpace(*shape), np.random.default_rng(0), Counter()
    for kind in brute.KINDS * 6:
        parts = brute.random_parts(space, kind, generator)
        code, radius = codes.Code(space, *parts), brute.distances(space, brute.words(space, *parts)).max()
        lower, upper = radius_bounds(code)
        assert set(upper) == {"redundancy", "dual distance", "external distance", "initial set"}
        assert lower["sphere covering"] <= radius <= min(upper.values())
        assert code.covering_radius_bounds() == (lower["sphere covering"], min(upper.values()))
        tight.update(name for name, value in upper.items() if value == radius < min(shape[1:]))
        if code._is_span and code.size < space.size:
            dual = code.dual()
            assert upper["external distance"] == len({brute.rank(space, word) for word in dual} - {0})
            bound = min(shape[1:]) - dual.minimum_distance() + 1
            assert upper["dual distance"] == _radius_bounds.dual_distance_bound(code, [], None) == bound
    assert len(tight) == 4


def test_the_distances_of_a_union_of_cosets():
    space = rm.RankSpace(3, 2, 2)
    code = codes.Code(space, [[1, 3]], [[0, 1], [4, 4], [8, 0]])
    pairs = Counter(brute.rank(space, space.subtract(x, y)) for x in code for y in code)
    assert [3 * count for count in _distances.distance_distribution(code)] == [pairs[i] for i in range(3)]


def test_each_bound_sees_what_the_others_miss():
    # Symmetric matrices leave a triangle free, and alternating ones have a dual with half the ranks.
    space = rm.RankSpace(3, 4, 4)
    unit = np.eye(16, dtype=int).reshape(4, 4, 4, 4)
    symmetric = codes.Code(space, [(unit[i, j] + unit[j, i]) % 3 for i in range(4) for j in range(i + 1)])
    upper = radius_bounds(symmetric).upper
    assert (upper["redundancy"], upper["initial set"], upper["external distance"]) == (4, 3, 2)
    corner = codes.Code(space, [unit[i, j] for i in range(3) for j in range(3)])
    assert radius_bounds(corner).upper["initial set"] == 2 < radius_bounds(corner).upper["dual distance"]


def test_codes_too_large_to_search():
    space = rm.RankSpace(2, 31, 20)
    assert rm.GabidulinCode(space, 10).dual().covering_radius_bounds() == (10, 10)
    assert rm.LinearCode(space, rm.GabidulinCode(space, 8).generators).covering_radius_bounds() == (12, 12)
    assert codes.mrd_embedding_code(rm.RankSpace(2, 409, 300), 100).covering_radius_bounds()[1] == 100
    additive = codes.Code(space, [space.random_vector(seed=i) for i in range(320)])
    assert additive.covering_radius_bounds(limit=0) == (7, 20)
    assert additive.covering_radius_bounds()[1] <= 11


def test_the_command_prints_the_bounds_when_it_refuses(tmp_path, capsys):
    space = rm.RankSpace(2, 31, 20)
    rm.LinearCode(space, [space.random_vector(seed=i) for i in range(10)]).save(path := tmp_path / "big.json")
    assert main(["radius", str(path)]) == 2
    out, err = capsys.readouterr()
    assert (
        not out and err.count("\n") == 1 and "8 <= covering radius <= 10" in err and "initial set 10" in err
    )
    assert main(["radius", str(path), "--bounds", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["covering_radius_bounds"] == [8, 10]
