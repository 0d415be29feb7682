"""Compiled kernels that mark the images of elementary subspaces in one slice of a syndrome bitmap.

The slice holds the p^width syndromes from ``start``, a multiple of p^width. Each row of ``subspaces`` is
a basis over GF(q). The image of that subspace is spanned by the products of its basis vectors with the
rows of ``table``. An echelon basis of the image splits in two: vectors with a pivot above the slice move a
centre into it, and the others run through the points there in Gray code order. Both kernels return the
number of writes.
"""

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from rankmetric._jit import kernel

WORD_PLACES = 6
UNROLLED_PLACES = 6
HALVES = tuple(sum(1 << bit for bit in range(64) if not bit >> place & 1) for place in range(WORD_PLACES))


@kernel(nogil=True, inline="always")
def shift_word(word: np.uint64, offset: int) -> np.uint64:
    """Return the set of bits {b xor offset : b in word}, for the low six bits of ``offset``."""
    for place in range(WORD_PLACES):
        half, step = np.uint64(HALVES[place]), np.uint64(offset & 1 << place)
        word = (word & half) << step | (word & ~half) >> step
    return word


@kernel(nogil=True)
def _binary_image(basis: np.ndarray, table: np.ndarray, rows: np.ndarray) -> None:
    basis[:] = 0
    for row in rows:
        for line in range(len(table)):
            vector, rest = 0, row
            while rest:
                vector ^= table[line, trailing_zeros(rest)]
                rest &= rest - 1
            while vector:
                pivot = 63 - leading_zeros(vector)
                if not basis[pivot]:
                    basis[pivot] = vector
                vector ^= basis[pivot]


@kernel(nogil=True)
def mark_binary(
    bitmap: np.ndarray, start: int, width: int, table: np.ndarray, subspaces: np.ndarray, centres: np.ndarray
) -> int:
    """Mark in characteristic 2. Points that share a word of the bitmap go in with one write."""
    basis = np.zeros(64, dtype=np.int64)
    steps = np.zeros(65, dtype=np.uint64)
    offsets = np.zeros(1 << UNROLLED_PLACES, dtype=np.uint64)
    masks = np.zeros(64, dtype=np.uint64)
    masked, writes = np.uint64(0), 0
    for index in range(len(subspaces)):
        _binary_image(basis, table, subspaces[index])
        mask, unrolled, outer = np.uint64(1), 1, 0
        for pivot in range(width):
            if not basis[pivot]:
                continue
            if pivot < WORD_PLACES:
                mask |= shift_word(mask, basis[pivot])
            elif unrolled < len(offsets):
                for i in range(unrolled):
                    offsets[unrolled + i] = offsets[i] ^ np.uint64(basis[pivot])
                unrolled *= 2
            else:
                steps[outer] = basis[pivot]
                outer += 1
        if mask != masked:
            masked = mask
            for offset in range(64):
                masks[offset] = shift_word(mask, offset)
        for centre in centres:
            first = centre ^ start
            while first >> width and basis[63 - leading_zeros(first)]:
                first ^= basis[63 - leading_zeros(first)]
            if first >> width:
                continue
            corner = np.uint64(first)
            for count in range(1, (1 << outer) + 1):
                for i in range(unrolled):
                    point = corner ^ offsets[i]
                    bitmap[point >> np.uint64(6)] |= masks[point & np.uint64(63)]
                corner ^= steps[trailing_zeros(count)]
            writes += unrolled << outer
    return writes


@kernel(nogil=True)
def _reduce(vector: np.ndarray, basis: np.ndarray, lowest: int, p: int) -> int:
    """Clear the digits from the top down to ``lowest``. Return the first that stays, or -1."""
    for pivot in range(len(vector) - 1, lowest - 1, -1):
        if vector[pivot]:
            if not basis[pivot, pivot]:
                return pivot
            factor = p - vector[pivot]
            for place in range(pivot + 1):
                vector[place] = (vector[place] + factor * basis[pivot, place]) % p
    return -1


@kernel(nogil=True)
def _odd_image(basis: np.ndarray, table: np.ndarray, rows: np.ndarray, p: int) -> None:
    vector = np.zeros(len(basis), dtype=np.int64)
    basis[:] = 0
    for row in rows:
        for line in range(len(table)):
            vector[:] = 0
            rest = row
            for column in range(table.shape[1]):
                factor, rest = rest % p, rest // p
                if factor:
                    for place in range(len(vector)):
                        vector[place] = (vector[place] + factor * table[line, column, place]) % p
            pivot = _reduce(vector, basis, 0, p)
            if pivot >= 0:
                inverse, square, exponent = 1, vector[pivot], p - 2
                while exponent:
                    inverse = inverse * square % p if exponent & 1 else inverse
                    square, exponent = square * square % p, exponent >> 1
                for place in range(pivot + 1):
                    basis[pivot, place] = vector[place] * inverse % p


@kernel(nogil=True)
def mark_odd(
    bitmap: np.ndarray,
    start: int,
    width: int,
    table: np.ndarray,
    subspaces: np.ndarray,
    centres: np.ndarray,
    p: int,
) -> int:
    """Mark in odd characteristic p < 2^31. The last axis of ``table`` holds the digits of a syndrome."""
    digits = table.shape[2]
    basis = np.zeros((digits, digits), dtype=np.int64)
    vector = np.zeros(digits, dtype=np.int64)
    pivots = np.zeros(digits, dtype=np.int64)
    counter = np.zeros(digits + 1, dtype=np.int64)
    writes = 0
    for index in range(len(subspaces)):
        _odd_image(basis, table, subspaces[index], p)
        free = 0
        for pivot in range(width):
            if basis[pivot, pivot]:
                pivots[free] = pivot
                free += 1
        for centre in centres:
            left, right = centre, start
            for place in range(digits):
                vector[place] = (left - right) % p
                left, right = left // p, right // p
            if _reduce(vector, basis, width, p) >= 0:
                continue
            point = 0
            for place in range(width - 1, -1, -1):
                point = point * p + vector[place]
            counter[:] = 0
            while True:
                bitmap[point >> 6] |= np.uint64(1) << np.uint64(point & 63)
                writes += 1
                step = 0
                while step < free and counter[step] == p - 1:
                    counter[step] = 0
                    step += 1
                if step == free:
                    break
                counter[step] += 1
                pivot, weight = pivots[step], 1
                for place in range(pivot + 1):
                    digit = vector[place] + basis[pivot, place]
                    digit -= p if digit >= p else 0
                    point += (digit - vector[place]) * weight
                    vector[place] = digit
                    weight *= p
    return writes
