"""Codes whose dimension is known from their construction."""

from functools import cached_property

from rankmetric.codes.core._code import Code
from rankmetric.codes.core._cosets import as_space
from rankmetric.codes.space._digits import Matrix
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

    def __init__(self, space: RankSpace, span: str, dimension: int) -> None:
        self.space, self.span, self.translates = as_space(space), span, ((0,) * space.n,)
        self._dimension = dimension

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

    def _build_generators(self) -> Matrix:
        raise NotImplementedError
