"""The algebra of generalized Gabidulin codes, whose generator matrix is a Moore matrix.

Its row i is σ^i(g), for points g that are independent over GF(q) and σ(x) = x^(q^twist).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, zip_longest
from math import gcd
from typing import Any

from rankmetric.codes.core._structure import InDualBasis, Structure
from rankmetric.codes.space._digits import Matrix, Vector
from rankmetric.codes.space._field import Element, dot, row_reduce
from rankmetric.codes.space._space import RankSpace
from rankmetric.pickles import pickled_as


@dataclass
class _Candidate:
    """A pair (N, V) of polynomials in σ, with N(g) + V(y) at the points that are still to be met."""

    numerator: list[Element]
    locator: list[Element]
    residuals: list[Element]
    degree: int


@pickled_as("rankmetric.codes.core")
class Moore(Structure):
    """The span of the first k rows."""

    def __init__(self, space: RankSpace, k: int, points: Vector, twist: int) -> None:
        super().__init__(space, space.n - k + 1)
        self.k, self.points, self.twist = k, points, twist

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "columns"}

    @cached_property
    def columns(self) -> list[tuple[Element, ...]]:
        """The columns of the generator matrix."""
        return list(zip(*islice(self._rows(), self.k), strict=True))

    def deepest_hole(self) -> tuple[int, Vector]:
        """The next row is one, since the code of dimension k + 1 has minimum distance n - k."""
        home = self.space._field
        row = [value.frobenius(self._exponent(self.k)) for value in home.elements(self.points)]
        return self.space.n - self.k, home.integers(row)

    def dual(self, span: str) -> Structure | None:
        if self.k == self.space.n:
            return None
        dual = Moore(self.space, self.space.n - self.k, self.dual_points(), self.twist)
        return dual if span == "extension" else InDualBasis(self.space, dual)

    def dual_points(self) -> Vector:
        """Return points h whose first n - k rows are orthogonal to the code, in O(n²) field operations.

        That asks for h to be orthogonal to σ^i(g) for k - n < i < k. So σ^(n - k - 1)(h) is orthogonal
        to the first n - 1 rows, which reduce to a triangle of rows that vanish at 0, 1, ... points.
        """
        home, triangle = self.space._field, [self.space._field.elements(self.points)]
        while len(triangle[-1]) > 1:
            triangle.append(self._vanishing(triangle[-1], 0))
        kernel = [home.one]
        for row in reversed(triangle[:-1]):
            kernel.insert(0, -dot(row[1:], kernel, home.zero) / row[0])
        back = self._exponent(self.k + 1 - self.space.n)
        return home.integers([value.frobenius(back) for value in kernel])

    def shortened_points(self, column: int) -> Vector:
        """A polynomial that vanishes at the point g is one of lower degree, composed with σ - σ(g) / g."""
        home = self.space._field
        return home.integers(self._vanishing(home.elements(self.points), column))

    def _vanishing(self, row: list[Element], column: int) -> list[Element]:
        """Return σ(row) less the multiple of the row that clears one column, and without that column."""
        power = self._exponent(1)
        factor = row[column].frobenius(power) / row[column]
        return [value.frobenius(power) - factor * value for value in row[:column] + row[column + 1 :]]

    def _candidate(self, word: Vector) -> Vector:
        home = self.space._field
        message = self._divide(self._interpolate(home.elements(word)))
        return home.integers([dot(message, column, home.zero) for column in self.columns])

    def _exponent(self, times: int) -> int:
        """Return σ^times as a power of the Frobenius map over GF(p)."""
        return self.space._field.e * (self.twist * times % self.space.m)

    def _rows(self) -> Iterator[list[Element]]:
        row, power = self.space._field.elements(self.points), self._exponent(1)
        while True:
            yield row
            row = [value.frobenius(power) for value in row]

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
            _Candidate([], [home.one], received, self.k - 1),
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
        home, k, power = self.space._field, self.k, self._exponent(1)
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


def recognise(space: RankSpace, systematic: Matrix, pivots: Vector) -> Moore | None:
    """Return the structure of a linear code if it is a Gabidulin code. The answer is checked, row by row."""
    home, m, n, k = space._field, space.m, space.n, len(pivots)
    if not 0 < k < n <= m or pivots != tuple(range(k)) or space.rank(systematic[0]) <= n - k:
        return None
    if k == 1:
        return Moore(space, 1, systematic[0], 1)
    rows = list(map(home.elements, systematic))
    for twist in _likely_twists(space, rows):
        # With further conjugates of one word, the code grows into the Gabidulin code of dimension n - 1.
        conjugates = islice(Moore(space, k, systematic[0], twist)._rows(), 1, n - k)
        grown, _ = row_reduce([*rows, *conjugates])
        if list(grown) != list(range(n - 1)):
            continue
        check = home.integers([*(-row[-1] for row in grown.values()), home.one])
        if space.rank(check) == n:
            found = Moore(space, k, Moore(space, 1, check, twist).dual_points(), twist)
            if all(_is_spanned(row, rows, home.zero) for row in islice(found._rows(), k)):
                return found
    return None


def _likely_twists(space: RankSpace, rows: list[list[Element]]) -> Iterator[int]:
    """For a Gabidulin code (I | X), σ(X) - X has rank one. The twists s and -s give the same codes."""
    k, m = len(rows), space.m
    if k == space.n - 1:
        yield 1
        return
    corner = conjugate = rows[0][k : k + 2] + rows[1][k : k + 2]
    for twist in range(1, m // 2 + 1):
        conjugate = [value.frobenius(space._field.e) for value in conjugate]
        a, b, c, d = (new - old for new, old in zip(conjugate, corner, strict=True))
        if gcd(twist, m) == 1 and a * d == b * c:
            yield twist


def _is_spanned(row: list[Element], systematic: Sequence[list[Element]], zero: Element) -> bool:
    checked = range(len(systematic), len(row))
    return all(dot(row, [other[j] for other in systematic], zero) == row[j] for j in checked)
