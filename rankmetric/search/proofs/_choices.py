"""Choose one option for each word so that no point is missed by them all."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from rankmetric._jit import kernel
from rankmetric.search._packed import Words
from rankmetric.search.proofs._cell import Flags
from rankmetric.search.proofs._run import Run

Bits = NDArray[np.uint64]
STEPS_PER_TICK = 2**20


def pack(flags: Flags) -> Bits:
    """Pack the last axis, whose length must be a multiple of 64."""
    return np.ascontiguousarray(np.packbits(flags, axis=-1)).view(np.uint64)


@kernel()
def _advance(
    misses: Bits, ends: Words, hopeless: Bits, left: Bits, choice: Words, level: int
) -> tuple[int, bool]:
    """Backtrack to the next cover, the end (level -1) or a pause; ``choice`` and ``left`` keep the state."""
    for _ in range(STEPS_PER_TICK):
        choice[level] += 1
        option = choice[level]
        if option == ends[level + 1]:
            level -= 1
            if level < 0:
                break
            continue
        for w in range(misses.shape[1]):
            if left[level, w] & misses[option, w] & hopeless[level + 1, w]:
                break
        else:
            if level == len(choice) - 1:
                return level, True
            for w in range(misses.shape[1]):
                left[level + 1, w] = left[level, w] & misses[option, w]
            level += 1
            choice[level] = ends[level] - 1
    return level, False


def covering_choices(misses: list[Bits], run: Run) -> Iterator[Words]:
    """Yield every choice that leaves no point; ``misses[i][k]`` is what option k of word i misses."""
    ends = np.cumsum([0, *map(len, misses)])
    table = np.concatenate(misses)
    # hopeless[i] holds the points that no option of word i, or of a later word, covers.
    always = np.bitwise_and.reduceat(table, ends[:-1])
    everything = ~np.zeros_like(always[:1])
    hopeless = np.concatenate([np.bitwise_and.accumulate(always[::-1])[::-1], everything])
    left = np.repeat(everything, len(misses), axis=0)
    choice, level = ends[:-1] - 1, 0
    while level >= 0:
        run.tick()
        level, covered = _advance(table, ends, hopeless, left, choice, level)
        if covered:
            yield choice - ends[:-1]
