"""What is known of a code from the way it was made: its minimum distance, a decoder, perhaps its radius.

An operation that keeps ranks passes this on, so the result needs no search either.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate

from rankmetric.codes.space._digits import Vector
from rankmetric.codes.space._space import RankSpace
from rankmetric.pickles import pickled_as


class Structure:
    """A linear code with a decoder for half its minimum distance."""

    def __init__(self, space: RankSpace, distance: int) -> None:
        self.space, self.distance, self.decoding_radius = space, distance, (distance - 1) // 2

    def decode(self, word: Vector) -> Vector | None:
        """Return the codeword within the decoding radius, if there is one."""
        found = self._candidate(word)
        return (
            found if found is not None and self.space.distance(found, word) <= self.decoding_radius else None
        )

    def deepest_hole(self) -> tuple[int, Vector] | None:
        """Return the covering radius and a vector at that distance, if they are known."""
        return None

    def dual(self, span: str) -> "Structure | None":
        """Return the structure of the dual: Delsarte's for the span "base", and else the usual one."""
        return None

    def _candidate(self, word: Vector) -> Vector | None:
        """Return a codeword, which is the right one if any is within the decoding radius."""
        raise NotImplementedError


class _Image(Structure):
    """The image of a code under a linear bijection that keeps ranks."""

    def __init__(self, space: RankSpace, inner: Structure) -> None:
        super().__init__(space, inner.distance)
        self.inner = inner

    def deepest_hole(self) -> tuple[int, Vector] | None:
        found = self.inner.deepest_hole()
        return found and (found[0], self._outward(found[1]))

    def _candidate(self, word: Vector) -> Vector | None:
        found = self.inner._candidate(self._inward(word))
        return found and self._outward(found)

    def _inward(self, word: Vector) -> Vector:
        raise NotImplementedError

    def _outward(self, word: Vector) -> Vector:
        raise NotImplementedError


@pickled_as("rankmetric.codes.core")
class Transposed(_Image):
    """The transposed matrices."""

    def dual(self, span: str) -> Structure | None:
        inner = self.inner.dual("base")
        return inner and Transposed(self.space, inner)

    def _inward(self, word: Vector) -> Vector:
        return self.space.transpose(word)

    def _outward(self, word: Vector) -> Vector:
        return self.inner.space.transpose(word)


@pickled_as("rankmetric.codes.core")
class InDualBasis(_Image):
    """A code over GF(q^m), with its entries expanded in the basis that is dual to 1, α, α², ...

    The entrywise product of two matrices is then the trace of the product of their vectors. So Delsarte's
    dual of a code is its usual dual, written in this way.
    """

    def dual(self, span: str) -> Structure | None:
        return self.inner.dual("extension")

    @cached_property
    def _basis(self) -> Vector:
        """Euler: the coefficients of f(x) / (x - α), divided by f'(α), for the modulus f."""
        home = self.space._field
        quotient = list(
            accumulate(home.elements(home.modulus[:0:-1]), lambda high, low: high * home.alpha + low)
        )
        derivative = home.zero
        for coefficient in quotient:
            derivative = derivative * home.alpha + coefficient
        return home.integers([coefficient / derivative for coefficient in reversed(quotient)])

    def _inward(self, word: Vector) -> Vector:
        return self.space._combine(self._basis, self.space.to_matrix(word))

    def _outward(self, word: Vector) -> Vector:
        return self.space.from_matrix(self.space.to_matrix(word, self._basis))


@pickled_as("rankmetric.codes.core")
class Padded(Structure):
    """The same matrices with zero rows added. Deleting those rows cannot raise the rank of an error."""

    def __init__(self, space: RankSpace, inner: Structure) -> None:
        super().__init__(space, inner.distance)
        self.inner = inner

    def _candidate(self, word: Vector) -> Vector | None:
        return self.inner._candidate(tuple(value % self.inner.space._field.order for value in word))


@pickled_as("rankmetric.codes.core")
class SideBySide(Structure):
    """A direct sum. Each part of an error has at most the rank of the whole."""

    def __init__(self, space: RankSpace, parts: Sequence[Structure]) -> None:
        super().__init__(space, min(part.distance for part in parts))
        self.parts = parts

    def dual(self, span: str) -> Structure | None:
        duals = [dual for part in self.parts if (dual := part.dual(span))]
        return SideBySide(self.space, duals) if len(duals) == len(self.parts) else None

    def _candidate(self, word: Vector) -> Vector | None:
        found: list[int] = []
        for part in self.parts:
            if (block := part._candidate(word[len(found) : len(found) + part.space.n])) is None:
                return None
            found += block
        return tuple(found)
