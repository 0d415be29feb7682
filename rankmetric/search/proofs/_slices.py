"""At most 15 binary n x n matrices with radius n - 2, seen from one slice of the space.

The first n - 2 columns can be fixed so that one word alone differs from them by a matrix of lower
rank. Of the two other columns, that word leaves 42 fibres uncovered: the 3 x 2 matrices of rank 2.
Each other word covers a flat: all of the 4 fibres over a line, a quarter of each of the 16 over a
plane, or a sixteenth of all 64. The manual has the proofs.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from rankmetric.search._packed import Words, span
from rankmetric.search.proofs._cell import Cell, Flags
from rankmetric.search.proofs._choices import covering_choices, pack
from rankmetric.search.proofs._run import Run

FIBRES = Cell(2, 3, 2, 1)
SQUARES = Cell(2, 3, 3, 1)
COLUMN_PAIRS = Cell(2, 4, 2, 1)
WHOLE_FIBRE = 16
#: If every thin slice of 15 words of size 4 x 4 has this many lines, they do not cover.
ENOUGH_LINES = 10


def has_thin_slice(cell: Cell, size: int) -> bool:
    return cell.q == 2 and cell.m == cell.n == cell.rho + 2 and size < 16


def _linear_maps(dimension: int) -> list[Words]:
    """Return GL(dimension, 2), each map as the table of its values."""
    tables = (span(np.array(images) + 1, 2) for images in np.ndindex(*[2**dimension - 1] * dimension))
    return [table for table in tables if table[1:].all()]


class Slice:
    """The flats that a word can cover, as the share of each fibre, with their symmetries."""

    def __init__(self, rho: int) -> None:
        flats: dict[frozenset[int], Words] = {}
        for dimension in range(1, min(rho, 3) + 1):
            for basis in map(np.array, combinations(range(1, 8), dimension)):
                if span(basis, 2)[1:].all():
                    through_zero = span(np.concatenate([basis, 8 * basis]), 2)
                    flats |= {frozenset((through_zero ^ point).tolist()): basis for point in range(64)}
        self.flats = [np.array(sorted(flat)) for flat in flats]
        self.bases = list(flats.values())
        self.is_line = np.array([len(basis) == 1 for basis in self.bases])
        shares = np.zeros((len(flats), 64), np.int8)
        for row, flat in zip(shares, self.flats, strict=True):
            row[flat] = 4 * WHOLE_FIBRE // len(flat)
        self.shares = shares[:, FIBRES.outside]
        numbers = {row.tobytes(): number for number, row in enumerate(shares)}
        first, second = FIBRES.columns(np.arange(64))
        mixes = [np.zeros_like(first), first, second, first ^ second]
        moves = [a[mixes[b[1]]] + 8 * a[mixes[b[2]]] for a in _linear_maps(3) for b in _linear_maps(2)]
        self.symmetries = np.array([[numbers[row.tobytes()] for row in shares[:, move]] for move in moves])

    def covers(self, room: int, run: Run, most_lines: int | None = None) -> Iterator[list[int]]:
        """Yield lists of at most ``room`` flats that cover; up to symmetry, every cover contains one."""
        needs = np.full(self.shares.shape[1], WHOLE_FIBRE, np.int8)
        lines = room if most_lines is None else most_lines
        return self._covers(needs, np.ones(len(self.flats), bool), self.symmetries, room, lines, run)

    def _covers(
        self, needs: np.ndarray, allowed: Flags, group: Words, room: int, lines: int, run: Run
    ) -> Iterator[list[int]]:
        run.tick()
        total = int(needs.sum())
        if not total:
            yield []
        if not total or not room:
            return
        useful = np.minimum(self.shares, needs) * (allowed if lines else allowed & ~self.is_line)[:, None]
        gains = useful.sum(axis=1)
        # The most that the flats after each one could add, of which only so many may be lines.
        best, later_lines = gains[~self.is_line].max(initial=0), np.minimum(lines - self.is_line, room - 1)
        later = (room - 1) * best + later_lines * (gains.max() - best)
        allowed = gains >= np.maximum(1, total - later)
        options = (useful[allowed] > 0).sum(axis=0)
        fibre = np.where(needs > 0, options, len(allowed)).argmin()
        for flat in np.flatnonzero(useful[:, fibre]).tolist():
            if allowed[flat]:
                fixing = group[group[:, flat] == flat]
                left = lines - int(self.is_line[flat])
                for rest in self._covers(needs - useful[flat], allowed, fixing, room - 1, left, run):
                    yield [flat, *rest]
                allowed[group[:, flat]] = False


def slice_refutes(cell: Cell, size: int, run: Run) -> bool:
    """Tell whether the covers of the slice alone show that ``size`` words cannot cover the space."""
    thin, count = Slice(cell.rho), 0
    # A cover by lines alone ties the words together, and 14 words leave too many thin slices for that.
    is_tight = cell.rho > 1 and size <= 14
    for flats in thin.covers(size - 1, run):
        if not is_tight or thin.is_line[flats].sum() < size - 1:
            return False
        count += 1
    if count:
        run.conclude(f"{count} covers of a slice by {size} words stand for all, and each has lines alone")
    else:
        run.conclude(f"{size} words cannot cover a slice in which one alone loses rank")
    return True


def lifts_cover(thin: Slice, flats: list[int], run: Run) -> bool:
    """Tell whether words of size 4 x 4 with these flats can cover every point of the 42 fibres.

    The span of word 0 is the top digit of a column. Another word covers a coset of P x P, for a plane P.
    """
    points = np.arange(COLUMN_PAIRS.size)
    first, second = COLUMN_PAIRS.columns(points)
    fibres = first % 8 + 8 * (second % 8)
    options: dict[frozenset[int], dict[bytes, Flags]] = {}
    for basis in map(np.array, combinations(range(1, 16), 2)):
        for coset in np.unique(
            np.sort(points[:, None] ^ span(np.concatenate([basis, 16 * basis]), 2)), axis=0
        ):
            missed = FIBRES.outside[fibres] & ~np.isin(points, coset)
            options.setdefault(frozenset(fibres[coset].tolist()), {})[missed.tobytes()] = missed
    choices = [np.array(list(options[frozenset(thin.flats[flat].tolist())].values())) for flat in flats]

    def can_finish(left: Flags, rest: list[Flags]) -> bool:
        run.tick()
        if not left.any() or sum((left & ~misses).sum(axis=1).max() for misses in rest) < left.sum():
            return not left.any()
        return any(can_finish(left & missed, rest[1:]) for missed in rest[0])

    return can_finish(FIBRES.outside[fibres], choices)


def lines_refute(cell: Cell, size: int, run: Run) -> bool:
    """Tell whether these are 15 words of size 4 x 4, and no thin slice of theirs can do with few lines."""
    if (cell.n, size) != (4, 15):
        return False
    thin, count = Slice(cell.rho), 0
    for flats in thin.covers(size - 1, run, most_lines=ENOUGH_LINES - 1):
        # A shorter list would leave a word free.
        if len(flats) < size - 1 or lifts_cover(thin, flats, run):
            return False
        count += 1
    run.conclude(
        f"{count} covers of a slice by {size} words with fewer than {ENOUGH_LINES} lines stand for all, "
        "and no words have their flats and cover"
    )
    return True


def covers_over_lines(thin: Slice, lines: list[int], free: int, run: Run) -> Iterator[tuple[int, ...]]:
    """Yield the covers of the 3 x 3 matrices by zero, a word for each line, and ``free`` other words."""
    points = np.arange(SQUARES.size)
    # Four words cover a given line: its direction, followed by any of its points.
    options = [points[:1], *[points] * free, *(thin.bases[line][0] + 8 * thin.flats[line] for line in lines)]
    misses = [pack(SQUARES.misses(words[:, None], points)) for words in options]
    for choice in covering_choices(misses, run):
        yield tuple(int(words[k]) for words, k in zip(options, choice, strict=True))


def covers_through_slice(size: int, run: Run) -> Iterator[tuple[int, ...]]:
    """Yield covers of the 3 x 3 matrices with radius 1, some cover if one has ``size`` words."""
    thin, covers = Slice(1), []

    def listed() -> Iterator[list[int]]:
        for lines in thin.covers(size - 1, run):
            covers.append(lines)
            yield lines

    def complete(lines: list[int]) -> Iterator[tuple[int, ...]]:
        run.tick(f"completing cover {len(covers)} of the slice")
        return covers_over_lines(thin, lines, size - 1 - len(lines), run)

    yield from run.each(f"{size} words through a slice", listed(), complete)
    run.conclude(
        f"{len(covers)} covers of a slice by {size} words stand for all, and none extends to the space"
    )
