"""The code of the field block bound. The manual's page on upper bounds has the proof."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from rankmetric.codes.core._cosets import as_space
from rankmetric.codes.families._covering import UprightCode
from rankmetric.codes.space._checks import as_generator, check_listing, random_below
from rankmetric.codes.space._digits import Matrix, Vector, add, to_digits
from rankmetric.codes.space._echelon import Echelon, Solver
from rankmetric.codes.space._field import Field, dot
from rankmetric.codes.space._space import RankSpace
from rankmetric.pickles import pickled_as


def field_block_code(space: RankSpace) -> "FieldBlockCode":
    r"""Return the code of the bound ``field_blocks``, which covers at radius min(m, n) - 1.

    With t = \|m - n\| + 1, it has :math:`\lceil \min(m, n)/t \rceil (q^t - 1) + 1` words. They are listed
    only on demand.

    >>> import rankmetric as rm
    >>> code = rm.codes.field_block_code(rm.RankSpace(2, 5, 4))
    >>> code.size, code.covering_radius()
    (7, 3)
    >>> rm.codes.field_block_code(rm.RankSpace(2, 127, 80)).size == 2 * (2**48 - 1) + 1
    True
    """
    return FieldBlockCode(as_space(space))


@pickled_as("rankmetric.codes.families")
class FieldBlockCode(UprightCode):
    """A union of subspaces that share only zero, so no span: every word is a translate."""

    def __init__(self, space: RankSpace) -> None:
        self.space, self.span, self._dimension = space, "base", 0
        self.rho, self._width = min(space.m, space.n) - 1, abs(space.m - space.n) + 1

    def __iter__(self) -> Iterator[Vector]:
        yield (0,) * self.space.n
        for start in range(0, self._upright.n, self._width):
            for factor in range(1, self._home.order):
                yield self._turned(self._word(start, factor))

    def __contains__(self, vector: Any) -> bool:
        return self._holds(self._stood_up(self.space.vector(vector)))

    @cached_property
    def translates(self) -> Matrix:
        """The words."""
        check_listing(self.size, "words")
        return tuple(self)

    def random_codeword(self, seed: Any = None) -> Vector:
        """Return a uniform random word, without listing them."""
        place = random_below(self.size, as_generator(seed))
        block, factor = divmod(place - 1, self._home.order - 1)
        return self._turned(self._word(block * self._width, factor + 1)) if place else (0,) * self.space.n

    @property
    def _coset_count(self) -> int:
        return -(-self._upright.n // self._width) * (self.space.q**self._width - 1) + 1

    @cached_property
    def _home(self) -> Field:
        return RankSpace(self.space.q, self._width, 1)._field

    def _build_generators(self) -> Matrix:
        return ()

    def _word(self, start: int, factor: int) -> Vector:
        """Return the multiplication by ``factor`` on the block that begins at column ``start``."""
        home, rest = self._home, self._upright.n - start
        block = home.multiples((factor,), min(rest, self._width) * home.e)[:: home.e]
        return (0,) * start + tuple(value for (value,) in block) + (0,) * (rest - len(block))

    def _holds(self, vector: Vector) -> bool:
        start, factor = next(((column, value) for column, value in enumerate(vector) if value), (0, 0))
        return start % self._width == 0 and factor < self._home.order and vector == self._word(start, factor)

    def _upright_codeword_within(self, vector: Vector) -> Vector:
        if self._holds(vector):
            return vector
        home, q = self._home, self.space.q
        bottom, top = zip(*(divmod(value, home.order) for value in vector), strict=True)
        last, relation = self._first_relation(bottom)
        start = last - last % self._width
        image = dot(home.elements(to_digits(relation, q, last + 1)), home.elements(top), home.zero)
        return self._word(start, home.integer(image / home.element(relation // q**start)))

    def _first_relation(self, columns: Vector) -> tuple[int, int]:
        """Return the first column that depends on earlier ones, and the digits of that linear relation."""
        outer = self._upright._field
        lines = list(zip(*outer.multiples(columns, outer.e), strict=True))
        span = Echelon(outer.p, outer.degree)
        last = next(j for j, line in enumerate(lines) if not all(map(span.insert, line)))
        solver = Solver(outer.p, outer.degree, [value for line in lines[:last] for value in line])
        return last, add(outer.q**last, solver.solve(columns[last]) or 0, outer.p, -1)

    def _file_keys(self) -> dict[str, Any]:
        return {"construction": {"name": "field_blocks"}}
