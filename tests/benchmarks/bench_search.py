"""Greedy search against the same greedy with direct counting, and two cores against one."""

from random import Random

import numpy as np
from numba import njit
from timing import best_time, report

from rankmetric.search import find_covering_code
from rankmetric.search._packed import parity_check
from rankmetric.search.finding._frame import frames
from rankmetric.search.finding._greedy import ball_of_syndromes, greedy_centres


@njit
def count_directly(members, offsets):
    """Credit each centre whose ball holds an uncovered point: the cheaper of the two loop orders."""
    counts = np.zeros(len(members), np.int32)
    for point in range(len(members)):
        if members[point]:
            for offset in offsets:
                counts[np.uint32(point) ^ offset] += 1
    return counts


class DirectCount:
    def __init__(self, ball, p):
        self.offsets = np.flatnonzero(ball).astype(np.uint32)

    def __call__(self, members):
        return count_directly(members, self.offsets)


def greedy():
    frame = frames(2, 4, 4, 2)[0]
    ball = ball_of_syndromes(frame, *parity_check(np.zeros(0, np.int64), frame.digits, 2))

    def run(*counter):
        return [greedy_centres(ball, 2, len(ball), Random(seed), *counter).tolist() for seed in range(3)]

    assert run() == run(DirectCount)
    report("greedy on (2,4,4,2)", best_time(run), best_time(lambda: run(DirectCount), 2), at_least=50)


def cores():
    """Times the whole call, with the start of the worker processes."""
    codes = []

    def run(workers):
        codes.append(find_covering_code(2, 6, 5, 3, seed=1, trials=1000, workers=workers).code)

    # A first run compiles every kernel that these trials reach, which must not count against either side.
    run(2)
    report("search on two cores", best_time(lambda: run(2), 1), best_time(lambda: run(1), 1), at_least=1.7)
    assert codes[0] == codes[1] == codes[2]


if __name__ == "__main__":
    greedy()
    cores()
