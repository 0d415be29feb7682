"""The compiled depth-first search of ``_columns``. Its whole state is in arrays, so it can pause."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from rankmetric._jit import kernel
from rankmetric.codes.radius._marking import shift_word

FOUND, EXHAUSTED, PAUSED = range(3)


@kernel(nogil=True)
def advance(
    words: np.ndarray,
    multiples: np.ndarray,
    choices: np.ndarray,
    spans: np.ndarray,
    slack: np.ndarray,
    untried: np.ndarray,
    vector: np.ndarray,
    depth: int,
    most_updates: int,
) -> tuple[int, int, int]:
    """Search on from ``depth``, -1 at first. Return the status, the depth and the spans updated.

    ``spans[j, c]`` is the span of the first j columns of ``vector`` minus codeword c, ``slack[j, c]`` the
    dependent columns that c may still have, and ``untried[j]`` the values left for column j.
    """
    n, count, size = spans.shape
    updates = 0
    if depth < 0:
        depth = 0
        for c in range(count):
            if slack[0, c] == 0:
                untried[0, words[0, c] >> 6] &= ~(np.uint64(1) << np.uint64(words[0, c] & 63))
    while updates < most_updates:
        at = 0
        while at < size and not untried[depth, at]:
            at += 1
        if at == size:
            depth -= 1
            if depth < 0:
                return EXHAUSTED, depth, updates
            continue
        vector[depth] = value = 64 * at + np.int64(trailing_zeros(untried[depth, at]))
        untried[depth, at] &= untried[depth, at] - np.uint64(1)
        if depth == n - 1:
            return FOUND, depth, updates
        below = depth + 1
        for i in range(size):
            untried[below, i] = choices[below, i]
        left = np.uint64(1)
        for c in range(count):
            updates += 1
            column = value ^ words[depth, c]
            dependent = np.int64(spans[depth, c, column >> 6] >> np.uint64(column & 63) & np.uint64(1))
            slack[below, c] = slack[depth, c] - dependent
            if slack[below, c] and below == n - 1:
                continue
            for i in range(size):
                moved = shift_word(spans[depth, c, i ^ column >> 6], column)
                spans[below, c, i] = spans[depth, c, i] | moved
            for line in range(1, len(multiples)):
                step = multiples[line, column]
                for i in range(size):
                    spans[below, c, i] |= shift_word(spans[below, c, i ^ step >> 6], step)
            if slack[below, c] == 0:
                step, left = words[below, c], np.uint64(0)
                for i in range(size):
                    untried[below, i] &= ~shift_word(spans[below, c, i ^ step >> 6], step)
                    left |= untried[below, i]
                if not left:
                    break
        if left:
            depth = below
    return PAUSED, depth, updates
