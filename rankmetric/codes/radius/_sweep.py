"""Cover the syndrome space one slice at a time, each in a bitmap of its own."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rankmetric.codes.radius._running import Options, Progress, running
from rankmetric.codes.radius._syndromes import MAX_CHARACTERISTIC, MAX_SYNDROMES
from rankmetric.codes.space._grassmannian import subspace_blocks, subspace_count

if TYPE_CHECKING:
    from rankmetric.codes.core._code import Code

FIRST_LEVEL_CACHE_BITS = 2**18
WRITES_PER_SETUP_STEP = 32
FILLING_DENSITY = 32  # Random marks fill a slice after about ln(size) writes a point.
STEPS_PER_ODD_WRITE = 12
STEPS_PER_SLICE = 30_000
STEPS_PER_CALL = (2**18, 2**27)
FULL_WORD = np.uint64(2**64 - 1)


class Slice(NamedTuple):
    """The p^width syndromes from ``start``, each standing for ``weight`` scalar multiples."""

    start: int
    width: int
    weight: int


class Outcome(NamedTuple):
    """What a slice leaves uncovered, counted with its weight, and the first such syndrome."""

    uncovered: int
    hole: int | None
    writes: int


class Sweep:
    """The plan for one code and one radius. Making it is cheap at any size."""

    def __init__(self, code: "Code", rho: int, options: Options) -> None:
        home, space = code.space._field, code.space
        self.code, self.rho, self.options, self.p = code, rho, options, home.p
        self.digits = space._digits - code._prime_dimension
        self.short, long = sorted((space.m, space.n))
        self.subspaces = subspace_count(space.q, self.short, rho)
        self.centres = code._coset_count
        self.generators = home.e * long * rho
        # A linear code is as far from a vector as from its multiples: only a leading 1 needs a look.
        self.unit = code._scalar_degree if code._is_span and self.p**code._scalar_degree > 2 else 0
        self.widest = max(self.digits - self.unit, 0)
        self.points = (
            (self.p**self.digits - 1) // (self.p**self.unit - 1) if self.unit else self.p**self.digits
        )
        self.is_possible = (
            max(self.p**self.digits, space.q**self.short) <= MAX_SYNDROMES and self.p < MAX_CHARACTERISTIC
        )
        self.width = self._choose_width()

    def setup_steps(self) -> int:
        """The steps that one subspace costs in one slice, before any write."""
        steps = 64 + self.generators * (self.short + self.digits) + self.centres * 8
        return steps if self.p == 2 else steps * self.digits

    def writes(self, points: int) -> int:
        """The writes that one subspace makes among so many points, if its image is as large as can be."""
        codimension = max(self.digits - self.generators, 0)
        marks = self.centres * points // self.p**codimension
        return marks >> max(6 - codimension, 0) if self.p == 2 else marks * STEPS_PER_ODD_WRITE

    def _choose_width(self) -> int:
        """Narrow slices stay in the cache and fill up early, but each one repeats the set-up."""
        most_points = max(64, 8 * self.options.memory // self.options.threads)
        width = 0
        while width < self.widest and self.p ** (width + 1) <= most_points:
            pays = self.writes(self.p**width) >= WRITES_PER_SETUP_STEP * self.setup_steps()
            if self.p**width >= FIRST_LEVEL_CACHE_BITS and (pays or width + 3 >= self.widest):
                break
            width += 1
        return width

    @property
    def cost(self) -> int:
        """The estimated steps of a whole sweep. A step is about one write to the bitmap."""
        slices = self.points // self.p**self.width + 1
        codimension = max(self.digits - self.generators, 0)
        needed = min(self.subspaces, FILLING_DENSITY * self.p**codimension // self.centres + 1)
        steps = needed * (self.writes(self.points) + slices * self.setup_steps())
        return steps + self.points // 16 + slices * STEPS_PER_SLICE

    def slices(self) -> Iterator[Slice]:
        p, unit = self.p, self.unit
        if unit:
            regions = [Slice(p**width, width, p**unit - 1) for width in range(0, self.digits, unit)]
        else:
            regions = [Slice(0, self.digits, 1)]
        for start, width, weight in regions:
            part = min(width, self.width)
            for first in range(start, start + p**width, p**part):
                yield Slice(first, part, weight)

    def outcomes(self) -> AbstractContextManager[Iterator[Outcome]]:
        """Return a context that gives the outcome of each slice, in order."""
        syndromes = self.code._syndromes
        centres = np.array([syndromes(word) for word in self.code._leaders], dtype=np.int64)
        syndromes.mark(np.zeros(1, np.uint64), 0, 0, np.zeros((0, 0), np.int64), centres)  # Compile first.
        progress = Progress(f"radius {self.rho}", self.points, bool(self.options.progress))

        def work(part: Slice, stop: threading.Event) -> Outcome:
            outcome = self._cover(part, centres, stop)
            progress.done += self.p**part.width
            return outcome

        return running(work, self.slices(), self.cost, self.options.threads, progress)

    def _batches(self, points: int, centres: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Split the marking into calls long enough to pay for a look at the bitmap, and short for Ctrl-C."""
        steps = min(max(points // 2, STEPS_PER_CALL[0]), STEPS_PER_CALL[1])
        each = self.writes(points) + self.setup_steps()
        subspaces, some = max(steps // each, 1), max(len(centres) * steps // each, 1)
        for block in subspace_blocks(self.code.space.q, self.short, self.rho):
            for i in range(0, len(block), subspaces):
                for j in range(0, len(centres), some):
                    yield block[i : i + subspaces], centres[j : j + some]

    def _cover(self, part: Slice, centres: np.ndarray, stop: threading.Event) -> Outcome:
        points = self.p**part.width
        bitmap = np.zeros(-(-points // 64), dtype=np.uint64)
        if points % 64:
            bitmap[-1] = FULL_WORD << np.uint64(points % 64)
        writes = gap = 0
        for subspaces, some in self._batches(points, centres):
            writes += self.code._syndromes.mark(bitmap, part.start, part.width, subspaces, some)
            if bitmap[gap] == FULL_WORD:
                # The emptiest word is the likeliest to spare the next scan.
                gap = int(bitmap.argmin())
                if bitmap[gap] == FULL_WORD:
                    return Outcome(0, None, writes)
            if stop.is_set():
                break
        uncovered = 64 * len(bitmap) - int(np.bitwise_count(bitmap).sum(dtype=np.int64))
        gap = int((bitmap != FULL_WORD).argmax())
        gaps = int(~bitmap[gap])
        hole = part.start + 64 * gap + (gaps & -gaps).bit_length() - 1
        return Outcome(uncovered * part.weight, hole, writes)
