"""Generalized Gabidulin codes and their decoder."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, zip_longest
from math import gcd
from typing import Any

from rankmetric._arguments import as_integer
from rankmetric.codes.core._cosets import as_space
from rankmetric.codes.core._distances import from_moments
from rankmetric.codes.core._linear import LinearCode
from rankmetric.codes.families._constructed import ConstructedCode, DecodingError
from rankmetric.codes.radius._running import DEFAULT_LIMIT, Options
from rankmetric.codes.space._digits import Matrix, Vector
from rankmetric.codes.space._field import Element, dot
from rankmetric.codes.space._grassmannian import subspace_count
from rankmetric.codes.space._space import RankSpace
from rankmetric.pickles import pickled_as


@dataclass
class _Candidate:
    """A pair (N, V) of polynomials in σ, with N(g) + V(y) at the points that are still to be met."""

    numerator: list[Element]
    locator: list[Element]
    residuals: list[Element]
    degree: int


@pickled_as("rankmetric.codes")
class GabidulinCode(ConstructedCode, LinearCode):
    r"""The generalized Gabidulin code of dimension k, an MRD code with minimum distance n - k + 1.

    The message f gives the word with entries :math:`\sum_i f_i \sigma^i(g_j)`, where
    :math:`\sigma(x) = x^{q^s}`. The covering radius is n - k.

    Parameters
    ----------
    space : RankSpace
        It needs n <= m; see :func:`mrd_code` for longer codes.
    k : int
    points : vector, optional
        The evaluation points g, of rank n. By default :math:`1, \alpha, \dots, \alpha^{n-1}`.
    twist : int
        The exponent s, coprime to m.

    Examples
    --------
    >>> import rankmetric as rm
    >>> code = rm.GabidulinCode(rm.RankSpace(2, 64, 16), 8)
    >>> code
    Gabidulin [16, 8, 9] code over GF(2^64)
    >>> word = code.encode(range(8))
    >>> code.decode(code.space.add(word, code.space.random_vector(rank=4, seed=0))) == word
    True
    """

    def __init__(self, space: RankSpace, k: int, points: Any = None, twist: int = 1) -> None:
        q, m, n = as_space(space).q, space.m, space.n
        k, self.twist = as_integer(k, "k", 1), as_integer(twist, "the twist", 1)
        if n > m:
            raise ValueError(f"a Gabidulin code needs n <= m, not n = {n} and m = {m}; use mrd_code")
        if k > n:
            raise ValueError(f"k must be at most n = {n}, not {k}")
        if gcd(self.twist, m) != 1:
            raise ValueError(f"the twist must be coprime to m = {m}, not {twist}")
        self.points = tuple(q**i for i in range(n)) if points is None else space._vector(points, "the points")
        if points is not None and space.rank(self.points) < n:
            raise ValueError(f"the points are linearly dependent over GF({q})")
        super().__init__(space, "extension", k)
        self.decoding_radius = (n - k) // 2
        self._known_radius = n - k

    def __repr__(self) -> str:
        space, k = self.space, self.dimension
        return f"Gabidulin [{space.n}, {k}, {space.n - k + 1}] code over GF({space.q}^{space.m})"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_columns"}

    def minimum_distance(self, limit: int | None = DEFAULT_LIMIT) -> int:
        """Return n - k + 1.

        >>> import rankmetric as rm
        >>> rm.GabidulinCode(rm.RankSpace(2, 127, 100), 40).minimum_distance()
        61
        """
        return self.space.n - self.dimension + 1

    def rank_distribution(self, limit: int | None = DEFAULT_LIMIT) -> list[int]:
        """Return the number of words of each rank, which is the same for every MRD code.

        >>> import rankmetric as rm
        >>> rm.GabidulinCode(rm.RankSpace(2, 3, 3), 2).rank_distribution()
        [1, 0, 49, 14]
        """
        q, m, n, k = self.space.q, self.space.m, self.space.n, self.dimension
        return from_moments(q, [subspace_count(q, n, j) * q ** (m * max(j + k - n, 0)) for j in range(n + 1)])

    def find_hole(self, rho: int, **options: Any) -> Vector | None:
        """Return a vector farther than rho from the code, or None if there is none.

        Unless a ``method`` is named, it is the next generator: the code of dimension k + 1 has
        minimum distance n - k.

        >>> import rankmetric as rm
        >>> rm.GabidulinCode(rm.RankSpace(2, 3, 3), 1).find_hole(1)
        (1, 4, 6)
        """
        if Options(**options).method != "auto":
            return super().find_hole(rho, **options)
        if as_integer(rho, "rho", 0) >= self.space.n - self.dimension:
            return None
        return self.space._field.integers(next(islice(self._rows(), self.dimension, None)))

    def decode(self, word: Any) -> Vector:
        """Return the codeword within ``decoding_radius`` = (n - k) // 2, in O(n²) field operations.

        Raises
        ------
        DecodingError
            If there is none.

        Examples
        --------
        >>> import rankmetric as rm
        >>> rm.GabidulinCode(rm.RankSpace(2, 3, 3), 1).decode([0, 3, 5])
        (1, 2, 4)
        """
        space, home = self.space, self.space._field
        received = space._vector(word, "the word")
        message = self._divide(self._interpolate(home.elements(received)))
        codeword = home.integers([dot(message, column, home.zero) for column in self._columns])
        if space.distance(codeword, received) > self.decoding_radius:
            raise DecodingError(f"no codeword lies within rank distance {self.decoding_radius} of the word")
        return codeword

    def _exponent(self, times: int) -> int:
        """Return σ^times as a power of the Frobenius map over GF(p)."""
        return self.space._field.e * (self.twist * times % self.space.m)

    def _rows(self) -> Iterator[list[Element]]:
        row, power = self.space._field.elements(self.points), self._exponent(1)
        while True:
            yield row
            row = [value.frobenius(power) for value in row]

    @cached_property
    def _columns(self) -> list[tuple[Element, ...]]:
        return list(zip(*islice(self._rows(), self.dimension), strict=True))

    def _build_generators(self) -> Matrix:
        return tuple(map(self.space._field.integers, zip(*self._columns, strict=True)))

    def _file_keys(self) -> dict[str, Any]:
        return {"construction": {"name": "gabidulin", "twist": self.twist}}

    def _interpolate(self, received: list[Element]) -> _Candidate:
        """Return the least pair with N(g) + V(y) = 0, meeting one point at a time (Welch and Berlekamp).

        The degree of a pair is the larger of deg N and deg V + k - 1.
        """
        home, power = self.space._field, self._exponent(1)

        def minus(left: list[Element], factor: Element, right: list[Element]) -> list[Element]:
            return [a - factor * b for a, b in zip_longest(left, right, fillvalue=home.zero)]

        def twisted(values: list[Element]) -> list[Element]:
            return [value.frobenius(power) for value in values]

        pairs = [
            _Candidate([home.one], [], home.elements(self.points), 0),
            _Candidate([], [home.one], received, self.dimension - 1),
        ]
        for _ in range(self.space.n):
            misses = [(pair.residuals.pop(), pair) for pair in sorted(pairs, key=lambda pair: pair.degree)]
            # The points are independent, so one of the two always misses.
            (miss, least), *others = [(value, pair) for value, pair in misses if not value.is_zero()]
            inverse = miss.inverse()
            for value, pair in others:
                factor = value * inverse
                pair.numerator = minus(pair.numerator, factor, least.numerator)
                pair.locator = minus(pair.locator, factor, least.locator)
                pair.residuals = minus(pair.residuals, factor, least.residuals)
            factor = miss.frobenius(power) * inverse
            least.numerator = minus([home.zero, *twisted(least.numerator)], factor, least.numerator)
            least.locator = minus([home.zero, *twisted(least.locator)], factor, least.locator)
            least.residuals = minus(twisted(least.residuals), factor, least.residuals)
            least.degree += 1
        return min(pairs, key=lambda pair: pair.degree)

    def _divide(self, pair: _Candidate) -> list[Element]:
        """Return the message f with N + V∘f = 0, if there is one."""
        home, k, power = self.space._field, self.dimension, self._exponent(1)
        top = max((i for i, value in enumerate(pair.locator) if not value.is_zero()), default=None)
        message = [home.zero] * k
        if top is None:
            return message
        rest, scale = pair.numerator + [home.zero] * (k + top), -pair.locator[top].inverse()
        for j in reversed(range(k)):
            message[j] = value = (rest[j + top] * scale).frobenius(self._exponent(-top))
            for i in range(top):
                rest[j + i] += pair.locator[i] * value
                value = value.frobenius(power)
        return message
