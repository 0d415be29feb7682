"""Short vectors over GF(3) as two bit masks, so that the inner loops add them with no division.

The low half of a *sliced* word marks the digits that are 1, and the high half those that are 2.
"""

import numpy as np

from rankmetric._jit import kernel
from rankmetric.search._packed import Words

#: Enough for any syndrome that indexes a table of 2^22 entries.
MAX_DIGITS = 14
_LOW = 2**32 - 1
_VALUES = (
    (np.arange(2**MAX_DIGITS)[:, None] >> np.arange(MAX_DIGITS) & 1) @ 3 ** np.arange(MAX_DIGITS)
).astype(np.uint32)


@kernel()
def sliced(x: int) -> int:
    """Return the sliced form of a packed vector."""
    word, bit = 0, 1
    while x:
        if x % 3:
            word |= bit << 32 * (x % 3 - 1)
        x, bit = x // 3, bit << 1
    return word


@kernel(inline="always")
def packed(word: int) -> np.uint64:
    """Return the packed form of a sliced vector, as an index."""
    return np.uint64(_VALUES[np.uint64(word & _LOW)] + 2 * _VALUES[np.uint64(word >> 32)])


@kernel(inline="always")
def negated(word: int) -> int:
    """Return minus a sliced vector."""
    return word >> 32 | (word & _LOW) << 32


@kernel(inline="always")
def plus(x: int, y: int) -> int:
    """Return the sum of two sliced vectors."""
    differ = x | negated(y)
    differ ^= negated(differ)
    return negated(x | y) ^ differ


@kernel()
def extend_sliced_span(words: Words, count: int, vector: int) -> int:
    """Append the shifts of the first ``count`` sliced words by ``vector`` and by minus it."""
    for i in range(count):
        words[np.uint64(count + i)] = plus(words[i], vector)
    for i in range(count):
        words[np.uint64(2 * count + i)] = plus(words[i], negated(vector))
    return 3 * count
