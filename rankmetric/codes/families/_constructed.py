"""Codes whose dimension is known from their construction."""

from functools import cached_property
from typing import Any

from rankmetric.codes.core._code import Code
from rankmetric.codes.core._cosets import as_space
from rankmetric.codes.core._structure import Structure
from rankmetric.codes.space._digits import Matrix, Vector
from rankmetric.codes.space._sizes import check_size
from rankmetric.codes.space._space import RankSpace


class DecodingError(ValueError):
    """No codeword lies within the decoder's radius of the received word.

    >>> import rankmetric as rm
    >>> rm.GabidulinCode(rm.RankSpace(2, 3, 3), 1).decode([1, 4, 6])
    Traceback (most recent call last):
    rankmetric.codes.DecodingError: no codeword lies within rank distance 1 of the word
    """

    __module__ = "rankmetric.codes"


class ConstructedCode(Code):
    """A span whose independent generators are built on first use, since they can be very many."""

    _structure: Structure | None = None

    def __init__(self, space: RankSpace, span: str, dimension: int) -> None:
        self.space, self.span, self.translates = as_space(space), span, ((0,) * space.n,)
        self._dimension = dimension

    def __eq__(self, other: object) -> bool:
        """The same construction gives the same code, even where its generators are too many to compare."""
        if isinstance(other, Code) and self.space == other.space and self._recipe() == other._recipe() != {}:
            return True
        return super().__eq__(other)

    __hash__ = Code.__hash__

    @property
    def generators(self) -> Matrix:
        """The generators of the span."""
        return self._generators

    @property
    def dimension(self) -> int:
        """The dimension of the span over its scalars."""
        return self._dimension

    @cached_property
    def _generators(self) -> Matrix:  # type: ignore[override]
        check_size(self.space, self._dimension)
        return self._build_generators()

    def _decode_or_fail(self, word: Any) -> Vector:
        assert self._structure is not None
        if (codeword := self._structure.decode(self.space._vector(word, "the word"))) is None:
            radius = self._structure.decoding_radius
            raise DecodingError(f"no codeword lies within rank distance {radius} of the word")
        return codeword

    def _build_generators(self) -> Matrix:
        raise NotImplementedError
