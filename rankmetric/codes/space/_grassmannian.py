"""The subspaces of GF(q)^n of one dimension, and counts of them in plain integers."""

from collections.abc import Iterator
from itertools import combinations, product
from math import prod

import numpy as np

from rankmetric._cache import bounded_cache

BLOCK = 1 << 16
MOST_KEPT = 1 << 20


def subspace_count(q: int, n: int, k: int) -> int:
    """Return the Gaussian binomial. The symbolic layer has it too, but at the price of importing SymPy."""
    if not 0 <= k <= n:
        return 0
    k = min(k, n - k)
    return prod(q ** (n - i) - 1 for i in range(k)) // prod(q ** (i + 1) - 1 for i in range(k))


def ball_size(q: int, m: int, n: int, rho: int) -> int:
    """Return the number of m by n matrices of rank at most rho."""
    total = sphere = 1
    for u in range(min(rho, m, n)):
        sphere = sphere * (q ** (n - u) - 1) * (q**m - q**u) // (q ** (u + 1) - 1)
        total += sphere
    return total


def _shapes(n: int, k: int) -> Iterator[tuple[tuple[int, ...], list[tuple[int, int]]]]:
    """Yield the pivots of each reduced echelon shape, and its free entries as (row, place)."""
    for pivots in combinations(reversed(range(n)), k):
        yield pivots, [(row, i) for row, pivot in enumerate(pivots) for i in range(pivot) if i not in pivots]


def subspaces(q: int, n: int, k: int) -> Iterator[list[int]]:
    """Yield the reduced basis of each subspace. A row is an integer with n digits in base q."""
    for pivots, free in _shapes(n, k):
        for values in product(range(q), repeat=len(free)):
            rows = [q**pivot for pivot in pivots]
            for (row, place), value in zip(free, values, strict=True):
                rows[row] += value * q**place
            yield rows


def subspace_blocks(q: int, n: int, k: int) -> Iterator[np.ndarray]:
    """Yield the same bases as arrays with k columns. Needs q^n < 2^63."""
    if subspace_count(q, n, k) <= MOST_KEPT:
        yield _shuffled(q, n, k)
    else:
        yield from _blocks(q, n, k)


def _blocks(q: int, n: int, k: int) -> Iterator[np.ndarray]:
    for pivots, free in _shapes(n, k):
        count = q ** len(free)
        for first in range(0, count, BLOCK):
            index = np.arange(first, min(first + BLOCK, count), dtype=np.int64)
            rows = np.tile(np.array([q**pivot for pivot in pivots], dtype=np.int64), (len(index), 1))
            for row, place in free:
                index, value = np.divmod(index, q)
                rows[:, row] += value * q**place
            yield rows


@bounded_cache(128)
def _shuffled(q: int, n: int, k: int) -> np.ndarray:
    """Neighbours in the natural order overlap heavily, so a shuffled list fills a bitmap sooner."""
    rows = np.concatenate(list(_blocks(q, n, k)))
    return rows[np.random.default_rng(0).permutation(len(rows))]
