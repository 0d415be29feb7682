"""The compiled loops of ``_corners``.

For odd p a point is *spread*: each digit has a field of bits with room for a sum of two. The table
``folded`` takes a few such fields back to digits in base p. For p = 2 it is empty, as a sum is an
exclusive or.
"""

import numpy as np

from rankmetric._jit import kernel

FOLDED_BITS = 15


def field_bits(p: int) -> int:
    """Return the width of the field of one digit."""
    return 1 if p == 2 else (2 * p - 2).bit_length()


def folding(p: int) -> tuple[np.ndarray, int, int]:
    """Return the table, the bits that index it, and the number of its values."""
    width = field_bits(p)
    count = FOLDED_BITS // width
    fields = np.arange(1 << width * count)[:, None] >> width * np.arange(count) & (1 << width) - 1
    table = (fields % p @ p ** np.arange(count)).astype(np.int32)
    return table[: 0 if p == 2 else None], width * count, p**count


@kernel(nogil=True)
def _spread(point: int, sign: int, p: int, width: int) -> int:
    if p == 2:
        return point
    total = place = 0
    while point:
        total |= sign * point % p << place
        point, place = point // p, place + width
    return total


@kernel(nogil=True)
def spread(points: np.ndarray, p: int, width: int) -> np.ndarray:
    """Return the spread form of packed points."""
    result = np.empty(len(points), np.int64)
    for i in range(len(points)):
        result[i] = _spread(points[i], 1, p, width)
    return result


@kernel(nogil=True, inline="always")
def _sum(x: int, y: int, folded: np.ndarray, bits: int, base: int) -> np.uint64:
    if not len(folded):
        return np.uint64(x ^ y)
    rest, total, place = x + y, 0, 1
    while rest:
        total += folded[np.uint64(rest & len(folded) - 1)] * place
        rest, place = rest >> bits, place * base
    return np.uint64(total)


@kernel(nogil=True)
def mark(reached: np.ndarray, words: np.ndarray, masks: np.ndarray, shell: np.ndarray, fold: tuple) -> None:
    """Add the mask of each word to the points that differ from it by a member of the shell."""
    folded, bits, base = fold
    for i in range(len(words)):
        word, mask = words[i], masks[i]
        for step in shell:
            reached[_sum(word, step, folded, bits, base)] |= mask


@kernel(nogil=True)
def complete(
    reached: np.ndarray,
    start: int,
    stop: int,
    words: np.ndarray,
    masks: np.ndarray,
    ranks: np.ndarray,
    fold: tuple,
    p: int,
    width: int,
) -> int:
    """Go through the words for each point whose mask is not full, and return the first that stays so, or -1.

    ``masks[i, t]`` is what word i adds at rank t.
    """
    folded, bits, base = fold
    for point in range(start, stop):
        mask = reached[point]
        if not ~mask:
            continue
        opposite = _spread(point, -1, p, width)
        for i in range(len(words)):
            mask |= masks[i, ranks[_sum(words[i], opposite, folded, bits, base)]]
            if not ~mask:
                break
        reached[point] = mask
        if ~mask:
            return point
    return -1
