"""The blocks of a code with a zero corner, and arithmetic on them as arrays over GF(q)."""

from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rankmetric.codes.space._digits import add, to_digits
from rankmetric.codes.space._space import RankSpace

if TYPE_CHECKING:
    from rankmetric.codes.core._code import Code

RANKS_PER_CALL = 2**18


class Blocks(NamedTuple):
    """The rows and columns of M, and those of s."""

    rows: list[int]
    columns: list[int]
    corner_rows: list[int]
    corner_columns: list[int]


def as_matrices(space: RankSpace, vectors: Any) -> np.ndarray:
    entries = np.array(vectors, np.int64).reshape(-1, 1, space.n)
    return (entries // space.q ** np.arange(space.m)[:, None] % space.q).astype(np.uint8)


def find_blocks(code: "Code") -> Iterator[tuple[Blocks, bool]]:
    """Yield the splits with a zero block opposite a free one, and whether they split the transposes."""
    space = code.space
    unused: Any = ~as_matrices(space, code.generators + code.translates).any(axis=0)
    for pattern in np.unique(unused, axis=0):
        low = (unused >= pattern).all(axis=1)
        blocks = Blocks(*(np.flatnonzero(chosen).tolist() for chosen in (~low, pattern, low, ~pattern)))
        units = product(blocks.rows, blocks.corner_columns)
        if all(blocks) and not any(
            any(code._reduce(tuple(space.q**i * (k == j) for k in range(space.n)))) for i, j in units
        ):
            yield blocks, False
            yield Blocks(*blocks[::-1]), True
    # Zero rows are the case with no a and no s.
    for zeros, transposed in ((unused, False), (unused.T, True)):
        low, columns = zeros.all(axis=1), list(range(zeros.shape[1]))
        if 0 < low.sum() < len(low):
            yield Blocks(np.flatnonzero(~low).tolist(), columns, np.flatnonzero(low).tolist(), []), transposed


def rank_table(q: int, rows: int, columns: int) -> np.ndarray:
    """Return the rank of every matrix, packed with a column to each digit in base q^rows."""
    ranks = np.zeros(q ** (rows * columns), np.uint8)
    for start in range(0, len(ranks) if rows and columns else 0, RANKS_PER_CALL):
        points = np.arange(start, min(start + RANKS_PER_CALL, len(ranks)))[:, None]
        entries = points // q ** (rows * np.arange(columns)) % q**rows
        ranks[start : start + len(points)] = RankSpace(q, rows, columns).ranks(entries)
    return ranks


class Arithmetic:
    """Stacks of matrices over the base field of a space. A matrix is packed column by column."""

    def __init__(self, space: RankSpace) -> None:
        self.space, self.q, self.p = space, space.q, space._field.p

    @cached_property
    def tables(self) -> tuple[np.ndarray, np.ndarray]:
        """The sums and products of GF(q)."""
        scalars, home = range(self.q), self.space._field
        sums = [[add(a, b, self.p) for b in scalars] for a in scalars]
        return np.array(sums, np.uint8), np.array([home.scale(a, scalars) for a in scalars], np.uint8)

    def times(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Return matrix products over GF(q), with broadcasting."""
        (sums, products), total = self.tables, np.uint8(0)
        for k in range(left.shape[-1]):
            total = sums[total, products[left[..., :, k, None], right[..., None, k, :]]]
        return np.broadcast_to(total, np.matmul(left[..., :0], right[..., :0, :]).shape)

    def pack(self, matrices: np.ndarray) -> np.ndarray:
        rows, columns = matrices.shape[-2:]
        places = self.q ** np.arange(rows * columns).reshape(columns, rows).T
        return (matrices * places).sum(axis=(-2, -1))

    def unpack(self, point: int, rows: int, columns: int) -> np.ndarray:
        return np.array(to_digits(point, self.q, rows * columns), np.uint8).reshape(columns, rows).T

    def forms(self, basis: list[int], length: int) -> np.ndarray:
        return np.array([to_digits(row, self.q, length) for row in basis], np.uint8).reshape(-1, length)

    def section(self, basis: list[int], length: int) -> tuple[np.ndarray, np.ndarray]:
        """Return a right inverse of reduced echelon forms, and a basis of their kernel, as columns."""
        (sums, products), forms, units = (
            self.tables,
            self.forms(basis, length),
            np.eye(length, dtype=np.uint8),
        )
        pivots = [int(np.flatnonzero(form)[-1]) for form in forms]
        kernel = sums[units, products[self.p - 1, self.times(units[:, pivots], forms)]]
        return units[:, pivots], np.delete(kernel, pivots, axis=1)
