"""List the covers of a small space: a set from each class, then the last words by backtracking."""

from collections.abc import Iterator
from math import comb, factorial, log10

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from rankmetric._arguments import LimitError
from rankmetric._jit import kernel
from rankmetric.search._packed import Words, add
from rankmetric.search.proofs._canonical import MAX_WORDS
from rankmetric.search.proofs._cell import MAX_LISTED_POINTS, Cell, Flags
from rankmetric.search.proofs._classes import add_one_word, single_words
from rankmetric.search.proofs._run import Run

Bits = NDArray[np.uint64]
MAX_FIELD_ORDER = 16
MAX_CLASSES = 30_000
MAX_SUCCESSORS = 2**27
MAX_UNTIMED_DIGITS = 15
# The last two words are sieved on this many holes, in blocks of candidates that fit the fastest cache.
SIEVE_HOLES = 128
SIEVE_ROWS = 24
BLOCK_WORDS = 32
BLOCK = 64 * BLOCK_WORDS


@kernel()
def _sieve_tables(holes: Words, candidates: Words, outside: Flags, p: int) -> tuple[Bits, Bits, NDArray]:
    """Return who covers each hole, the holes that each candidate misses, and the first of those."""
    covering = np.zeros((-(-len(candidates) // BLOCK), SIEVE_HOLES + 1, BLOCK_WORDS), np.uint64)
    missed = np.zeros((len(candidates), SIEVE_HOLES // 64), np.uint64)
    rows = np.full((len(candidates), SIEVE_ROWS), SIEVE_HOLES, np.uint8)
    for i in range(len(candidates)):
        for part in range(SIEVE_HOLES // 64):
            mask = np.uint64(0)
            for h in range(min(64, len(holes) - 64 * part)):
                difference = np.uint64(add(holes[np.uint64(64 * part + h)], p - 1, candidates[i], p))
                mask |= np.uint64(outside[difference]) << np.uint64(h)
            missed[i, part] = mask
    for start in range(0, len(candidates), 64):
        for h in range(SIEVE_HOLES):
            mask, part, shift = np.uint64(0), h // 64, np.uint64(h % 64)
            for i in range(min(64, len(candidates) - start)):
                mask |= (~missed[np.uint64(start + i), part] >> shift & np.uint64(1)) << np.uint64(i)
            covering[start // BLOCK, h, start % BLOCK // 64] = mask
        covering[start // BLOCK, SIEVE_HOLES, start % BLOCK // 64] = ~np.uint64(0)
    for i in range(len(candidates)):
        count = 0
        for part in range(SIEVE_HOLES // 64):
            mask = missed[i, part]
            while mask and count < SIEVE_ROWS:
                rows[i, count] = 64 * part + np.int64(trailing_zeros(mask))
                mask &= mask - np.uint64(1)
                count += 1
    return covering, missed, rows


@kernel()
def _pairs_in_block(
    block: int,
    covering: Bits,
    missed: Bits,
    rows: NDArray,
    holes: Words,
    words: Words,
    outside: Flags,
    p: int,
) -> list[tuple[int, int]]:
    """Return the pairs of ``words`` that cover the holes and whose second member lies in the block."""
    pairs = []
    table, alive = covering[block].ravel(), np.empty(BLOCK_WORDS, np.uint64)
    for i in range(min(len(words), (block + 1) * BLOCK)):
        anyone = np.uint64(0)
        for w in range(BLOCK_WORDS):
            partners = ~np.uint64(0)
            for r in range(SIEVE_ROWS):
                partners &= table[np.uint64(rows[i, r]) * np.uint64(BLOCK_WORDS) + np.uint64(w)]
            alive[w] = partners
            anyone |= partners
        if not anyone:
            continue
        for w in range(BLOCK_WORDS):
            partners = alive[w]
            while partners:
                j = block * BLOCK + 64 * w + np.int64(trailing_zeros(partners))
                partners &= partners - np.uint64(1)
                if not i < j < len(words) or missed[i, 0] & missed[j, 0] or missed[i, 1] & missed[j, 1]:
                    continue
                for hole in holes[SIEVE_HOLES:]:
                    if outside[add(hole, p - 1, words[i], p)] and outside[add(hole, p - 1, words[j], p)]:
                        break
                else:
                    pairs.append((words[i], words[j]))
    return pairs


@kernel()
def _cover_alone(holes: Words, candidates: Words, outside: Flags, p: int) -> Flags:
    alone = np.ones(len(candidates), np.bool_)
    for i in range(len(candidates)):
        for hole in holes:
            if outside[add(hole, p - 1, candidates[i], p)]:
                alone[i] = False
                break
    return alone


def _gains(cell: Cell, holes: Words, candidates: Words, run: Run) -> Words:
    """Return how many of the holes each candidate covers."""
    gains = np.full(len(candidates), len(holes))
    step = max(1, 2**20 // max(1, len(candidates)))
    for start in range(0, len(holes), step):
        run.tick()
        gains -= cell.misses(candidates, holes[start : start + step, None]).sum(axis=0)
    return gains


def _completions(
    cell: Cell, holes: Words, candidates: Words, room: int, run: Run, name: str
) -> Iterator[tuple]:
    """Yield sets of at most ``room`` candidates that cover the holes, every minimal one among them."""
    run.tick()
    if not len(holes):
        yield ()
    elif room > 2:
        gains = _gains(cell, holes, candidates, run)
        order = np.argsort(-gains, kind="stable")
        candidates, gains = candidates[order], gains[order]
        useful = gains >= max(1, len(holes) - gains[: room - 1].sum())
        candidates = candidates[useful]
        branches = np.flatnonzero(~cell.misses(candidates, holes[0]))

        def branch(number: int) -> Iterator[tuple]:
            word, untried = int(candidates[branches[number]]), np.delete(candidates, branches[: number + 1])
            left = cell.holes(np.array([word]), holes)
            return (
                (word, *rest) for rest in _completions(cell, left, untried, room - 1, run, f"{name} {word}")
            )

        yield from run.each(name, range(len(branches)), branch, nested=True)
    elif room:
        alone = _cover_alone(holes, candidates, cell.outside, cell.p)
        yield from zip(candidates[alone].tolist())
        if room == 2:
            candidates = candidates[~alone]
            tables = _sieve_tables(holes, candidates, cell.outside, cell.p)
            for block in range(len(tables[0])):
                run.tick()
                yield from _pairs_in_block(block, *tables, holes, candidates, cell.outside, cell.p)


def _classified_words(cell: Cell, size: int) -> int:
    """Return how many words to classify: all but two, or as many as keep the classes few."""
    count, most_sets = 1, MAX_CLASSES * cell.isometries // (cell.q - 1)
    while count < min(size - 2, MAX_WORDS) and comb(cell.size, count + 1) <= most_sets:
        count += 1
    return count


def require_listable(cell: Cell, size: int) -> None:
    if cell.q > MAX_FIELD_ORDER:
        raise LimitError(
            f"a canonical form over GF({cell.q}) takes about {cell.q}^{cell.n**2 + cell.m} steps; the limit "
            f"is q = {MAX_FIELD_ORDER}"
        )
    if cell.size > MAX_LISTED_POINTS:
        raise LimitError(
            f"a search for {size} words that cover {cell} would list {cell.q}^{cell.m * cell.n} points; "
            f"the limit is {MAX_LISTED_POINTS}"
        )


def direct_covers(cell: Cell, size: int, run: Run) -> Iterator[tuple[int, ...]]:
    """Yield covers of at most ``size`` words, at least one from each class of minimal ones of that size.

    If any cover has at most ``size`` words, some cover is yielded.
    """
    require_listable(cell, size)
    known = _classified_words(cell, size)
    branching = max(0, size - known - 2)
    starts = comb(cell.size, known) // cell.isometries + 1
    pairs = starts * cell.volume**branching // factorial(branching) * comb(cell.size, 2)
    if pairs > 10**MAX_UNTIMED_DIGITS:
        run.require_time_limit(
            f"a search for {size} words that cover {cell} may try 10^{log10(pairs):.0f} sets, past the "
            f"limit of 10^{MAX_UNTIMED_DIGITS}"
        )
    classes = single_words(cell)
    while len(classes.forms[0]) < known and len(classes.forms) * cell.size <= MAX_SUCCESSORS:
        classes = add_one_word(classes, run)
    # Neighbouring holes tend to be covered together, so the sieve takes them in a scattered order.
    points = np.random.default_rng(0).permutation(cell.size)
    name = f"{size} words on {cell}"

    def complete(item: tuple[int, tuple[int, ...]]) -> Iterator[tuple[int, ...]]:
        index, form = item
        run.tick(f"completing class {index + 1} of {len(classes.forms)}")
        holes, later = cell.holes(np.array(form), points), classes.later_points(index)
        for rest in _completions(cell, holes, later, size - len(form), run, f"{name}, class {index}"):
            yield *form, *rest

    yield from run.each(name, enumerate(classes.forms), complete)
