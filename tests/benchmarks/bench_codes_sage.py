"""Rank weight, minimum distance and decoding beside Sage. Run it where Sage is installed."""

import os
import tempfile
import warnings

import numpy as np
from sage.all__sagemath_modules import GF, codes
from sage.coding.linear_rank_metric import rank_weight
from timing import best_time, report

import rankmetric as rm
from rankmetric.sage import to_sage


def rank_weights():
    space = rm.RankSpace(2, 8, 8)
    batch = np.random.default_rng(0).integers(0, 256, (10**6, 8))
    print(f"compile time, loading numba included: {best_time(lambda: space.ranks(batch[:1]), 1):.2f} s")
    ours = batch[:300].tolist()
    theirs = [to_sage(vector, space) for vector in ours]
    assert list(map(rank_weight, theirs)) == list(map(space.rank, ours)) == space.ranks(ours).tolist()
    baseline = best_time(lambda: list(map(rank_weight, theirs))) / len(theirs)
    batched = best_time(lambda: space.ranks(batch)) / len(batch)
    report("8x8 rank weight, batched", batched, baseline, at_least=10_000)
    single = best_time(lambda: list(map(space.rank, ours)), 10) / len(ours)
    report("8x8 rank weight, one call", single, baseline, at_least=100)


def minimum_distance():
    space = rm.RankSpace(2, 5, 5)
    rows = [space.random_vector(seed=seed) for seed in range(3)]
    theirs, found = codes.LinearRankMetricCode(to_sage(rows, space), GF(2)), set()
    baseline = best_time(lambda: found.add(int(theirs.minimum_distance())), 1)
    ours = best_time(lambda: found.add(rm.LinearCode(space, rows).minimum_distance()))
    assert len(found) == 1
    report("minimum distance of a [5, 3] code over GF(32)", ours, baseline, at_least=1000)


def decoding():
    space = rm.RankSpace(2, 64, 64)
    code = rm.GabidulinCode(space, 32)
    word = code.encode(space.random_vector(seed=0)[:32])
    received = space.add(word, space.random_vector(rank=16, seed=1))
    theirs, their_received = to_sage(code), to_sage(received, space)
    assert code.decode(received) == word == space.vector(theirs.decode_to_code(their_received))
    baseline = best_time(lambda: theirs.decode_to_code(their_received))
    ours = best_time(lambda: code.decode(received))
    report("decoding a [64, 32] Gabidulin code over GF(2^64)", ours, baseline, at_least=10)


if __name__ == "__main__":
    warnings.simplefilter("ignore", FutureWarning)
    with tempfile.TemporaryDirectory() as os.environ["NUMBA_CACHE_DIR"]:
        rank_weights()
        minimum_distance()
        decoding()
