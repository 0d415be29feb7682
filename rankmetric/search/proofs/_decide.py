"""The exhaustive search: choose the argument that fits, and say what it shows."""

import os
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Literal

import numpy as np

from rankmetric._arguments import LimitError, as_field_order, as_integer
from rankmetric._interrupts import interruptible
from rankmetric.codes import Code, RankSpace, redundancy_code, zero_code
from rankmetric.pickles import pickled_as
from rankmetric.search.proofs._accept import Examiner
from rankmetric.search.proofs._cell import Cell
from rankmetric.search.proofs._direct import direct_covers
from rankmetric.search.proofs._ledger import Ledger
from rankmetric.search.proofs._linear import linear_cover
from rankmetric.search.proofs._pivot import has_pivot, lifted_candidates
from rankmetric.search.proofs._run import OutOfTimeError, Run, confirm
from rankmetric.search.proofs._slices import covers_through_slice, has_thin_slice, lines_refute, slice_refutes

MAX_SPACE_BITS = 10_000
# The backtracking recurses once for each word.
MAX_SIZE = 256


@pickled_as("rankmetric.search.proofs")
@dataclass(frozen=True)
class Decision:
    """The answer of :func:`exhaustive_search`.

    Attributes
    ----------
    status : str
        ``"found"``, ``"impossible"`` or ``"out of time"``. The last proves nothing.
    q, m, n, rho : int
        The cell.
    size, dimension : int or None
        The target that was given.
    code : Code or None
        The code that was found. It has passed an exact check, or covers by its construction.
    steps : tuple of str
        The finished steps of the argument.
    seconds : float
        The time taken, with that of the runs from which it went on.

    Examples
    --------
    >>> from rankmetric.search import exhaustive_search
    >>> decision = exhaustive_search(2, 2, 2, 1, size=2)
    >>> decision.status, decision.code
    ('impossible', None)
    """

    status: Literal["found", "impossible", "out of time"]
    q: int
    m: int
    n: int
    rho: int
    size: int | None
    dimension: int | None
    code: Code | None
    steps: tuple[str, ...]
    seconds: float = field(compare=False)

    def __repr__(self) -> str:
        kind = (
            f"code of size at most {self.size}"
            if self.dimension is None
            else f"linear code of dimension at most {self.dimension}"
        )
        covers = f"covers GF({self.q}^{self.m})^{self.n} with radius {self.rho}"
        if self.status == "found":
            return f"found: a {kind} {covers}"
        if self.status == "impossible":
            return f"impossible: no {kind} {covers}"
        return f"out of time: it is undecided whether a {kind} {covers}"


def _candidates(cell: Cell, size: int, run: Run) -> Iterator[tuple[int, ...]]:
    """Yield lists of at most ``size`` words, a cover among them if there is one. Needs n <= m."""
    if size > MAX_SIZE:
        raise LimitError(f"the search would choose {size} words one by one; the limit is {MAX_SIZE}")
    if has_thin_slice(cell, size):
        if lines_refute(cell, size, run) or slice_refutes(cell, size, run):
            return
        if cell.rho == 1:
            yield from covers_through_slice(size, run)
            return
    if has_pivot(cell, size):
        yield from lifted_candidates(cell, size, run)
        run.conclude(f"{size} words that cover share a pivot, but no cover of a smaller space lifts")
    else:
        yield from direct_covers(cell, size, run)
        run.conclude(f"no class of first words can be completed to a cover of {size} words")


def _any_cover(cell: Cell, size: int, run: Run) -> Code | None:
    tall = replace(cell, m=max(cell.m, cell.n), n=min(cell.m, cell.n))
    space, examiner = RankSpace(tall.q, tall.m, tall.n), Examiner(cell.rho, run)
    if size >= tall.height ** (tall.n - tall.rho):
        code: Code = redundancy_code(space, cell.rho)
        return code if tall == cell else code.transpose()
    for words in _candidates(tall, size, run):
        code = Code.from_words(space, np.transpose(tall.columns(np.unique(words))).tolist())
        _, hole = examiner.examine(code)
        examiner.finish()
        if hole is None:
            return code if tall == cell else code.transpose()
        confirm(has_pivot(tall, size), "a cover that rests on no sampling passes the exact check")
    return None


def _search(cell: Cell, size: int | None, dimension: int, run: Run) -> Code | None:
    if cell.rho >= min(cell.m, cell.n) and size != 0:
        return zero_code(RankSpace(cell.q, cell.m, cell.n))
    words = cell.height ** min(dimension, cell.n) if size is None else size
    if words * cell.volume < cell.size:
        run.conclude("the balls together hold fewer points than the space")
        return None
    if size is not None:
        return _any_cover(cell, size, run)
    if dimension >= cell.n - cell.rho:
        return redundancy_code(RankSpace(cell.q, cell.m, cell.n), cell.rho)
    return linear_cover(cell, dimension, run)


def exhaustive_search(
    q: int,
    m: int,
    n: int,
    rho: int,
    *,
    size: int | None = None,
    dimension: int | None = None,
    time: float | None = None,
    progress: bool = False,
    state: str | os.PathLike[str] | None = None,
) -> Decision:
    r"""Find a code with covering radius at most :math:`\rho`, or prove that none exists.

    The search takes one code from each class under :math:`X \mapsto AXB + C`.
    :doc:`/exhaustive` shows why it misses none.

    Parameters
    ----------
    q, m, n, rho : int
        The space :math:`\mathrm{GF}(q^m)^n` and the radius.
    size : int, optional
        Look for any code with at most this many words.
    dimension : int, optional
        Look for a :math:`\mathrm{GF}(q^m)`-linear code of at most this dimension.
        Give either this or ``size``.
    time : float, optional
        Give up after about this many seconds, compilation apart. By default there is no limit.
    progress : bool
        Report on standard error.
    state : str or path, optional
        A file in which the search notes how far it has come. If it exists, the search goes on from there.

    Returns
    -------
    Decision
        Its ``status`` is ``"found"``, ``"impossible"`` or ``"out of time"``.

    Raises
    ------
    LimitError
        If the search needs tables past the limits that the manual states.

    Examples
    --------
    >>> from rankmetric.search import exhaustive_search
    >>> exhaustive_search(2, 3, 3, 2, size=3)
    impossible: no code of size at most 3 covers GF(2^3)^3 with radius 2
    >>> exhaustive_search(2, 5, 5, 3, dimension=1).code.covering_radius()
    3
    """
    cell = Cell(as_field_order(q), as_integer(m, "m", 1), as_integer(n, "n", 1), as_integer(rho, "rho", 0))
    if (size is None) == (dimension is None):
        raise ValueError("give exactly one of size and dimension")
    size = None if size is None else as_integer(size, "the size", 0)
    dimension = None if dimension is None else as_integer(dimension, "the dimension", 0)
    if time is not None and (isinstance(time, bool) or not isinstance(time, Real) or not time >= 0):
        raise ValueError(f"the time must be a number of seconds, at least 0, not {time!r}")
    if (cell.q - 1).bit_length() * cell.m * cell.n > MAX_SPACE_BITS:
        raise LimitError(f"the space has {q}^{cell.m * cell.n} points; the limit is 2^{MAX_SPACE_BITS}")
    parameters = cell.q, cell.m, cell.n, cell.rho
    ledger = None if state is None else Ledger(state, parameters)
    status: Literal["found", "impossible", "out of time"]
    with ledger.held() if ledger else nullcontext(), interruptible():
        run = Run(time, progress, ledger, f"size {size}" if dimension is None else f"dimension {dimension}")
        try:
            code = _search(cell, size, dimension or 0, run)
            status = "impossible" if code is None else "found"
        except OutOfTimeError:
            code, status = None, "out of time"
    return Decision(status, *parameters, size, dimension, code, tuple(run.steps), run.total_seconds)
