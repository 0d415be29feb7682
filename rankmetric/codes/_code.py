"""The one form of every code: a span, shifted by each of some translates."""

import os
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any

from rankmetric._arguments import as_integer

from . import _distances, _writing
from ._checks import approximate, as_list, as_vector, check_listing
from ._covering import CoveringMethods
from ._digits import Matrix, Vector, add, from_digits, to_digits
from ._echelon import Echelon
from ._field import row_reduce
from ._running import DEFAULT_LIMIT, as_limit
from ._space import RankSpace
from ._syndromes import SyndromeMap

SPANS = ("base", "extension")


class Code(CoveringMethods):
    r"""A union of cosets: the span of ``generators``, shifted by each of ``translates``.

    ``in`` tests membership, iteration gives the words, and ``==`` compares codes as sets of words.

    Parameters
    ----------
    space : RankSpace
    generators : sequence of vectors, optional
        They need not be independent.
    translates : sequence of vectors, optional
        By default the zero vector alone. A coset that is named twice counts once.
    span : {"base", "extension"}
        Whether the scalars of the span are GF(q) or :math:`\mathrm{GF}(q^m)`.

    Examples
    --------
    >>> import rankmetric as rm
    >>> space = rm.RankSpace(2, 3, 3)
    >>> rm.codes.Code(space, [[1, 2, 4], [2, 4, 3]])
    GF(2)-linear code of dimension 2 in GF(2^3)^3
    >>> code = rm.codes.Code(space, [[1, 2, 4]], translates=[[0, 0, 0], [7, 0, 0]])
    >>> code.size, (6, 2, 4) in code
    (4, True)
    """

    def __init__(
        self, space: RankSpace, generators: Any = (), translates: Any = None, span: str = "base"
    ) -> None:
        if span not in SPANS:
            raise ValueError(f"span must be 'base' or 'extension', not {span!r}")
        self.space, self.span = as_space(space), span
        self._generators = space._vectors(generators, "generator")
        self.translates = ((0,) * space.n,) if translates is None else space._vectors(translates, "word")
        if not self.translates:
            raise ValueError("a code needs at least one word")

    @staticmethod
    def from_words(space: RankSpace, words: Any) -> "Code":
        """Return the code with just these words.

        >>> import rankmetric as rm
        >>> rm.codes.Code.from_words(rm.RankSpace(2, 2, 2), [[0, 0], [0, 1], [0, 2]])
        Code of 3 words in GF(2^2)^2
        """
        return Code(space, translates=as_list(words, "the words"))

    def __repr__(self) -> str:
        space, count = self.space, self._coset_count
        if not self.dimension:
            return f"Code of {count} word{'s' * (count > 1)} in {space._name}"
        scalars = f"GF({space.q})" if self.span == "base" else f"GF({space.q}^{space.m})"
        text = f"{scalars}-linear code of dimension {self.dimension} in {space._name}"
        return text if self._is_span else f"Union of {count} coset{'s' * (count > 1)} of a {text}"

    def __len__(self) -> int:
        if self.size >= 2**63:
            raise OverflowError(f"len() cannot hold {approximate(self.size)}; use the attribute size")
        return self.size

    def __bool__(self) -> bool:
        return True

    def __iter__(self) -> Iterator[Vector]:
        for block in _distances.word_blocks(self.space, self._prime_basis, self._leaders):
            yield from map(tuple, block.tolist())

    def __contains__(self, vector: Any) -> bool:
        return self._reduce(self.space.vector(vector)) in self._leaders

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Code) or (self.space, self.size) != (other.space, other.size):
            return False
        rows = self.generators if self.span == other.span else self._prime_basis
        if self._prime_dimension == other._prime_dimension and not any(any(other._reduce(r)) for r in rows):
            return all(word in other for word in self._leaders)
        if self._coset_count == other._coset_count == 1:
            return False
        check_listing(self.size, "words")
        return all(word in other for word in self)

    def __hash__(self) -> int:
        return hash((self.space, self.size))

    @property
    def generators(self) -> Matrix:
        """The generators of the span, without those that depend on earlier ones."""
        return self._basis[0]

    @property
    def dimension(self) -> int:
        """The dimension of the span over its scalars."""
        return len(self.generators)

    @property
    def size(self) -> int:
        """The number of distinct words."""
        return self._coset_count * self.space._field.p**self._prime_dimension

    def encode(self, message: Any, translate: int = 0) -> Vector:
        """Return the combination of the generators that ``message`` gives, plus the translate of that index.

        >>> import rankmetric as rm
        >>> rm.LinearCode(rm.RankSpace(2, 3, 3), [[1, 2, 4]]).encode([2])
        (2, 4, 3)
        """
        home = self.space._field
        factors = as_vector(message, home, self.dimension, "the message", home.p**self._scalar_degree)
        if as_integer(translate, "translate", 0) >= len(self.translates):
            raise ValueError(f"translate must be below {len(self.translates)}, not {translate}")
        return home.add(self.space._combine(factors, self.generators), self.translates[translate])

    def systematic_form(self) -> tuple[Matrix, Vector]:
        """Return the generators of the span in reduced row echelon form, and the pivot of each.

        For a span over GF(q) the pivots count digits: m to an entry, from its highest.

        >>> import rankmetric as rm
        >>> rm.LinearCode(rm.RankSpace(2, 3, 3), [[1, 2, 4], [1, 4, 6]]).systematic_form()
        (((1, 0, 3), (0, 1, 6)), (0, 1))
        """
        if self.span == "extension":
            return self._basis[1]
        space, e = self.space, self.space._field.e
        pivots = (space.m * space.n - 1 - pivot // e for pivot in self._echelon.pivots[::e])
        return tuple(map(space._unpack, self._echelon.basis(e))), tuple(pivots)

    def parity_check_matrix(self) -> Matrix:
        r"""Return independent vectors that are orthogonal to the span and generate its dual.

        The product is :math:`\sum x_i y_i` for a span over :math:`\mathrm{GF}(q^m)`. For a span over GF(q)
        it is Delsarte's, the sum of the entrywise products of the two matrix forms.

        >>> import rankmetric as rm
        >>> rm.LinearCode(rm.RankSpace(2, 3, 3), [[1, 2, 4]]).parity_check_matrix()
        ((2, 1, 0), (4, 0, 1))
        """
        return self._parity_checks

    def syndrome(self, vector: Any) -> Vector:
        """Return the products of a vector with the parity checks. They are all zero just on the span.

        >>> import rankmetric as rm
        >>> code = rm.LinearCode(rm.RankSpace(2, 3, 3), [[1, 2, 4]])
        >>> code.syndrome([2, 4, 3]), code.syndrome([2, 4, 0])
        ((0, 0), (0, 3))
        """
        pivots = set(self.systematic_form()[1])
        reduced = self._scalars(self._reduce(self.space.vector(vector)))
        return tuple(value for place, value in enumerate(reduced) if place not in pivots)

    def dual(self) -> "Code":
        """Return the span of :meth:`parity_check_matrix`. The code must be a span itself.

        >>> import rankmetric as rm
        >>> rm.LinearCode(rm.RankSpace(2, 3, 3), [[1, 2, 4]]).dual()
        Linear [3, 2] code over GF(2^3)
        """
        if not self._is_span:
            raise ValueError("only a linear code, given by generators alone, has a dual")
        return self._rebuild(self.space, self.parity_check_matrix(), self.translates)

    def rank_distribution(self, limit: int | None = DEFAULT_LIMIT) -> list[int]:
        """Return the number of words of each rank, from 0 to min(m, n), in at most ``limit`` steps.

        >>> import rankmetric as rm
        >>> rm.LinearCode(rm.RankSpace(2, 3, 3), [[1, 2, 4], [1, 4, 6]]).rank_distribution()
        [1, 0, 49, 14]
        """
        return _distances.rank_distribution(self, as_limit(limit))

    def minimum_distance(self, limit: int | None = DEFAULT_LIMIT) -> int:
        """Return the least rank distance between two different words, in at most ``limit`` steps.

        >>> import rankmetric as rm
        >>> rm.LinearCode(rm.RankSpace(2, 5, 5), [[1, 2, 4, 0, 0]]).minimum_distance()
        3
        """
        if self.size == 1:
            raise ValueError("a code with one word has no minimum distance")
        return _distances.minimum_distance(self, as_limit(limit))

    def nearest_codeword(self, vector: Any, limit: int | None = DEFAULT_LIMIT) -> Vector:
        """Return a word at the least distance from a vector, by a search of at most ``limit`` steps.

        >>> import rankmetric as rm
        >>> rm.LinearCode(rm.RankSpace(2, 3, 3), [[1, 2, 4]]).nearest_codeword([2, 4, 0])
        (2, 4, 3)
        """
        return _distances.nearest_codeword(self, self.space.vector(vector), as_limit(limit))

    def decode(self, word: Any) -> Vector:
        """Return the codeword for a received word. Without a decoder of its own, a code gives the nearest.

        >>> import rankmetric as rm
        >>> rm.LinearCode(rm.RankSpace(2, 3, 3), [[1, 2, 4]]).decode([0, 3, 5])
        (1, 2, 4)
        """
        return self.nearest_codeword(word)

    def distance(self, vector: Any, limit: int | None = DEFAULT_LIMIT) -> int:
        """Return the rank distance from a vector to the nearest word.

        >>> import rankmetric as rm
        >>> rm.LinearCode(rm.RankSpace(2, 3, 3), [[1, 2, 4]]).distance([2, 4, 0])
        1
        """
        vector = self.space.vector(vector)
        return self.space.distance(vector, self.nearest_codeword(vector, limit))

    def transpose(self) -> "Code":
        """Return the code of the transposed words. It has the same size, distances and covering radius.

        >>> import rankmetric as rm
        >>> rm.LinearCode(rm.RankSpace(2, 3, 2), [[1, 2]]).transpose()
        GF(2)-linear code of dimension 3 in GF(2^2)^3
        """
        return self._mapped(self.space.transposed(), self.space.transpose)

    def puncture(self, column: int = -1) -> "Code":
        """Return the code with one column deleted, by default the last. The covering radius cannot grow.

        >>> import rankmetric as rm
        >>> rm.LinearCode(rm.RankSpace(2, 3, 3), [[1, 2, 4]]).puncture(0).generators
        ((2, 4),)
        """
        n, column = self.space.n, as_integer(column, "the column")
        if n == 1:
            raise ValueError("a code of length 1 has no column to spare")
        if not -n <= column < n:
            raise ValueError(f"the columns are 0 to {n - 1}, not {column}")
        column %= n
        generators, translates = (
            tuple(row[:column] + row[column + 1 :] for row in rows)
            for rows in (self.generators, self.translates)
        )
        return self._rebuild(self.space._with_length(n - 1), generators, translates)

    def save(
        self,
        path: str | os.PathLike[str],
        extra: Mapping[str, Any] | None = None,
        *,
        format: str | None = None,
    ) -> None:
        """Write the code to a file, atomically. :func:`load_code` reads it back.

        Parameters
        ----------
        path : str or path
        extra : dict, optional
            More keys for the JSON form.
        format : {"json", "skip", "csv", "text"}, optional
            By default the suffixes ``.skip``, ``.csv`` and ``.txt`` choose, and any other gives JSON.

        Examples
        --------
        >>> import tempfile, rankmetric as rm
        >>> code = rm.LinearCode(rm.RankSpace(2, 3, 3), [[1, 2, 4]])
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     code.save(f"{folder}/code.json")
        ...     rm.load_code(f"{folder}/code.json") == code
        True
        """
        _writing.save(self, path, extra or {}, format)

    def _rebuild(self, space: RankSpace, generators: Matrix, translates: Matrix) -> "Code":
        """Return a code of the same kind."""
        return Code(space, generators, translates, self.span)

    def _mapped(self, space: RankSpace, image: Callable[[Vector], Vector]) -> "Code":
        """Return the image under a map that is linear over GF(q)."""
        return Code(space, map(image, self._base_generators), map(image, self.translates))

    def _file_keys(self) -> dict[str, Any]:
        """Return what the JSON form must add for a construction to be recognised again."""
        return {}

    @property
    def _scalar_degree(self) -> int:
        """The dimension over GF(p) of the scalars of the span."""
        return self.space._field.degree if self.span == "extension" else self.space._field.e

    @property
    def _prime_dimension(self) -> int:
        return self.dimension * self._scalar_degree

    @property
    def _coset_count(self) -> int:
        return 1 if len(self.translates) == 1 else len(self._leaders)

    @property
    def _is_span(self) -> bool:
        return self._coset_count == 1 and not any(next(iter(self._leaders)))

    @cached_property
    def _leaders(self) -> dict[Vector, None]:
        """The reduced word of each coset, as an ordered set."""
        return dict.fromkeys(map(self._reduce, self.translates))

    @cached_property
    def _basis(self) -> tuple[Matrix, Any]:
        """The independent generators, with their systematic form or, over GF(q), their echelon."""
        space, home, given = self.space, self.space._field, self._generators
        if self.span == "extension":
            reduced, kept = row_reduce([home.elements(row) for row in given])
            return tuple(given[i] for i in kept), (
                tuple(map(home.integers, reduced.values())),
                tuple(reduced),
            )
        echelon = Echelon(home.p, space._digits)
        grew = [sum(echelon.insert(space._pack(x)) for x in home.multiples(row, home.e)) for row in given]
        return tuple(row for row, added in zip(given, grew, strict=True) if added), echelon

    @cached_property
    def _prime_basis(self) -> list[Vector]:
        """A basis of the span over GF(p), in runs that each span one line over the scalars."""
        rows = self.systematic_form()[0] if self.span == "extension" else self.generators
        return [x for row in rows for x in self.space._field.multiples(row, self._scalar_degree)]

    @property
    def _base_generators(self) -> Matrix:
        """A basis of the span over GF(q)."""
        _writing.check_size(self.space, self._prime_dimension // self.space._field.e)
        return self.generators if self.span == "base" else tuple(self._prime_basis[:: self.space._field.e])

    @cached_property
    def _echelon(self) -> Echelon:
        if self.span == "base":
            return self._basis[1]
        return Echelon(self.space._field.p, self.space._digits, map(self.space._pack, self._prime_basis))

    @cached_property
    def _syndromes(self) -> SyndromeMap:
        return SyndromeMap(self.space, self._echelon)

    @cached_property
    def _parity_checks(self) -> Matrix:
        space, p = self.space, self.space._field.p
        systematic, pivots = self.systematic_form()
        rows, length = list(map(self._scalars, systematic)), space._digits // self._scalar_degree
        _writing.check_size(space, length - len(pivots))
        checks = []
        for place in sorted(set(range(length)) - set(pivots)):
            check = [0] * length
            check[place] = 1
            for row, pivot in zip(rows, pivots, strict=True):
                check[pivot] = add(0, row[place], p, -1)
            checks.append(space._unpack(from_digits(check[::-1], p**self._scalar_degree)))
        return tuple(checks)

    def _scalars(self, vector: Vector) -> Vector:
        """Return the coordinates of a vector over the scalars of the span."""
        if self.span == "extension":
            return vector
        return tuple(x for value in vector for x in to_digits(value, self.space.q, self.space.m)[::-1])

    def _reduce(self, vector: Vector) -> Vector:
        """Return the vector of the same coset that is zero at the pivots."""
        space = self.space
        if not any(vector) or not self.dimension:
            return vector
        if self.span == "base":
            return space._unpack(self._echelon.reduce(space._pack(vector)))
        rows, pivots = self.systematic_form()
        return space._field.add(vector, space._combine([vector[pivot] for pivot in pivots], rows), -1)


def as_space(space: Any) -> RankSpace:
    """Return ``space`` after checking that it is one."""
    if not isinstance(space, RankSpace):
        raise TypeError(f"the first argument must be a RankSpace, not {space!r:.60}")
    return space
