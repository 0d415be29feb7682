"""The plans for a zero corner against the bitmap of syndromes, which knows nothing of the shape."""

from random import Random

import numpy as np
import pytest

import rankmetric as rm
from rankmetric.codes.radius import _corners
from rankmetric.codes.radius._running import Options


def shaped_code(q, d, c, u, e, dimension, cosets, rng):
    """Return a random code of the words [[M, a], [0, s]], with its rows and columns shuffled."""
    rows, columns = rng.sample(range(d + u), d + u), rng.sample(range(c + e), c + e)

    def vector(matrix):
        return (q ** np.arange(d + u) @ matrix[rows][:, columns]).tolist()

    def word():
        matrix = np.array([[rng.randrange(q) for _ in columns] for _ in rows])
        matrix[d:, :c] = 0
        return vector(matrix)

    units = np.eye((d + u) * (c + e), dtype=int).reshape(-1, d + u, c + e)
    free = [vector(unit) for unit in units if unit[:d, c:].any()]
    generators = free + [word() for _ in range(dimension)]
    return rm.codes.Code(rm.RankSpace(q, d + u, c + e), generators, [word() for _ in range(cosets)])


@pytest.mark.parametrize(("q", "longest"), [(2, 5), (3, 4), (4, 3), (5, 3), (9, 2)])
def test_every_plan_agrees_with_the_syndromes(q, longest):
    rng, verdicts = Random(q), []
    for _ in range(12):
        m, n = rng.randint(2, longest), rng.randint(2, longest)
        u, e = rng.randint(1, min(2, m - 1)), rng.randint(0, min(2, n - 1))
        code = shaped_code(q, m - u, n - e, u, e, rng.randrange(5), rng.randint(1, 30), rng)
        code = rng.choice([code, code.transpose()])
        for rho in range(min(m, n)):
            covers = code.covers(rho, method="syndromes")
            for plan in _corners.candidates(code, rho, Options()):
                hole = plan.find_hole(None, 1, Options())
                assert (hole is None) == covers
                assert hole is None or code.distance(hole) > rho
                verdicts.append(covers)
    assert verdicts.count(True) > 2 and verdicts.count(False) > 2
