"""The compiled loop of ``_projections``, for q = 2 and projections with few syndromes."""

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from rankmetric._jit import kernel
from rankmetric.codes.radius._marking import mark_binary


@kernel(nogil=True)
def _project(word: np.ndarray, forms: np.ndarray) -> int:
    """Return the values of the forms on the entries, as bits: entry by entry, and form by form within."""
    packed = 0
    for column in range(len(word)):
        for row in range(len(forms)):
            bits = word[column] & forms[row]
            for shift in (32, 16, 8, 4, 2, 1):
                bits ^= bits >> shift
            packed |= (bits & 1) << column * len(forms) + row
    return packed


@kernel(nogil=True)
def _syndrome(packed: int, units: np.ndarray) -> int:
    syndrome = 0
    while packed:
        syndrome ^= units[trailing_zeros(packed)]
        packed &= packed - 1
    return syndrome


@kernel(nogil=True)
def sieve(
    batch: np.ndarray, basis: np.ndarray, leaders: np.ndarray, subspaces: np.ndarray, most_bits: int
) -> np.ndarray:
    """Flag each set of forms whose projection covers and has at most 2^most_bits syndromes."""
    rows, columns = batch.shape[1], leaders.shape[1]
    covered = np.zeros(len(batch), dtype=np.bool_)
    echelon = np.zeros(rows * columns, dtype=np.int64)
    units = np.zeros(rows * columns, dtype=np.int64)
    table = np.zeros((max(rows, columns), min(rows, columns)), dtype=np.int64)
    centres = np.zeros(len(leaders), dtype=np.int64)
    for index in range(len(batch)):
        echelon[:] = 0
        for word in basis:
            vector = _project(word, batch[index])
            while vector:
                pivot = 63 - leading_zeros(vector)
                if not echelon[pivot]:
                    echelon[pivot] = vector
                vector ^= echelon[pivot]
        bits = 0
        for place in range(rows * columns):
            if echelon[place]:
                units[place] = _syndrome(echelon[place] ^ 1 << place, units)
            else:
                units[place] = 1 << bits
                bits += 1
            if columns <= rows:
                table[place % rows, place // rows] = units[place]
            else:
                table[place // rows, place % rows] = units[place]
        if bits > most_bits:
            continue
        for i in range(len(leaders)):
            centres[i] = _syndrome(_project(leaders[i], batch[index]), units)
        bitmap = np.zeros(((1 << bits) + 63) >> 6, dtype=np.uint64)
        mark_binary(bitmap, np.int64(0), bits, table, subspaces, centres)  # type: ignore[arg-type]
        full = ~np.uint64(0) >> np.uint64(max(64 - (1 << bits), 0))
        covered[index] = True
        for word in bitmap:
            covered[index] &= word == full
    return covered
