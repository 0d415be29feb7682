"""Covering for a code with z zero columns, or zero rows, by many much smaller problems.

If the z columns of x span Y, then rank(x - c) is dim Y plus the rank of the other columns of x - c modulo
Y. A larger Y never makes that smaller. So the code covers at radius rho exactly when, for every Y of
dimension z, its projection modulo Y covers the (m - z) by (n - z) matrices at radius rho - z.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from rankmetric.codes.radius._running import Options, Progress, running
from rankmetric.codes.radius._sweep import Sweep
from rankmetric.codes.space._digits import Vector, add, from_digits, to_digits
from rankmetric.codes.space._grassmannian import subspace_blocks, subspace_count
from rankmetric.codes.space._space import RankSpace

if TYPE_CHECKING:
    from rankmetric.codes.core._code import Code

MAX_DIGITS = 512
MAX_PROJECTIONS = 2**32
COMPILED_SYNDROME_BITS = 18
STEPS_PER_PYTHON_PROJECTION = 10**6
STEPS_PER_CALL = 2**25


def candidates(code: "Code", rho: int) -> list["Projections"]:
    """Return the plans that apply: one for zero columns and one for zero rows."""
    space = code.space
    if space._digits > MAX_DIGITS:
        return []
    rows = code.generators + code.translates
    plans = []
    if not all(map(any, zip(*rows, strict=True))):
        plans.append(Projections(code, rho, transposed=False))
    unused = list(range(space.m)) if code.span == "base" or not code.dimension else []
    for row in rows:
        unused = [i for i in unused if not any(value // space.q**i % space.q for value in row)]
    if unused:
        plans.append(Projections(code.transpose(), rho, transposed=True))
    return [plan for plan in plans if plan.is_possible]


class Projections:
    """The plan for one code and one radius below min(m, n). Y is given by m - z forms that vanish on it."""

    def __init__(self, code: "Code", rho: int, transposed: bool) -> None:
        space = code.space
        used = list(map(any, zip(*code.generators, *code.translates, strict=True)))
        self.code, self.transposed = code, transposed
        self.columns = [i for i in range(space.n) if used[i]]
        self.zeros = space.n - len(self.columns)
        self.rho, self.forms = rho - self.zeros, space.m - self.zeros
        # Scalars move any form to any other, so a code that they preserve may always have the top digit.
        self.fixed = int(code.span == "extension" and code._is_span)
        self.count = subspace_count(space.q, space.m - self.fixed, self.forms - self.fixed)
        self.is_possible = self.rho < 0 or (self.count <= MAX_PROJECTIONS and space._field.order < 2**62)
        self.is_compiled = space.q == 2 and self.forms * len(self.columns) <= 62

    def cost(self, inner: Callable[["Code", int], int]) -> int:
        """Return the estimated steps, given those of one projected code."""
        if self.rho < 0:
            return 0
        sample = self._project(next(self._blocks())[-1].tolist())
        sweep = Sweep(sample, self.rho, Options(threads=1))
        entries = (self.code._prime_dimension + len(self.code.translates)) * self.forms * len(self.columns)
        if self.is_compiled and sweep.digits <= COMPILED_SYNDROME_BITS:
            marking = sweep.subspaces * (sweep.writes(2**sweep.digits) + sweep.setup_steps())
            return self.count * (2000 + 2 * entries + marking)
        return self.count * (STEPS_PER_PYTHON_PROJECTION + 2000 * entries + inner(sample, self.rho))

    def find_hole(
        self, inner: Callable[["Code", int, Options], Vector | None], cost: int, options: Options
    ) -> Vector | None:
        """Return a hole of the original code or None, given a way to find those of a projected code."""
        space = self.code.space
        if self.rho < 0:
            return self._assemble([0] * len(self.columns), [space.q**i for i in range(space.m)])
        progress = Progress(f"radius {self.rho + self.zeros}", self.count, bool(options.progress))
        step = max(STEPS_PER_CALL * self.count // cost, 1)
        batches = (block[i : i + step] for block in self._blocks() for i in range(0, len(block), step))
        quiet = replace(options, method="auto", progress=False)
        with running(self._sieve(), batches, cost, options.threads, progress) as results:
            for batch, covered in results:
                for forms in batch[~covered].tolist():
                    hole = inner(self._project(forms), self.rho, quiet)
                    if hole is not None:
                        return self._lift(hole, forms)
                progress.done += len(batch)
        return None

    def _blocks(self) -> Iterator[np.ndarray]:
        q, m = self.code.space.q, self.code.space.m
        for block in subspace_blocks(q, m - self.fixed, self.forms - self.fixed):
            yield np.hstack([np.full((len(block), self.fixed), q ** (m - 1), dtype=np.int64), block])

    def _sieve(self) -> Callable[[np.ndarray, threading.Event], tuple[np.ndarray, np.ndarray]]:
        """Return a function that pairs a batch with flags for the projections that are proved to cover."""
        short = min(self.forms, len(self.columns))
        if not self.is_compiled or subspace_count(2, short, self.rho) > STEPS_PER_CALL >> 8:
            return lambda batch, _: (batch, np.zeros(len(batch), dtype=bool))
        from rankmetric.codes.radius._projection_kernel import sieve

        basis, leaders = (
            np.array([[row[i] for i in self.columns] for row in rows], np.int64).reshape(
                -1, len(self.columns)
            )
            for rows in (self.code._prime_basis, self.code._leaders)
        )
        subspaces = np.concatenate(list(subspace_blocks(2, short, self.rho)))
        return lambda batch, _: (batch, sieve(batch, basis, leaders, subspaces, COMPILED_SYNDROME_BITS))

    def _project(self, forms: Sequence[int]) -> "Code":
        space, home = self.code.space, self.code.space._field
        rows = [to_digits(form, space.q, space.m) for form in forms]
        images = [from_digits(column, space.q) for column in zip(*rows, strict=True)]

        def image(value: int) -> int:
            total = 0
            for digit, unit in zip(to_digits(value, space.q, space.m), images, strict=True):
                if digit:
                    total = add(total, home.scale(digit, [unit])[0], home.p)
            return total

        target = RankSpace(space.q, self.forms, len(self.columns))
        return self.code._mapped(target, lambda word: tuple(image(word[i]) for i in self.columns))

    def _lift(self, hole: Vector, forms: Sequence[int]) -> Vector:
        """The forms are in reduced echelon form, so their pivots invert them, and the rest give Y."""
        q, m, p = self.code.space.q, self.code.space.m, self.code.space._field.p
        rows = [to_digits(form, q, m) for form in forms]
        pivots = [max(i for i in range(m) if row[i]) for row in rows]

        def section(digits: Sequence[int]) -> int:
            return sum(digit * q**pivot for digit, pivot in zip(digits, pivots, strict=True))

        kernel = [add(q**i, section([row[i] for row in rows]), p, -1) for i in range(m) if i not in pivots]
        return self._assemble([section(to_digits(value, q, self.forms)) for value in hole], kernel)

    def _assemble(self, used: Sequence[int], unused: Sequence[int]) -> Vector:
        space, first, second = self.code.space, iter(used), iter(unused)
        vector = tuple(next(first) if i in self.columns else next(second, 0) for i in range(space.n))
        return space.transpose(vector) if self.transposed else vector
