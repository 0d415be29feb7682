"""Covering for a code of the words [[M, a], [0, s]] for every a, by many much smaller problems.

Write a vector as [[A, a'], [T, b]], and let T have rank r. The least rank that a choice of a leaves is

    r + rank(A - M on the kernel of T) + rank(b - s modulo the columns of T).

So the code covers exactly when, for each r, each kernel and each column space, the pairs (M, s) cover in
the sum of two ranks. A *probe* is a column space with a value of b. For one kernel, each value of A
collects a mask of the probes at which some word is near enough, and every mask must fill.
"""

import math
import threading
from collections.abc import Callable
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from rankmetric.codes.radius._blocks import Arithmetic, Blocks, as_matrices, find_blocks, rank_table
from rankmetric.codes.radius._running import Options, Progress, running
from rankmetric.codes.space._digits import Vector
from rankmetric.codes.space._grassmannian import ball_size, subspace_count, subspaces

if TYPE_CHECKING:
    from rankmetric.codes.core._code import Code

MAX_Q = 256
MAX_PAIRS = 2**18
MAX_PROBE_TABLE = 2**22
MAX_FORM_TABLE = 2**24
BYTES_PER_POINT = 10
PROBES_PER_MASK = 64
CACHED_POINTS = 2**18
STEPS_PER_CACHE_MISS = 4
STEPS_PER_ODD_LOOKUP = 3
STEPS_PER_RANK = 50
STEPS_PER_TASK = 100_000
STEPS_PER_CALL = 2**26


def candidates(code: "Code", rho: int, options: Options) -> list["Corners"]:
    """Return the plans that apply."""
    space = code.space
    if code.span != "base" or space.q > MAX_Q or max(space.m, space.n) * math.log2(space.q) > 62:
        return []
    if code._coset_count > MAX_PAIRS:
        return []
    plans = [Corners(code, rho, *split) for split in find_blocks(code)]
    return [plan for plan in plans if plan.is_possible(options.memory)]


class Corners:
    """The plan for one code and one radius. If ``transposed``, the blocks are those of the transposes."""

    def __init__(self, code: "Code", rho: int, blocks: Blocks, transposed: bool) -> None:
        self.code, self.rho, self.blocks, self.transposed = code, rho, blocks, transposed
        self.q, self.p = code.space.q, code.space._field.p
        self.over = Arithmetic(code.space)
        self.d, self.c, self.u, self.e = map(len, blocks)
        self.pairs = code.size // self.q ** (self.d * self.e)
        # Past this rank of T nothing covers, and below the first the two ranks cannot add up to enough.
        self.levels = [
            r
            for r in range(min(self.u, self.c, rho + 1), -1, -1)
            if r + min(self.d, self.c - r) + min(self.u - r, self.e) > rho
        ]
        if not self.e:
            # Without s, a larger row space of T never lowers the distance.
            del self.levels[1:]

    def _probe_count(self, r: int) -> int:
        return subspace_count(self.q, self.u, r) * self.q ** ((self.u - r) * self.e)

    def _point_count(self, r: int) -> int:
        return self.q ** (self.d * (self.c - r))

    def is_possible(self, memory: int) -> bool:
        """Tell whether the tables fit."""
        corners = min(self.pairs, self.q ** (self.u * self.e))
        return (
            self.pairs <= MAX_PAIRS
            and self.q ** (self.u * self.e) <= MAX_PROBE_TABLE
            and self.pairs * self.q**self.c <= MAX_FORM_TABLE
            and all(self._probe_count(r) * corners <= MAX_PROBE_TABLE for r in self.levels)
            and all(self._point_count(r) <= min(memory // BYTES_PER_POINT, 2**31) for r in self.levels)
        )

    def _effort(self, r: int) -> tuple[int, int]:
        """Return the lookups for one kernel and mask, were the words random, and how many ranks to mark."""
        q, left, points = self.q, self.rho - r, self._point_count(r)
        balls = [0, *(ball_size(q, self.d, self.c - r, t) for t in range(left + 1))]
        # The chance that a word covers a point at one probe, and at all, within the first so many ranks.
        chances, certain = [0.0], [0.0]
        for t in range(left + 1):
            share = ball_size(q, self.u - r, self.e, left - t) / q ** ((self.u - r) * self.e)
            chances.append(chances[-1] + (balls[t + 1] - balls[t]) / points * share)
            certain.append(balls[t + 1] / points if share == 1 else certain[-1])
        probes = min(PROBES_PER_MASK, self._probe_count(r))
        tries = min(self.pairs, math.log(3 * probes) / chances[-1]) if left >= 0 else 0
        unfinished = [
            min(probes * math.exp(-self.pairs * one), math.exp(-self.pairs * every))
            for one, every in zip(chances, certain, strict=True)
        ]
        # Once every rank is marked, only a hole is unfinished.
        lookups = [
            self.pairs * ball + int(points * share * tries) * (t <= left)
            for t, (ball, share) in enumerate(zip(balls, unfinished, strict=True))
        ]
        return min((steps + points, t) for t, steps in enumerate(lookups))

    def _tasks(self, r: int) -> int:
        return subspace_count(self.q, self.c, r) * -(-self._probe_count(r) // PROBES_PER_MASK)

    def _steps(self, r: int) -> int:
        lookups = self._effort(r)[0] * (STEPS_PER_CACHE_MISS if self._point_count(r) > CACHED_POINTS else 1)
        return lookups * (1 if self.p == 2 else STEPS_PER_ODD_LOOKUP) + STEPS_PER_TASK + 20 * self.pairs

    def cost(self, inner: Callable | None = None) -> int:
        """Return the estimated steps. ``inner`` is for plans that recurse, which this one does not."""
        return sum(
            self._tasks(r) * self._steps(r) + STEPS_PER_RANK * self._point_count(r) for r in self.levels
        )

    @cached_property
    def _words(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The block M of each pair, the distinct corners s, and which of them each pair has."""
        code, blocks = self.code, self.blocks

        def without_free_block(vectors: Any) -> np.ndarray:
            matrices = as_matrices(code.space, vectors)
            view = matrices.transpose(0, 2, 1) if self.transposed else matrices
            view[:, np.array(blocks.rows)[:, None], np.array(blocks.corner_columns, int)] = 0
            return self.over.pack(matrices[..., None].transpose(0, 2, 1, 3))

        rest = code._rebuild(
            code.space, *(without_free_block(x).tolist() for x in (code.generators, code.translates))
        )
        matrices = as_matrices(code.space, list(rest))
        # Words from one coset are often alike, and a mask fills sooner from a mixed list.
        matrices = matrices[np.random.default_rng(0).permutation(len(matrices))]
        matrices = matrices.transpose(0, 2, 1) if self.transposed else matrices
        corners = matrices[:, blocks.corner_rows][:, :, blocks.corner_columns]
        _, first, colours = np.unique(self.over.pack(corners), return_index=True, return_inverse=True)
        return matrices[:, blocks.rows][:, :, blocks.columns], corners[first], colours

    def _corner_ranks(self, r: int) -> np.ndarray:
        """Return the rank of b - s modulo the column space, for each distinct s and each probe."""
        q, height, corners = self.q, self.u - r, self._words[1]
        ranks = rank_table(q, height, self.e)
        values = np.array([self.over.unpack(b, height, self.e) for b in range(len(ranks))])
        sums, products = self.over.tables
        opposites = products[self.p - 1, values]
        images = (
            self.over.times(self.over.forms(basis, self.u), corners) for basis in subspaces(q, self.u, height)
        )
        return np.hstack([ranks[self.over.pack(sums[image[:, None], opposites])] for image in images])

    def find_hole(self, inner: Callable | None, cost: int, options: Options) -> Vector | None:
        """Return a hole of the code, or None."""
        progress = Progress(f"radius {self.rho}", cost, bool(options.progress))
        for r in self.levels:
            threads = max(1, min(options.threads, options.memory // BYTES_PER_POINT // self._point_count(r)))
            masks = range(0, self._probe_count(r), PROBES_PER_MASK)
            tasks = ((basis, first) for basis in subspaces(self.q, self.c, self.c - r) for first in masks)
            steps = self._steps(r)
            with running(self._worker(r), tasks, self._tasks(r) * steps, threads, progress) as results:
                for hole in results:
                    if hole is not None:
                        return hole
                    progress.done += steps
        return None

    def _worker(self, r: int) -> Callable[[tuple[list[int], int], threading.Event], Vector | None]:
        """Return the function that looks for a hole at one kernel and one mask of probes."""
        from rankmetric.codes.radius._corner_kernel import (  # Loads numba.
            complete,
            field_bits,
            folding,
            mark,
            spread,
        )

        blocks, _, colours = self._words
        ranks, corner_ranks = rank_table(self.q, self.d, self.c - r), self._corner_ranks(r)
        digits, fold, marked = (self.p, field_bits(self.p)), folding(self.p), self._effort(r)[1]
        shells = [spread(np.flatnonzero(ranks == t), *digits) for t in range(marked)]
        allowed = self.rho - r - np.arange(min(self.d, self.c - r) + 1)

        @cache
        def column(form: int) -> np.ndarray:
            return self.over.pack(self.over.times(blocks, self.over.forms([form], self.c).T))

        def work(task: tuple[list[int], int], stop: threading.Event) -> Vector | None:
            basis, first = task
            near = corner_ranks[:, None, first : first + PROBES_PER_MASK] <= allowed[:, None]
            masks = (near @ (np.uint64(1) << np.arange(near.shape[2], dtype=np.uint64)))[colours]
            images = sum((column(form) * self.q ** (self.d * j) for j, form in enumerate(basis)), 0 * colours)
            words = spread(images, *digits)
            reached = np.full(len(ranks), 2**64 - 2 ** near.shape[2], np.uint64)
            for t, shell in enumerate(shells[: len(allowed)]):
                step = max(1, STEPS_PER_CALL // len(shell))
                for i in range(0, len(words), step):
                    if stop.is_set():
                        return None
                    mark(reached, words[i : i + step], masks[i : i + step, t].copy(), shell, fold)
            step = max(1, 16 * STEPS_PER_CALL // len(words))
            for start in range(0, len(ranks), step):
                if stop.is_set():
                    return None
                point = complete(
                    reached, start, min(start + step, len(ranks)), words, masks, ranks, fold, *digits
                )
                if point >= 0:
                    return self._lift(r, basis, point, first + int(~reached[point]).bit_length() - 1)
            return None

        return work

    def _lift(self, r: int, basis: list[int], point: int, probe: int) -> Vector:
        """Return a vector with this kernel of T, this value of A on it, and this probe."""
        blocks, space = self.blocks, self.code.space
        index, value = divmod(probe, self.q ** ((self.u - r) * self.e))
        on_columns, row_space = self.over.section(basis, self.c)
        on_rows, column_space = self.over.section(list(subspaces(self.q, self.u, self.u - r))[index], self.u)
        hole = np.zeros((self.d + self.u, self.c + self.e), np.int64)
        for rows, columns, left, right in (
            (blocks.rows, blocks.columns, self.over.unpack(point, self.d, self.c - r), on_columns.T),
            (blocks.corner_rows, blocks.columns, column_space, row_space.T),
            (blocks.corner_rows, blocks.corner_columns, on_rows, self.over.unpack(value, self.u - r, self.e)),
        ):
            hole[np.ix_(rows, columns)] = self.over.times(left, right)
        return tuple((self.q ** np.arange(space.m) @ (hole.T if self.transposed else hole)).tolist())
