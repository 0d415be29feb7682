"""The space GF(q^m)^n with the rank metric."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from rankmetric._arguments import as_integer
from rankmetric.codes.space import _foreign
from rankmetric.codes.space._checks import as_generator, check_listing, random_below
from rankmetric.codes.space._digits import Vector, from_digits, to_digits
from rankmetric.codes.space._echelon import Echelon
from rankmetric.codes.space._elementary import ElementarySubspace
from rankmetric.codes.space._grassmannian import ball_size, subspaces
from rankmetric.codes.space._vectors import VectorSpace
from rankmetric.pickles import pickled_as


@pickled_as("rankmetric.codes")
class RankSpace(VectorSpace):
    r"""The vectors of length n over :math:`\mathrm{GF}(q^m)`, with the rank metric.

    An element is an integer whose base-q digits, lowest first, are its coordinates in the basis
    :math:`1, \alpha, \alpha^2, \dots`, where :math:`\alpha` is a root of the modulus. For
    :math:`q = p^e`, the base-p digits of each coordinate are in the Conway basis of GF(q). Vectors
    come back as tuples. Elements of Sage and galois may stand wherever an integer does.

    Parameters
    ----------
    q : int
        A prime power.
    m, n : int
        The degree of the extension and the length. An element may have up to 2048 bits.
    modulus : str or sequence of int, optional
        A monic irreducible polynomial of degree m over GF(q), as text such as ``"x^4+x+1"`` or as its
        coefficients, lowest first. By default :math:`\alpha` is a root of the Conway polynomial, or of
        the first sparse one where none is known.

    Examples
    --------
    >>> import rankmetric as rm
    >>> space = rm.RankSpace(2, 5, 4)
    >>> space
    Rank metric space GF(2^5)^4
    >>> space.modulus, space.size
    ((1, 0, 1, 0, 0, 1), 1048576)
    """

    def __repr__(self) -> str:
        return f"Rank metric space {self._name}"

    def rank(self, vector: Any) -> int:
        """Return the rank weight: the dimension over GF(q) of the span of the entries.

        >>> import rankmetric as rm
        >>> rm.RankSpace(2, 127, 4).rank([1, 2**100, 2**100 + 1, 0])
        2
        """
        entries = self._vector(vector, "the vector")
        if self.q != 2:
            return len(self._support(entries)) // self._field.e
        by_length = [0] * (self.m + 1)
        for value in entries:
            while row := by_length[value.bit_length()]:
                value ^= row
            by_length[value.bit_length()] = value
        return self.m + 1 - by_length.count(0)

    def ranks(self, vectors: Any) -> np.ndarray:
        """Return the rank weights of an array of vectors, which run along its last axis.

        The loop is compiled when q is at most 256 and an element fits in a machine word.

        >>> import rankmetric as rm
        >>> rm.RankSpace(2, 3, 3).ranks([[0, 0, 0], [1, 2, 3], [1, 2, 4]])
        array([0, 2, 3])
        """
        if _foreign.is_galois(vectors):
            vectors = _foreign.import_array(vectors, self._field)
        if not (isinstance(vectors, np.ndarray) and vectors.ndim and vectors.dtype.kind in "iuO"):
            vectors = np.array(self._vectors(vectors, "vector"), dtype=object).reshape(-1, self.n)
        if vectors.shape[-1] != self.n:
            raise ValueError(f"the vectors have {vectors.shape[-1]} entries, not {self.n}")
        rows = np.asarray(vectors).reshape(-1, self.n)
        if rows.dtype == object or (rows.size and (rows.min() < 0 or int(rows.max()) >= self._field.order)):
            rows = np.array(self._vectors(rows, "vector"), dtype=object).reshape(-1, self.n)
        return self._ranks(rows).reshape(vectors.shape[:-1])

    def distance(self, left: Any, right: Any) -> int:
        """Return the rank distance, the rank weight of the difference.

        >>> import rankmetric as rm
        >>> rm.RankSpace(2, 3, 3).distance([1, 2, 4], [0, 3, 5])
        1
        """
        return self.rank(self.subtract(left, right))

    def support(self, vector: Any) -> Vector:
        """Return the reduced basis over GF(q) of the span of the entries.

        >>> import rankmetric as rm
        >>> rm.RankSpace(2, 3, 3).support([5, 6, 3])
        (5, 3)
        """
        return tuple(self._support(self.vector(vector)).basis(self._field.e))

    def transposed(self) -> "RankSpace":
        """Return the space with m and n exchanged. A square space is its own transpose.

        >>> import rankmetric as rm
        >>> rm.RankSpace(2, 2, 3).transposed()
        Rank metric space GF(2^3)^2
        """
        return self if self.m == self.n else RankSpace(self.q, self.n, self.m)

    def transpose(self, vector: Any) -> Vector:
        """Return the vector of :meth:`transposed` with the transposed matrix form, and so the same rank.

        >>> import rankmetric as rm
        >>> rm.RankSpace(2, 2, 3).transpose([1, 2, 3])
        (5, 6)
        """
        if self.q == 2:
            columns = [f"{value:0{self.m}b}" for value in reversed(self.vector(vector))]
            return tuple(int("".join(row), 2) for row in zip(*columns, strict=True))[::-1]
        return tuple(from_digits(row, self.q) for row in self.to_matrix(vector))

    def random_vector(self, rank: int | None = None, seed: Any = None) -> Vector:
        """Return a uniform random vector, of the given rank if there is one.

        ``seed`` is an integer or a NumPy generator. The randomness is not fit for secret keys.

        >>> import rankmetric as rm
        >>> space = rm.RankSpace(3, 8, 6)
        >>> space.rank(space.random_vector(rank=4, seed=1))
        4
        """
        generator = as_generator(seed)
        if rank is None:
            return tuple(random_below(self._field.order, generator) for _ in range(self.n))
        rank = as_integer(rank, "the rank", 0)
        if rank > min(self.m, self.n):
            raise ValueError(f"the rank is at most {min(self.m, self.n)} in {self._name}, not {rank}")
        while True:
            factors = [random_below(self._field.order, generator) for _ in range(rank)]
            rows = [to_digits(random_below(self.q**self.n, generator), self.q, self.n) for _ in range(rank)]
            if self.rank(vector := self._combine(factors, rows)) == rank:
                return vector

    def elementary_subspace(self, *vectors: Any) -> ElementarySubspace:
        """Return the smallest elementary linear subspace that holds the vectors.

        For one vector it is the only one whose dimension is the vector's rank.

        >>> import rankmetric as rm
        >>> rm.RankSpace(2, 3, 3).elementary_subspace([1, 2, 3]).basis
        ((1, 0, 1), (0, 1, 1))
        """
        return ElementarySubspace(self, [row for vector in vectors for row in self.to_matrix(vector)])

    def elementary_subspaces(self, dimension: int) -> Iterator[ElementarySubspace]:
        """Iterate over the elementary linear subspaces of one dimension.

        >>> import rankmetric as rm
        >>> len(list(rm.RankSpace(2, 4, 4).elementary_subspaces(2)))
        35
        """
        bases = subspaces(self.q, self.n, as_integer(dimension, "the dimension", 0))
        return (
            ElementarySubspace(self, [to_digits(r, self.q, self.n)[::-1] for r in rows]) for rows in bases
        )

    def ball(self, centre: Any, radius: int) -> frozenset[Vector]:
        """Return the vectors within ``radius`` of ``centre``, up to ten million. Intersect with ``&``.

        >>> import rankmetric as rm
        >>> space = rm.RankSpace(2, 2, 3)
        >>> space.ball([0, 0, 0], 1) & space.ball([1, 2, 0], 1) & space.ball([2, 0, 1], 1)
        frozenset({(3, 0, 0)})
        """
        centre, radius = self.vector(centre), min(as_integer(radius, "the radius", 0), self.m, self.n)
        check_listing(ball_size(self.q, self.m, self.n, radius), "vectors")
        words = {centre}
        for subspace in self.elementary_subspaces(radius) if radius else ():
            lines = [[self._field.scale(x, row) for x in range(self._field.order)] for row in subspace.basis]
            coset = [centre]
            for line in lines:
                coset = [self._field.add(word, step) for word, step in product(coset, line)]
            words.update(coset)
        return frozenset(words)

    def _with_length(self, n: int) -> "RankSpace":
        return RankSpace(self.q, self.m, n, self.modulus)

    def _ranks(self, rows: np.ndarray) -> np.ndarray:
        from rankmetric.codes.space import _ranks

        if _ranks.is_compiled(self._field):
            return _ranks.batch_ranks(self._field, rows)
        return np.array([self.rank(row) for row in rows.tolist()], dtype=np.int64)

    def _support(self, vector: Vector) -> Echelon:
        multiples = self._field.multiples(vector, self._field.e)
        return Echelon(self._field.p, self._field.degree, (value for row in multiples for value in row))
