"""The covering radius of a random [7, 3] code over GF(2^8), beside a bare loop of as many bitmap writes."""

import os
import resource
import sys
import tempfile

import numpy as np
from timing import best_time, report

import rankmetric as rm
from rankmetric.codes.radius._syndromes import SyndromeMap

POINTS = (256**4 - 1) // 255


def bare_loop(bitmap, writes):
    """Set scattered bits: an odd stride is the least work that still leaves the first-level cache."""
    point = np.uint64(0)
    for _ in range(writes):
        point = (point + np.uint64(0x9E3779)) & np.uint64(2**24 - 1)
        bitmap[point >> np.uint64(6)] |= np.uint64(1) << (point & np.uint64(63))


def count_writes(job):
    counts, mark = [], SyndromeMap.mark

    def counting(*args):
        counts.append(mark(*args))
        return counts[-1]

    SyndromeMap.mark = counting
    job()
    SyndromeMap.mark = mark
    return sum(counts)


def main():
    from numba import njit  # After the cache folder is set.

    small = rm.LinearCode(rm.RankSpace(2, 3, 3), [[1, 2, 4]])
    print(f"compile time: {best_time(small.coset_distribution, 1):.2f} s")
    space = rm.RankSpace(2, 8, 7)
    rows = [space.random_vector(seed=seed) for seed in range(3)]

    def radius(threads):
        return rm.LinearCode(space, rows).covering_radius(threads=threads)

    writes = count_writes(lambda: radius(1))
    print(f"radius {radius(1)}, {POINTS:,} projective syndromes, {writes:,} writes")
    loop, bitmap = njit(bare_loop), np.zeros(POINTS // 64 + 1, dtype=np.uint64)
    loop(bitmap, 1)
    baseline = best_time(lambda: loop(bitmap, writes), 5)
    report("covering radius, one core", best_time(lambda: radius(1), 5), baseline, at_most=3)
    report("covering radius, all cores", best_time(lambda: radius(0), 5), baseline, at_most=3)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"peak memory: {peak / 1e6:.0f} MB (target under 500): {'met' if peak < 5e8 else 'MISSED'}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["NUMBA_CACHE_DIR"]:
        main()
