"""Compiled rank weights of many vectors at once."""

import numpy as np

from rankmetric._cache import bounded_cache
from rankmetric._jit import kernel
from rankmetric.codes.space._digits import add
from rankmetric.codes.space._field import Field, base_field

LARGEST_TABLE_FIELD = 256
LANES = 256


def is_compiled(field: Field) -> bool:
    """Return whether :func:`batch_ranks` serves this field."""
    return field.order <= 2**64 if field.q == 2 else field.q <= LARGEST_TABLE_FIELD and field.order < 2**63


def batch_ranks(field: Field, vectors: np.ndarray) -> np.ndarray:
    """Return the rank of each row of a two-dimensional array of valid elements."""
    if field.q == 2:
        return _binary_ranks(np.ascontiguousarray(vectors, dtype=np.min_scalar_type(field.order - 1)))
    return _table_ranks(np.ascontiguousarray(vectors, dtype=np.int64), field.m, *_tables(field.q))


@bounded_cache(4)
def _tables(q: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the differences, products and inverses of GF(q)."""
    field, scalars = base_field(q), range(q)
    differences = np.array([[add(a, b, field.p, -1) for b in scalars] for a in scalars], dtype=np.uint8)
    products = np.array([field.scale(a, scalars) for a in scalars], dtype=np.uint8)
    return differences, products, (products == 1).argmax(axis=1).astype(np.uint8)


@kernel(nogil=True)
def _binary_ranks(vectors: np.ndarray) -> np.ndarray:
    """Eliminate in a block of vectors at once, without branches, so that the loops become SIMD."""
    count, n = vectors.shape
    ranks = np.zeros(count, dtype=np.int64)
    block = np.zeros((n, LANES), dtype=vectors.dtype)
    pivots = np.zeros(LANES, dtype=vectors.dtype)
    for first in range(0, count, LANES):
        lanes = min(LANES, count - first)
        for lane in range(lanes):
            for i in range(n):
                block[i, lane] = vectors[first + lane, i]
        found = ranks[first : first + lanes]
        for i in range(n):
            for lane in range(lanes):
                pivots[lane] = block[i, lane]
                found[lane] += pivots[lane] != 0
            for j in range(i + 1, n):
                row = block[j]
                for lane in range(lanes):
                    # The smaller of the two lacks the pivot's highest bit.
                    row[lane] = min(row[lane], vectors.dtype.type(row[lane] ^ pivots[lane]))
    return ranks


@kernel(nogil=True)
def _table_ranks(
    vectors: np.ndarray, m: int, differences: np.ndarray, products: np.ndarray, inverses: np.ndarray
) -> np.ndarray:
    count, n = vectors.shape
    q = len(inverses)
    ranks = np.zeros(count, dtype=np.int64)
    basis = np.zeros((m, m), dtype=np.uint8)
    column = np.zeros(m, dtype=np.uint8)
    for index in range(count):
        for place in range(m):
            basis[place, place] = 0
        for i in range(n):
            value = vectors[index, i]
            for place in range(m):
                column[place] = value % q
                value //= q
            for place in range(m):
                lead = column[place]
                if lead and not basis[place, place]:
                    for later in range(place, m):
                        basis[place, later] = products[inverses[lead], column[later]]
                    ranks[index] += 1
                    break
                if lead:
                    for later in range(place, m):
                        column[later] = differences[column[later], products[lead, basis[place, later]]]
    return ranks
