"""A large space takes other ways to its counts than a small one. Both must agree."""

import pytest

import rankmetric as rm
from rankmetric.geometry import _kernels


@pytest.mark.parametrize("space", [(2, 9, 7), (3, 5, 8), (4, 6, 6)])
def test_the_ways_for_large_spaces_agree_with_those_for_small_ones(space, monkeypatch):
    def counts():
        radii = range(min(space[1:]) + 1)
        touching = [(i, j, i + j, balls) for i in radii for j in radii[: -i or None] for balls in (0, 1)]
        return (
            [(_kernels.sphere_size(*space, u), _kernels.ball_volume(*space, u)) for u in range(10)],
            [_kernels.intersection.__wrapped__(*space, *each) for each in touching],
        )

    small = counts()
    monkeypatch.setattr(_kernels, "_TABLE_BITS", 0)
    assert counts() == small


def test_the_size_of_rqc_is_within_the_limits():
    assert 2 ** (16 * 702) < rm.ball_volume(2, 181, 537, 16) < 4 * 2 ** (16 * 702)
    assert rm.ball_volume(2, 512, 2048, 512) == 2 ** (2**20)
