"""Subspaces of GF(p)^N, whose vectors are integers with N digits in base p."""

from collections.abc import Iterable, Sequence

import numpy as np

from rankmetric.codes.space._digits import add, from_digits, to_digits
from rankmetric.pickles import pickled_as


@pickled_as("rankmetric.codes.space")
class Echelon:
    """A growing subspace. The pivot of a basis vector is the place of its highest nonzero digit."""

    def __init__(self, p: int, length: int, vectors: Iterable[int] = ()) -> None:
        self.p, self.length = p, length
        self._rows: dict[int, int] = {}
        self._pivot_bits = 0
        self._digit_rows: dict[int, np.ndarray] = {}
        for vector in vectors:
            self.insert(vector)

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def pivots(self) -> list[int]:
        """The pivots, highest first."""
        return sorted(self._rows, reverse=True)

    def reduce(self, vector: int) -> int:
        """Return the one vector in the coset of ``vector`` that is zero at every pivot."""
        if self.p == 2:
            while hits := vector & self._pivot_bits:
                vector ^= self._rows[hits.bit_length() - 1]
            return vector
        return from_digits(self._reduce_digits(vector).tolist(), self.p) if self._rows else vector

    def insert(self, vector: int) -> bool:
        """Add a vector, and return whether the subspace grew."""
        if self.p == 2:
            vector = self.reduce(vector)
            if vector:
                self._rows[vector.bit_length() - 1] = vector
                self._pivot_bits |= 1 << vector.bit_length() - 1
            return vector != 0
        digits = self._reduce_digits(vector)
        if not digits.any():
            return False
        pivot = int(np.flatnonzero(digits)[-1])
        digits = digits * pow(int(digits[pivot]), -1, self.p) % self.p
        self._digit_rows[pivot] = digits.astype(np.min_scalar_type(-self.p))
        self._rows[pivot] = from_digits(digits.tolist(), self.p)
        return True

    def basis(self, step: int = 1) -> list[int]:
        """Return the reduced basis, highest pivot first.

        For a subspace over GF(p^e), ``step=e`` keeps its reduced basis over that field.
        """
        leads = ((pivot, self.p**pivot) for pivot in self.pivots if pivot % step == 0)
        return [lead + self.reduce(self._rows[pivot] - lead) for pivot, lead in leads]

    def _reduce_digits(self, vector: int) -> np.ndarray:
        dtype = np.int64 if self.p < 2**31 else object
        digits = np.array(to_digits(vector, self.p, self.length), dtype=dtype)
        for pivot in self.pivots:
            if digits[pivot]:
                digits = (digits - digits[pivot] * self._digit_rows[pivot].astype(dtype)) % self.p
        return digits


@pickled_as("rankmetric.codes.space")
class Solver:
    """Writes vectors as combinations of fixed ones, by carrying the coefficients in extra low digits."""

    def __init__(self, p: int, length: int, vectors: Sequence[int]) -> None:
        self._p, self._shift = p, p ** len(vectors)
        tagged = (vector * self._shift + p**place for place, vector in enumerate(vectors))
        self._echelon = Echelon(p, length + len(vectors), tagged)
        self.rank = sum(pivot >= len(vectors) for pivot in self._echelon.pivots)

    @property
    def nbytes(self) -> int:
        """Roughly the memory that it takes."""
        bits_per_digit = 1 if self._p == 2 else 8 + 2 * self._p.bit_length()
        return len(self._echelon) * (200 + self._echelon.length * bits_per_digit // 8)

    def solve(self, vector: int) -> int | None:
        """Return the coefficients as the digits of an integer, or None outside the span."""
        rest = self._echelon.reduce(vector * self._shift)
        return add(0, rest, self._p, -1) if rest < self._shift else None
