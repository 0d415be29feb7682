"""Covers by few words, from the covers of the matrices with one row and one column less.

Few words share a pivot: after a change of bases and a translation, the corner entry d_i of every
word is nonzero. Word i is then [[R_i + d_i g_i h_i^T, d_i g_i], [d_i h_i^T, d_i]]. If the words cover
with radius rho, their Schur complements R_i cover with radius rho - 1, and so do R_i + g_i b^T for
every b and R_i + c h_i^T for every c. The manual has the proofs.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product
from math import prod

import numpy as np

from rankmetric._arguments import LimitError
from rankmetric._jit import kernel
from rankmetric.search._packed import Words
from rankmetric.search.proofs._canonical import MAX_WORDS, canonical_forms
from rankmetric.search.proofs._cell import Cell
from rankmetric.search.proofs._choices import Bits, covering_choices, pack
from rankmetric.search.proofs._classes import symmetry_labels
from rankmetric.search.proofs._direct import direct_covers, require_listable
from rankmetric.search.proofs._run import Run

Code = tuple[int, ...]
MAX_COLUMNS = 2**8
MAX_UNTIMED_LIFTS = 2000
# A sampled point can only reject a list of words, so these numbers affect the time and never a proof.
BORDER_SAMPLES = 2**13
PAIR_SAMPLES = 2**12
BATCH = 2**16


def has_pivot(cell: Cell, size: int) -> bool:
    """Tell whether every cover by ``size`` words has a pivot. Needs n <= m."""
    return cell.rho >= 2 and size <= cell.m * (cell.q - 1) + (cell.q == 2)


def _sample_holes(cell: Cell, word: int, count: int, random: np.random.Generator) -> Words:
    """Return random points, by preference ones that ``word`` misses."""
    points = random.integers(cell.size, size=3 * count)
    return points[np.argsort(~cell.misses(np.array([word]), points), kind="stable")[:count]]


def _borders(small: Cell, code: Words, on_columns: bool, run: Run, random: np.random.Generator) -> Words:
    """Return the lists g, or h, with a zero first member, for which no sample shows a hole."""
    options = np.arange(small.height if on_columns else small.q**small.n)[:, None]
    points = _sample_holes(small, code[0], BORDER_SAMPLES, random)
    other = random.integers(1, small.q**small.n if on_columns else small.height, size=BORDER_SAMPLES)
    shifts = small.outer(options, other) if on_columns else small.outer(other, options)
    shifted = small.subtract(points, shifts)
    misses = [pack(small.misses(word, shifted if i else shifted[:1])) for i, word in enumerate(code)]
    return np.array(list(covering_choices(misses, run)), np.int64).reshape(-1, len(code))


def _bordered(cell: Cell, small: Cell, code: Words, corners: Words, g: Words, h: Words) -> Words:
    """Return the words diag(R_i, 0) + d_i (g_i, 1) (h_i, 1)^T."""
    column = cell.multiples[corners, g + small.height]
    return cell.add(cell.join(small.columns(code)), cell.outer(column, h + cell.q**small.n))


@kernel()
def _surviving_pairs(misses: Bits, first: Words, second: Words) -> Words:
    """Return the sums of a row of ``first`` and one of ``second`` whose words miss no sample together."""
    sums, count = np.empty((len(first) * len(second), first.shape[1]), np.int64), 0
    for i in range(len(first)):
        for j in range(len(second)):
            for w in range(misses.shape[1]):
                left = ~np.uint64(0)
                for k in range(first.shape[1]):
                    left &= misses[first[i, k] + second[j, k], w]
                if left:
                    break
            else:
                for k in range(first.shape[1]):
                    sums[count, k] = first[i, k] + second[j, k]
                count += 1
    return sums[:count]


def _lifts_of_one(
    cell: Cell, small: Cell, code: Words, run: Run, random: np.random.Generator
) -> Iterator[Code]:
    g, h = (_borders(small, code, on_columns, run, random) for on_columns in (True, False))
    if not len(g) or not len(h):
        return
    # A word is numbered by (i, d_i - 1, g_i, h_i).
    shape = len(code), cell.q - 1, small.height, cell.q**small.n
    owner, corner, column, row = np.unravel_index(np.arange(prod(shape)), shape)
    words = _bordered(cell, small, code[owner], corner + 1, column, row)
    used = np.flatnonzero(
        np.isin(owner * shape[2] + column, np.arange(len(code)) * shape[2] + g)
        & np.isin(owner * shape[3] + row, np.arange(len(code)) * shape[3] + h)
    )
    misses = np.zeros((len(words), PAIR_SAMPLES // 64), np.uint64)
    points = _sample_holes(cell, words[0], PAIR_SAMPLES, random)
    misses[used] = pack(cell.misses(words[used, None], points))
    step = max(1, BATCH // len(h))
    for corners in product(range(cell.q - 1), repeat=len(code) - 1):
        first = np.ravel_multi_index((np.arange(len(code)), np.array([0, *corners]), g, 0), shape)
        for start in range(0, len(g), step):
            run.tick()
            lifted = words[_surviving_pairs(misses, first[start : start + step], h)]
            yield from map(tuple, lifted.tolist())


def _lifts(cell: Cell, small: Cell, size: int, run: Run) -> Iterator[Code]:
    def lift(item: tuple[int, Code]) -> Iterator[Code]:
        number, words = item
        if cell.height > MAX_COLUMNS or cell.size >= 2**62:
            raise LimitError(
                f"lifting covers to {cell} needs {cell.q}^{cell.m} columns and {cell.q}^{cell.m * cell.n} "
                f"points; the limits are {MAX_COLUMNS} and 2^62"
            )
        if number > MAX_UNTIMED_LIFTS:
            run.require_time_limit(
                f"{size} words cover {small} in over {MAX_UNTIMED_LIFTS} ways to be lifted"
            )
        run.tick(f"lifting class {number} of the covers of {small}")
        return _lifts_of_one(cell, small, np.array(words), run, np.random.default_rng(number))

    return run.each(
        f"{size} words lifted to {cell}", enumerate(_classes_of_covers(small, size, run), 1), lift
    )


def _padded(cell: Cell, size: int, run: Run) -> Iterator[Code]:
    """Yield each cover by fewer words with one more word, which may repeat an earlier one."""
    for code in _classes_of_covers(cell, size - 1, run):
        points = np.unique(symmetry_labels(cell, code)) if size <= MAX_WORDS else np.arange(cell.size)
        yield from ((*code, point) for point in points.tolist())


def _classes_of_covers(cell: Cell, size: int, run: Run) -> Iterator[Code]:
    """Yield a list of ``size`` words, repeats allowed, from each class that covers, and perhaps others."""
    seen: set[Code] = set()
    codes = _lists_of_words(cell, size, run)
    while batch := list(islice(codes, 64)):
        run.tick()
        if size <= MAX_WORDS:
            batch = [form.words for form in canonical_forms(cell, np.array(batch))]
        for code in batch:
            if tuple(sorted(code)) not in seen:
                seen.add(tuple(sorted(code)))
                yield code
    if seen:
        run.conclude(f"classes of {size} words that cover {cell}: at most {len(seen)}")


def _lists_of_words(cell: Cell, size: int, run: Run) -> Iterator[Code]:
    if size * cell.volume < cell.size:
        return
    if has_pivot(cell, size) and cell.size > 2**16:
        yield from lifted_candidates(cell, size, run)
    else:
        require_listable(cell, size)
        yield from _padded(cell, size, run)
        yield from (code for code in direct_covers(cell, size, run) if len(code) == size)


def lifted_candidates(cell: Cell, size: int, run: Run) -> Iterator[Code]:
    """Yield lists of ``size`` words, repeats allowed, among which is one from each class that covers."""
    return _lifts(cell, replace(cell, m=cell.m - 1, n=cell.n - 1, rho=cell.rho - 1), size, run)
