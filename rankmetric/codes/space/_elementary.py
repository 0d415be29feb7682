"""Elementary linear subspaces, which are to the rank metric what sets of coordinates are to Hamming's."""

from collections.abc import Iterator
from itertools import product
from typing import TYPE_CHECKING, Any

from rankmetric.codes.space._checks import as_list, as_vector
from rankmetric.codes.space._digits import Vector, from_digits, to_digits
from rankmetric.codes.space._echelon import Echelon
from rankmetric.codes.space._field import row_reduce
from rankmetric.pickles import pickled_as

if TYPE_CHECKING:
    from rankmetric.codes.space._space import RankSpace


@pickled_as("rankmetric.codes")
class ElementarySubspace:
    r"""The span over :math:`\mathrm{GF}(q^m)` of vectors with entries in GF(q).

    A vector has rank at most r exactly when it lies in such a subspace of dimension r. ``basis`` is in
    reduced row echelon form. ``in`` tests membership, ``<=`` inclusion, and iteration gives the vectors.

    Parameters
    ----------
    space : RankSpace
    rows : sequence of vectors over GF(q)
        They need not be independent.

    Examples
    --------
    >>> import rankmetric as rm
    >>> plane = rm.codes.ElementarySubspace(rm.RankSpace(2, 3, 3), [[1, 1, 0], [0, 1, 1]])
    >>> plane
    Elementary linear subspace of dimension 2 in GF(2^3)^3
    >>> (5, 6, 3) in plane, plane.size
    (True, 64)
    """

    def __init__(self, space: "RankSpace", rows: Any) -> None:
        home, q, n = space._field, space.q, space.n
        echelon = Echelon(home.p, home.e * n)
        for i, row in enumerate(as_list(rows, "the rows"), 1):
            for multiple in home.multiples(as_vector(row, home, n, f"row {i}", q), home.e):
                echelon.insert(from_digits(multiple[::-1], q))
        self.space = space
        self.basis = tuple(tuple(to_digits(row, q, n)[::-1]) for row in echelon.basis(home.e))
        self.dimension = len(self.basis)
        self._pivots = [row.index(1) for row in self.basis]

    def __repr__(self) -> str:
        return f"Elementary linear subspace of dimension {self.dimension} in {self.space._name}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ElementarySubspace) and (self.space, self.basis) == (
            other.space,
            other.basis,
        )

    def __hash__(self) -> int:
        return hash((self.space, self.basis))

    def __contains__(self, vector: Any) -> bool:
        vector = self.space.vector(vector)
        return self.space._combine([vector[pivot] for pivot in self._pivots], self.basis) == vector

    def __le__(self, other: "ElementarySubspace") -> bool:
        if not isinstance(other, ElementarySubspace):
            return NotImplemented
        return self.space == other.space and all(row in other for row in self.basis)

    def __iter__(self) -> Iterator[Vector]:
        for index in range(self.size):
            yield self.space._combine(to_digits(index, self.space._field.order, self.dimension), self.basis)

    @property
    def size(self) -> int:
        """The number of vectors."""
        return self.space._field.order**self.dimension

    def complement(self, within: "ElementarySubspace | None" = None) -> "ElementarySubspace":
        """Return one elementary complement in ``within``, by default in the whole space.

        >>> import rankmetric as rm
        >>> rm.RankSpace(2, 3, 3).elementary_subspace([5, 5, 0]).complement().basis
        ((0, 1, 0), (0, 0, 1))
        """
        if within is None:
            columns = range(self.space.n)
            rows: Any = [[int(i == j) for i in columns] for j in columns]
        elif self <= within:
            rows = within.basis
        else:
            raise ValueError("the subspace does not lie within the one given")
        return ElementarySubspace(self.space, [row for row in rows if row.index(1) not in self._pivots])

    def complements(self, within: "ElementarySubspace | None" = None) -> Iterator["ElementarySubspace"]:
        """Iterate over all the elementary complements in ``within``, by default in the whole space.

        >>> import rankmetric as rm
        >>> len(list(rm.RankSpace(2, 3, 3).elementary_subspace([5, 5, 0]).complements()))
        4
        """
        space, first = self.space, self.complement(within).basis
        # Each complement is the graph of one linear map from the first to this subspace.
        for images in product(range(space.q**self.dimension), repeat=len(first)):
            shifts = (space._combine(to_digits(x, space.q, self.dimension), self.basis) for x in images)
            yield ElementarySubspace(space, map(space._field.add, first, shifts))

    def project(self, vector: Any, along: "ElementarySubspace | None" = None) -> Vector:
        """Return the part of a vector in this subspace, when the rest lies in ``along``.

        ``along`` is by default :meth:`complement`.

        >>> import rankmetric as rm
        >>> rm.RankSpace(2, 3, 3).elementary_subspace([1, 1, 0]).project([5, 6, 7])
        (5, 5, 0)
        """
        along = self.complement() if along is None else along
        if along.space != self.space:
            raise ValueError("the two subspaces lie in different spaces")
        home, rows = self.space._field, self.basis + along.basis
        equations = zip(*rows, self.space.vector(vector), strict=True)
        reduced, _ = row_reduce([home.elements(equation) for equation in equations])
        if any(unknown not in reduced for unknown in range(len(rows))):
            raise ValueError("the two subspaces overlap, so there is no projection")
        if len(rows) in reduced:
            raise ValueError("the vector lies outside the sum of the two subspaces")
        return self.space._combine([home.integer(reduced[i][-1]) for i in range(self.dimension)], self.basis)
