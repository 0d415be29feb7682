"""The space GF(q^m)^n with the rank metric."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import Any, Self

import numpy as np

from rankmetric._arguments import LimitError, as_field_order, as_integer, split_prime_power

from . import _foreign
from ._checks import as_element, as_generator, as_list, as_modulus, as_vector, check_listing, random_below
from ._digits import Matrix, Vector, from_digits, to_digits
from ._echelon import Echelon, Solver
from ._elementary import ElementarySubspace
from ._field import Field, dot, field, relative_modulus
from ._grassmannian import ball_size, subspaces

MAX_ELEMENT_BITS = 4096
MAX_LENGTH = 1 << 16


class RankSpace:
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
        The degree of the extension and the length. An element may have up to 4096 bits.
    modulus : sequence of int, optional
        A monic irreducible polynomial of degree m over GF(q), lowest coefficient first. By default
        :math:`\alpha` is a root of the Conway polynomial, or of FLINT's choice where none is known.

    Examples
    --------
    >>> import rankmetric as rm
    >>> space = rm.RankSpace(2, 5, 4)
    >>> space
    Rank metric space GF(2^5)^4
    >>> space.modulus, space.size
    ((1, 0, 1, 0, 0, 1), 1048576)
    """

    def __init__(self, q: int, m: int, n: int, modulus: Any = None) -> None:
        self.q, self.m, self.n = as_field_order(q), as_integer(m, "m", 1), as_integer(n, "n", 1)
        if self.m > MAX_ELEMENT_BITS or self.q**self.m > 2**MAX_ELEMENT_BITS:
            raise LimitError(f"an element of GF({self.q}^{self.m}) has more than {MAX_ELEMENT_BITS} bits")
        if self.n > MAX_LENGTH:
            raise LimitError(f"the length n is {self.n}; the limit is {MAX_LENGTH}")
        self.modulus = as_modulus(modulus, self.q, self.m)
        self._field = field(self.q, self.modulus)

    @classmethod
    def from_field(cls, source: Any, n: int, q: int | None = None) -> Self:
        """Return the space over a Sage or galois field, with its generator as α.

        Ranks are over the subfield with ``q`` elements, by default the prime field.

        >>> import galois, rankmetric as rm
        >>> rm.RankSpace.from_field(galois.GF(8, irreducible_poly="x^3 + x^2 + 1"), 3).modulus
        (1, 0, 1, 1)
        """
        foreign = _foreign.describe(source)
        q = foreign.p if q is None else as_field_order(q)
        p, e = split_prime_power(q)
        if p != foreign.p or foreign.degree % e:
            raise ValueError(f"GF({q}) is not a subfield of GF({foreign.p}^{foreign.degree})")
        m = foreign.degree // e
        return cls(q, m, n, relative_modulus(q, m, foreign.modulus) if m > 1 else None)

    def __repr__(self) -> str:
        return f"Rank metric space {self._name}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RankSpace) and (self._field, self.n) == (other._field, other.n)

    def __hash__(self) -> int:
        return hash((self.q, self.modulus, self.n))

    def __iter__(self) -> Iterator[Vector]:
        return map(self._unpack, range(self.size))

    def __contains__(self, vector: Any) -> bool:
        try:
            self.vector(vector)
        except ValueError:
            return False
        return True

    @property
    def size(self) -> int:
        """The number of vectors."""
        return self._field.order**self.n

    def vector(self, values: Any) -> Vector:
        """Return ``values`` as a checked tuple of integers. A Sage matrix is read as the matrix form.

        >>> import rankmetric as rm
        >>> rm.RankSpace(2, 3, 2).vector([1, 8])
        Traceback (most recent call last):
        ValueError: entry 2 of the vector is 8, but the elements of GF(2^3) are 0 to 7
        """
        return self._vector(values, "the vector")

    def to_field(self, values: Any, target: Any) -> Any:
        """Return an element, vector or matrix as a galois array, or as lists of Sage elements.

        This undoes the conversion that elements of the field ``target`` get on the way in.

        >>> import galois, rankmetric as rm
        >>> rm.RankSpace(2, 3, 3).to_field((1, 2, 7), galois.GF(8))
        GF([1, 2, 7], order=2^3)
        """
        check = np.frompyfunc(lambda x: as_element(x, self._field, "an entry", self._field.order), 1, 1)
        return _foreign.export(np.array(check(np.array(values, dtype=object)), object), self._field, target)

    def add(self, left: Any, right: Any) -> Vector:
        """Return the sum of two vectors.

        >>> import rankmetric as rm
        >>> rm.RankSpace(3, 2, 2).add([1, 5], [2, 4])
        (0, 6)
        """
        return self._field.add(self.vector(left), self.vector(right))

    def subtract(self, left: Any, right: Any) -> Vector:
        """Return the difference of two vectors.

        >>> import rankmetric as rm
        >>> rm.RankSpace(3, 2, 2).subtract([0, 6], [2, 4])
        (1, 5)
        """
        return self._field.add(self.vector(left), self.vector(right), -1)

    def scale(self, factor: Any, vector: Any) -> Vector:
        """Return a vector times an element of the field.

        >>> import rankmetric as rm
        >>> rm.RankSpace(2, 3, 3).scale(2, [1, 2, 4])
        (2, 4, 3)
        """
        factor = as_element(factor, self._field, "the factor", self._field.order)
        return self._field.scale(factor, self.vector(vector))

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

    def to_matrix(self, vector: Any, basis: Any = None) -> Matrix:
        """Return the m by n matrix over GF(q) whose columns are the entries, expanded in ``basis``.

        >>> import rankmetric as rm
        >>> space = rm.RankSpace(2, 2, 3)
        >>> space.to_matrix([1, 2, 3]), space.to_matrix([1, 2, 3], basis=[2, 3])
        (((1, 0, 1), (0, 1, 1)), ((1, 1, 0), (1, 0, 1)))
        """
        entries: Sequence[int] = self.vector(vector)
        if basis is not None:
            solver = _basis_solver(self._field, as_vector(basis, self._field, self.m, "the basis"))
            entries = [solver.solve(value) or 0 for value in entries]
        return tuple(zip(*(to_digits(value, self.q, self.m) for value in entries), strict=True))

    def from_matrix(self, matrix: Any, basis: Any = None) -> Vector:
        """Return the vector with this matrix form; the inverse of :meth:`to_matrix`.

        >>> import rankmetric as rm
        >>> rm.RankSpace(2, 2, 3).from_matrix([[1, 1, 0], [1, 0, 1]], basis=[2, 3])
        (1, 2, 3)
        """
        given = as_list(matrix, "the matrix")
        if len(given) != self.m:
            raise ValueError(f"the matrix has {len(given)} rows, not m = {self.m}")
        rows = [as_vector(row, self._field, self.n, f"row {i}", self.q) for i, row in enumerate(given, 1)]
        if basis is None:
            return tuple(from_digits(column, self.q) for column in zip(*rows, strict=True))
        basis = as_vector(basis, self._field, self.m, "the basis")
        _basis_solver(self._field, basis)
        return self._combine(basis, rows)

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

    @property
    def _name(self) -> str:
        return f"GF({self.q}^{self.m})^{self.n}"

    @property
    def _digits(self) -> int:
        """The dimension over GF(p)."""
        return self._field.degree * self.n

    def _with_length(self, n: int) -> "RankSpace":
        return RankSpace(self.q, self.m, n, self.modulus)

    def _pack(self, vector: Sequence[int]) -> int:
        """Return the place of a vector in lexicographic order."""
        return from_digits(vector[::-1], self._field.order)

    def _unpack(self, index: int) -> Vector:
        return tuple(to_digits(index, self._field.order, self.n)[::-1])

    def _vector(self, values: Any, name: str) -> Vector:
        if type(values) not in (list, tuple) and _foreign.is_sage_matrix(values):
            return self.from_matrix(values)
        return as_vector(values, self._field, self.n, name)

    def _vectors(self, rows: Any, name: str) -> Matrix:
        given = as_list(rows, f"the {name}s")
        return tuple(self._vector(row, f"{name} {i}") for i, row in enumerate(given, 1))

    def _ranks(self, rows: np.ndarray) -> np.ndarray:
        from . import _ranks  # Loads numba, which single vectors and constructions do without.

        if _ranks.is_compiled(self._field):
            return _ranks.batch_ranks(self._field, rows)
        return np.array([self.rank(row) for row in rows.tolist()], dtype=np.int64)

    def _support(self, vector: Vector) -> Echelon:
        multiples = self._field.multiples(vector, self._field.e)
        return Echelon(self._field.p, self._field.degree, (value for row in multiples for value in row))

    def _combine(self, factors: Sequence[int], rows: Sequence[Sequence[int]]) -> Vector:
        """Return the sum of the rows, each times its factor."""
        home = self._field
        elements = home.elements(factors)
        columns = (home.elements([row[i] for row in rows]) for i in range(self.n))
        return home.integers([dot(elements, column, home.zero) for column in columns])


@lru_cache(maxsize=16)
def _basis_solver(home: Field, basis: Vector) -> Solver:
    multiples = zip(*home.multiples(basis, home.e), strict=True)
    solver = Solver(home.p, home.degree, [value for line in multiples for value in line])
    if solver.rank < home.degree:
        raise ValueError(f"the basis is linearly dependent over GF({home.q})")
    return solver
