"""The quotient of a space by a span, as the integers below p^digits."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rankmetric.codes.space._digits import Vector, add, from_digits, to_digits
from rankmetric.codes.space._echelon import Echelon
from rankmetric.codes.space._grassmannian import subspace_blocks
from rankmetric.codes.space._space import RankSpace
from rankmetric.pickles import pickled_as

MAX_SYNDROMES = 2**62
MAX_CHARACTERISTIC = 2**31


@pickled_as("rankmetric.codes.radius")
class SyndromeMap:
    """A GF(p)-linear map onto ``range(count)`` whose kernel is ``span``, a subspace of packed words.

    A syndrome is the reduced word with its pivot digits left out. If the span is linear over a larger
    field, its pivots fill whole elements of that field, and so the map is linear over that field too.
    """

    def __init__(self, space: RankSpace, span: Echelon) -> None:
        self.space, self.span, self.p = space, span, span.p
        self.places = sorted(set(range(span.length)) - set(span.pivots))
        self.digits = len(self.places)
        self.count = self.p**self.digits
        # The ball is a union of row spaces and also of column spaces; the shorter side has fewer.
        self.short, self.long = sorted((space.m, space.n))

    def __call__(self, vector: Sequence[int]) -> int:
        digits = to_digits(self.span.reduce(self.space._pack(vector)), self.p, self.span.length)
        return from_digits([digits[place] for place in self.places], self.p)

    def lift(self, syndrome: int) -> Vector:
        """Return the reduced vector with this syndrome."""
        digits = zip(to_digits(syndrome, self.p, self.digits), self.places, strict=True)
        return self.space._unpack(sum(digit * self.p**place for digit, place in digits))

    def subtract(self, left: int, right: int) -> int:
        """Return the difference of two syndromes."""
        return add(left, right, self.p, -1)

    @cached_property
    def table(self) -> np.ndarray:
        """The syndromes of the matrices with one entry, as (long side, short side) in bases over GF(p)."""
        space, home = self.space, self.space._field
        table = np.zeros((home.degree, home.e * space.n), dtype=np.int64)
        for place in range(home.degree):
            for j, (value,) in enumerate(home.multiples([self.p**place], home.e)):
                for i in range(space.n):
                    table[place, i * home.e + j] = self([value * (i == k) for k in range(space.n)])
        table = np.ascontiguousarray(table if space.n <= space.m else table.T)
        if self.p == 2:
            return table
        return table[:, :, None] // self.p ** np.arange(self.digits, dtype=np.int64) % self.p

    def mark(
        self, bitmap: np.ndarray, start: int, width: int, subspaces: np.ndarray, centres: np.ndarray
    ) -> int:
        """Mark each centre plus the image of each subspace, among the p^width syndromes from ``start``."""
        from rankmetric.codes.radius._marking import mark_binary, mark_odd

        if self.p == 2:
            return mark_binary(bitmap, start, width, self.table, subspaces, centres)
        return mark_odd(bitmap, start, width, self.table, subspaces, centres, self.p)

    def ball(self, rho: int, centres: Sequence[int] = (0,)) -> np.ndarray:
        """Return the bitmap of the syndromes within rho of a centre: s is bit s % 64 of word s // 64."""
        bitmap = np.zeros(-(-self.count // 64), dtype=np.uint64)
        for block in subspace_blocks(self.space.q, self.short, min(rho, self.short)):
            self.mark(bitmap, 0, self.digits, block, np.array(centres, dtype=np.int64))
        return bitmap

    def ball_points(self, rho: int) -> np.ndarray:
        """Return the syndromes of the vectors of rank at most rho, in order."""
        return np.flatnonzero(np.unpackbits(self.ball(rho).astype("<u8").view(np.uint8), bitorder="little"))
