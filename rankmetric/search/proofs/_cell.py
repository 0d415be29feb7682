"""Arithmetic on the matrices of one cell (q, m, n, rho).

A column is an integer with m digits in base q. A matrix, called a point or a word, is an integer
whose digits in base q^m are its columns.
"""

from dataclasses import dataclass
from functools import cached_property, reduce
from math import prod

import numpy as np
from numpy.typing import NDArray

from rankmetric._arguments import split_prime_power
from rankmetric._cache import bounded_cache
from rankmetric._jit import kernel
from rankmetric.codes.space import ball_size
from rankmetric.search._fields import base_products
from rankmetric.search._packed import Words, add

Flags = NDArray[np.bool_]
MAX_LISTED_POINTS = 2**20


def frames(q: int, dimension: int, length: int) -> int:
    """Return the number of independent lists of ``length`` vectors in GF(q)^dimension."""
    return prod(q**dimension - q**i for i in range(length))


@kernel()
def _combine(x: Words, factor: int, y: Words, p: int) -> Words:
    result = np.empty(len(x), np.int64)
    for i in range(len(x)):
        result[i] = add(x[i], factor, y[i], p)
    return result


def combine(x: Words, factor: int, y: Words, p: int) -> Words:
    """Return x + factor * y digit by digit modulo p, with broadcasting."""
    if p == 2:
        return x ^ y
    shape = np.broadcast_shapes(np.shape(x), np.shape(y))
    flat_x, flat_y = (np.broadcast_to(z, shape).astype(np.int64).ravel() for z in (x, y))
    return _combine(flat_x, factor, flat_y, p).reshape(shape)


def column_ranks(columns: list[Words], multiples: Words, p: int) -> NDArray[np.uint8]:
    """Return the ranks of many matrices; ``multiples[a, v]`` is the scalar a times the column v."""
    ranks = np.zeros(np.shape(columns[0]), np.uint8)
    while columns:
        pivot, *columns = columns
        ranks += pivot != 0
        steps = [pivot, *(row[pivot] for row in multiples[2:])]
        # The least of the vectors v + a * pivot is zero in the leading place of the pivot.
        columns = [reduce(np.minimum, (combine(v, 1, step, p) for step in steps), v) for v in columns]
    return ranks


@bounded_cache(64)
def scalar_multiples(q: int, digits: int) -> Words:
    """Return the table of a * v, for a in GF(q) and v in GF(q)^digits."""
    places = q ** np.arange(digits)
    return base_products(q)[:, np.arange(q**digits)[:, None] // places % q].astype(np.int64) @ places


@dataclass(frozen=True)
class Cell:
    """The m x n matrices over GF(q), to be covered by balls of radius rho."""

    q: int
    m: int
    n: int
    rho: int

    def __str__(self) -> str:
        return f"the {self.m} x {self.n} matrices over GF({self.q}) with radius {self.rho}"

    @cached_property
    def p(self) -> int:
        return split_prime_power(self.q)[0]

    @property
    def height(self) -> int:
        """The number of columns there are."""
        return self.q**self.m

    @property
    def size(self) -> int:
        return self.height**self.n

    @property
    def volume(self) -> int:
        """The number of points in a ball."""
        return ball_size(self.q, self.m, self.n, self.rho)

    @property
    def isometries(self) -> int:
        """The number of triples (A, B, C), twice over where transposition applies."""
        sides = frames(self.q, self.m, self.m) * frames(self.q, self.n, self.n)
        return sides * self.size * (2 if self.m == self.n else 1)

    @property
    def multiples(self) -> Words:
        return scalar_multiples(self.q, max(self.m, self.n))

    def columns(self, points: Words) -> list[Words]:
        return [points // self.height**j % self.height for j in range(self.n)]

    def join(self, columns: list[Words]) -> Words:
        return reduce(np.add, (column * self.height**j for j, column in enumerate(columns)))

    def outer(self, column: Words, row: Words) -> Words:
        """Return the products column * row^T, with broadcasting."""
        return self.join([self.multiples[row // self.q**j % self.q, column] for j in range(self.n)])

    def transpose(self, points: Words) -> Words:
        """Return the transposes of square matrices."""
        q, n = self.q, self.n
        entries = (points // q ** (j * n + i) % q * q ** (i * n + j) for i in range(n) for j in range(n))
        return reduce(np.add, entries)

    def add(self, x: Words, y: Words) -> Words:
        return combine(x, 1, y, self.p)

    def subtract(self, x: Words, y: Words) -> Words:
        return combine(x, self.p - 1, y, self.p)

    def ranks(self, points: Words) -> NDArray[np.uint8]:
        return column_ranks(self.columns(points), self.multiples[:, : self.height], self.p)

    @cached_property
    def outside(self) -> Flags:
        """For every point, whether it lies outside the ball round zero."""
        return self.ranks(np.arange(self.size)) > self.rho

    def misses(self, words: Words, points: Words) -> Flags:
        """Tell, with broadcasting, whether the ball round a word misses a point."""
        differences = self.subtract(points, words)
        if self.size <= MAX_LISTED_POINTS:
            return self.outside[differences]
        return self.ranks(differences) > self.rho

    def holes(self, words: Words, points: Words) -> Words:
        """Return those of ``points`` that no word covers."""
        for word in words:
            points = points[self.misses(word, points)]
        return points
