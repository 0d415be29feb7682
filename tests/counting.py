"""Counts over whole small spaces, by a search that uses no formula and no code of the package."""

from functools import cache
from types import SimpleNamespace

import numpy as np

from tests.codes import brute


@cache
def ranks(q, m, n):
    """Return the rank of every m x n matrix. Column 0 holds the highest m base-q digits of an index."""
    # Only multiplication by GF(q) is used, for which any monic modulus does.
    return brute.distances(SimpleNamespace(q=q, m=m, n=n, modulus=(0,) * m + (1,)), [0])


def distances_from(q, m, n, word):
    everything = np.arange(q ** (m * n))
    return ranks(q, m, n)[everything ^ word if q % 2 == 0 else brute.add(q, everything, word, -1)]


def holes(q, m, n, rho, words):
    uncovered = np.ones(q ** (m * n), dtype=bool)
    for word in words:
        uncovered &= distances_from(q, m, n, int(word)) > rho
    return int(uncovered.sum())


def greedy_code(q, m, n, rho):
    """Return a covering code in which each word in turn covers the most that is left."""
    balls = np.array([distances_from(q, m, n, word) <= rho for word in range(q ** (m * n))])
    uncovered, words = np.ones(len(balls), dtype=bool), []
    while uncovered.any():
        words.append(int(np.count_nonzero(balls[:, uncovered], axis=1).argmax()))
        uncovered &= ~balls[words[-1]]
    return words
