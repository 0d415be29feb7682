"""Codes that are linear over GF(q^m)."""

from functools import cached_property
from typing import Any

from rankmetric.codes.core._code import Code
from rankmetric.codes.core._cosets import as_space
from rankmetric.codes.core._moore import recognise
from rankmetric.codes.core._structure import Structure
from rankmetric.codes.space._checks import as_vector
from rankmetric.codes.space._digits import Matrix, Vector
from rankmetric.codes.space._field import row_reduce
from rankmetric.codes.space._space import RankSpace
from rankmetric.pickles import pickled_as

LARGEST_SEARCHED_SPACE = 2**64
#: Recognition takes some n³ field operations.
LONGEST_RECOGNISED = 128


@pickled_as("rankmetric.codes")
class LinearCode(Code):
    r"""The span over :math:`\mathrm{GF}(q^m)` of the rows of a generator matrix.

    Parameters
    ----------
    space : RankSpace
    generators : sequence of vectors
        Lists, an array, a Sage matrix or a Sage code. Rows that depend on earlier ones are dropped.

    Examples
    --------
    >>> import rankmetric as rm
    >>> code = rm.LinearCode(rm.RankSpace(2, 5, 5), [[1, 2, 4, 0, 0]])
    >>> code
    Linear [5, 1] code over GF(2^5)
    >>> code.size, code.minimum_distance(), code.covering_radius()
    (32, 3, 3)
    """

    def __init__(self, space: RankSpace, generators: Any) -> None:
        if hasattr(generators, "sub_field") and generators.sub_field().order() != as_space(space).q:
            order = generators.sub_field().order()
            raise ValueError(f"the Sage code takes ranks over GF({order}), but the space over GF({space.q})")
        if hasattr(generators, "generator_matrix"):
            generators = generators.generator_matrix()
        super().__init__(space, generators, span="extension")

    def __repr__(self) -> str:
        return f"Linear [{self.space.n}, {self.dimension}] code over GF({self.space.q}^{self.space.m})"

    def unencode(self, codeword: Any) -> Vector:
        """Return the message of a codeword; the inverse of ``encode``.

        >>> import rankmetric as rm
        >>> rm.LinearCode(rm.RankSpace(2, 3, 3), [[1, 2, 4]]).unencode([2, 4, 3])
        (2,)
        """
        home = self.space._field
        equations = zip(*self.generators, as_vector(codeword, home, self.space.n, "the word"), strict=True)
        reduced, _ = row_reduce([home.elements(equation) for equation in equations])
        if self.dimension in reduced:
            raise ValueError("the word is not in the code; decode it first")
        return home.integers([row[-1] for row in reduced.values()])

    @cached_property
    def _structure(self) -> Structure | None:  # type: ignore[override]
        """Where a search would be slow, a Gabidulin code is recognised from its generator matrix."""
        space = self.space
        is_worth_it = space.size > LARGEST_SEARCHED_SPACE and space.n <= min(space.m, LONGEST_RECOGNISED)
        return recognise(space, *self.systematic_form()) if is_worth_it else None

    def _rebuild(self, space: RankSpace, generators: Matrix, translates: Matrix) -> Code:
        return LinearCode(space, generators)


def build_code(space: RankSpace, generators: Any, translates: Any, span: str) -> Code:
    """Return a code, as a :class:`LinearCode` if it is written as one."""
    code = Code(space, generators, translates, span)
    if span == "extension" and not any(map(any, code.translates)):
        return LinearCode(space, code._generators)
    return code
