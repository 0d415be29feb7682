"""The lemmas of the paper that no bound states on its own, by counting."""

import numpy as np
import pytest

import rankmetric as rm
from tests.counting import distances_from, greedy_code, ranks


@pytest.mark.parametrize("space", [(2, 3, 2), (2, 3, 3), (3, 2, 2), (4, 2, 2)])
def test_lemma_6_an_intersection_depends_only_on_the_distance(space):
    weights, radii = ranks(*space), range(space[2] + 1)
    for centre, distance in enumerate(weights):
        other = distances_from(*space, centre)
        counted = [np.count_nonzero((weights <= r) & (other <= s)) for r in radii for s in radii]
        assert counted == [rm.ball_intersection(*space, r, s, distance) for r in radii for s in radii]


@pytest.mark.parametrize("cell", [(2, 3, 2, 1), (2, 3, 3, 1), (2, 3, 3, 2), (3, 2, 2, 1), (4, 2, 2, 1)])
def test_lemmas_8_and_12_and_corollary_4_by_counting(cell):
    q, m, n, rho = cell
    words = greedy_code(*cell)
    distances = np.array([distances_from(q, m, n, word) for word in words])
    covers = np.count_nonzero(distances <= rho, axis=0)
    deep = distances.min(axis=0) == rho
    near = np.array([distances_from(q, m, n, word) <= 1 for word in range(len(covers))])
    excess = (near @ (covers - 1))[deep & (covers == 1)]

    stated = rm.bounds.excess.statement
    [epsilon] = (part for symbol, part in stated.parts.items() if symbol.name == "epsilon")
    assert excess.min() >= rm.symbolic.evaluate(epsilon, q=q, m=m, n=n, rho=rho)
    if rho == n - 1:
        points = [rm.qbinomial(k, 1, q) for k in (n, n - 1)]
        assert set(excess) == {q ** (n - 1) * (points[0] * len(words) - q**m - points[1])}
    most = rm.ball_volume(q, m, n, 1) - q ** (rho - 1) * rm.qbinomial(rho, 1, q)
    assert np.count_nonzero(near[covers > 1] & deep, axis=1).max() <= most


@pytest.mark.parametrize("q", [2, 3])
def test_lemma_10_embedding_matches_the_elementary_subspaces(q):
    small, large = rm.RankSpace(q, 2, 3), rm.RankSpace(q, 3, 3)
    for dimension in (1, 2):
        targets, matched = list(large.elementary_subspaces(dimension)), []
        for subspace in small.elementary_subspaces(dimension):
            image = list(rm.codes.embed(rm.LinearCode(small, subspace.basis), large.m))
            [target] = (target for target in targets if all(word in target for word in image))
            matched.append(target)
        assert set(matched) == set(targets) and len(matched) == len(targets)
