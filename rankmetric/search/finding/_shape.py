"""The twisted shape: the words [[M, a], [0, s]] for every a, where the zero block has rho rows.

Write a point as [[A, a'], [T, b]], and let the rows of T span U, of dimension r. With the best a, its
distance from a word is r + rank(A - M modulo U) + rank(b - s modulo the columns of T). So each pair of
spaces of dimension r is a view, at *level* r, in which the pairs (M, s) must cover with radius rho - r
in the sum of two ranks. At level rho, s drops out: the M must cover in a frame with rho zero rows.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rankmetric._cache import bounded_cache
from rankmetric.codes.space import subspace_count
from rankmetric.search._packed import MAX_WORD, Words
from rankmetric.search.finding._frame import (
    MAX_BALL_WRITES,
    MAX_SCORE_WRITES,
    MAX_VIEWS,
    Frame,
    digits_of,
    frames,
)
from rankmetric.search.finding._steps import Candidate
from rankmetric.search.finding._symmetry import Group, assemble


class Level(NamedTuple):
    """Maps onto the views, the digits of one, and subspaces whose union is its ball."""

    views: Words
    digits: int
    ball: Words


def _pieces(q: int, rows: int, columns: int, rank: int) -> Words:
    """Return bases of subspaces whose union is the matrices of at most this rank."""
    rank = min(rank, rows, columns)
    return Frame(q, rows, columns, 0, rank, True).ball if rank else np.zeros((1, 0), np.int64)


@dataclass(frozen=True)
class Shape:
    """The frame of M, and the number of free columns. A word is M, and above its digits s transposed."""

    block: Frame
    free: int

    @property
    def shift(self) -> int:
        """The place of s in a packed word."""
        return self.block.p**self.block.digits

    @property
    def length(self) -> int:
        """The number of entries of a pair (M, s)."""
        return self.block.rows * self.block.columns + self.block.rho * self.free

    @property
    def corners(self) -> int:
        """The number of values of s."""
        return self.block.q ** (self.block.rho * self.free)

    @property
    def fibre(self) -> int:
        """The number of values of a, so of words for each pair (M, s)."""
        return self.block.q ** (self.block.rows * self.free)

    def is_workable(self) -> bool:
        """Tell whether the words fit an int64, and the views and balls of all levels can be listed."""
        block = self.block
        if block.digits + block.degree * block.rho * self.free > 62 or self.shift * self.corners > MAX_WORD:
            return False
        return all(
            (views := frame.view_count * subspace_count(block.q, block.rho, frame.zero_rows)) <= MAX_VIEWS
            and frame.ball_writes <= MAX_BALL_WRITES
            and views * frame.ball_writes <= MAX_SCORE_WRITES
            for frame in self._frames
        )

    @cached_property
    def _frames(self) -> list[Frame]:
        """The frame of M at each level."""
        return [replace(self.block, zero_rows=r) for r in range(self.block.rho + 1)]

    @bounded_cache(128)
    def level(self, r: int) -> Level:
        """Return all the views of a level below rho."""
        return self._level(r, self._frames[r].views)

    def level_under(self, group: Group, r: int) -> Level:
        """Return the views of a level that are enough for a code that the group leaves invariant."""
        return self._level(r, assemble(self._frames[r], list(group.pairs)).distinct_views)

    def _level(self, r: int, on_block: Words) -> Level:
        frame, q = self._frames[r], self.block.q
        corner, shift = Frame(q, self.free, frame.rho, r, frame.rho, True), frame.p**frame.view_digits
        on_corner = corner.views * shift
        views = np.hstack([np.repeat(on_block, len(on_corner), 0), np.tile(on_corner, (len(on_block), 1))])
        left = frame.rho - r
        pieces = [
            np.concatenate([first, second * shift])
            for rank in range(max(0, left - self.free), left + 1)
            for first in _pieces(q, frame.rows, frame.view_columns, rank)
            for second in _pieces(q, self.free, left, left - rank)
        ]
        ball = np.zeros((len(pieces), max(map(len, pieces))), np.int64)
        for row, piece in zip(ball, pieces, strict=True):
            row[: len(piece)] = piece
        return Level(views, frame.view_digits + corner.view_digits, ball)

    def candidate(self, basis: Words, translates: Words) -> Candidate:
        """Return the code of the pairs (M, s) in these cosets."""
        block, free = self.block, self.free
        whole = Frame(block.q, block.rows + block.rho, block.columns + free, 0, 0, block.rows_are_coordinates)

        def matrices(words: Words) -> Words:
            result = np.zeros((len(words), whole.rows, whole.columns), np.int64)
            result[:, : block.rows, :-free] = block.matrices(words % self.shift)
            corners = digits_of(words // self.shift, block.q, free * block.rho)
            result[:, block.rows :, -free:] = corners.reshape(-1, free, block.rho).transpose(0, 2, 1)
            return result

        units = np.zeros((block.rows * free, whole.rows, whole.columns), np.int64)
        units[:, : block.rows, -free:] = np.eye(len(units), dtype=np.int64).reshape(-1, block.rows, free)
        generators = np.concatenate([matrices(basis), units])
        return Candidate(whole.from_matrices(generators), whole.from_matrices(matrices(translates)))


def shapes(q: int, m: int, n: int, rho: int) -> list[Shape]:
    """Return the workable shapes of a cell that have one free column or a square M."""
    found = []
    for frame in frames(q, m, n, rho):
        if frame.zero_rows == rho:
            widths = sorted({frame.columns - 1, frame.rows} & set(range(rho + 1, frame.columns)))
            found += [Shape(replace(frame, columns=width), frame.columns - width) for width in widths]
    return [shape for shape in found if shape.is_workable()]
