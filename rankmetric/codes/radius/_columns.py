"""Search for a hole one column at a time, for few codewords in characteristic 2.

With n <= m, a vector x is farther than rho from a codeword c when at most n - rho - 1 columns of x - c
depend on earlier ones. Once c has used up that slack, the next column of x must avoid a coset of the span
so far. Spans are bitsets over GF(q^m), so all the values of a column are sifted at once.
"""

import math
import threading
from collections.abc import Iterator
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from rankmetric.codes.radius._running import Options, Progress, running
from rankmetric.codes.space._digits import Vector
from rankmetric.codes.space._grassmannian import ball_size

if TYPE_CHECKING:
    from rankmetric.codes.core._code import Code

MAX_FIELD_ORDER = 2**12
MAX_WORDS = 2**12
STEPS_PER_UPDATE = 6
UPDATES_PER_CALL = 2**22
FEWEST_TASKS = 64


class OverBudgetError(Exception):
    """The search took more steps than it was given."""


def applies(code: "Code") -> bool:
    """Return whether the search can take this code."""
    space = code.space
    return space.q % 2 == 0 and space.q ** max(space.m, space.n) <= MAX_FIELD_ORDER and code.size <= MAX_WORDS


def estimate(code: "Code", rho: int) -> int:
    """Return the steps of a search that finds no hole, were the codewords independent and uniform."""
    q, (n, m) = code.space.q, sorted((code.space.m, code.space.n))
    cosets, slack, nodes = code.size // code._coset_count, n - rho - 1, 1
    for columns in range(1, n):
        prefixes = q ** (m * columns)
        near = ball_size(q, m, columns, columns - slack - 1) if columns > slack else 0
        surviving = math.log2(prefixes // cosets + 1) + code.size * math.log2(1 - near / prefixes)
        nodes += int(2**surviving)
    return nodes * code.size * -(-(q**m) // 64) * STEPS_PER_UPDATE


def find_hole(code: "Code", rho: int, options: Options, budget: int | None) -> Vector | None:
    """Return a vector farther than rho < min(m, n) from the code, or None if there is none."""
    from rankmetric.codes.radius._column_kernel import EXHAUSTED, FOUND, advance

    space, home = code.space, code.space._field
    if space.n > space.m:
        transposed = code.transpose()
        hole = find_hole(transposed, rho, options, budget)
        return hole and transposed.space.transpose(hole)
    words = np.array(list(code), dtype=np.int64).T.copy()
    multiples = np.array(home.multiples(range(home.order), home.e), dtype=np.int64)
    # Every coset of the span has a vector that is zero at the pivots.
    pivots = space._unpack(sum(1 << pivot for pivot in code._echelon.pivots))
    values = [[x for x in range(home.order) if not x & bits] for bits in pivots]
    allowed = np.array([_bitset(column, home.order) for column in values])
    fixed = 0
    while fixed < space.n - 2 and math.prod(map(len, values[:fixed])) < FEWEST_TASKS:
        fixed += 1
    progress = Progress(f"radius {rho}", math.prod(map(len, values[:fixed])), bool(options.progress))
    spent = 0

    def work(prefix: Vector, stop: threading.Event) -> Vector | None:
        nonlocal spent
        choices = allowed.copy()
        for column, value in enumerate(prefix):
            choices[column] = _bitset([value], home.order)
        spans = np.zeros((space.n, code.size, allowed.shape[1]), dtype=np.uint64)
        spans[0, :, 0] = 1
        slack = np.full((space.n, code.size), space.n - rho - 1, dtype=np.int64)
        untried, vector = choices.copy(), np.zeros(space.n, dtype=np.int64)
        state = (words, multiples, choices, spans, slack, untried, vector)
        depth = -1
        while not stop.is_set():
            status, depth, updates = advance(*state, depth, UPDATES_PER_CALL // allowed.shape[1])
            spent += updates * allowed.shape[1] * STEPS_PER_UPDATE
            if status == FOUND:
                return tuple(vector.tolist())
            if budget is not None and spent > budget:
                raise OverBudgetError
            if status == EXHAUSTED:
                break
        progress.done += 1
        return None

    prefixes: Iterator[Vector] = product(*values[:fixed])
    threads = min(options.threads, max(options.memory // (8 * code.size * allowed.size), 1))
    with running(work, prefixes, estimate(code, rho), threads, progress) as holes:
        return next(filter(None, holes), None)


def _bitset(values: list[int], order: int) -> np.ndarray:
    flags = np.zeros(max(order, 64), dtype=np.uint8)
    flags[values] = 1
    return np.packbits(flags, bitorder="little").view("<u8").astype(np.uint64)
