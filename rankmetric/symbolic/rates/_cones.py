"""Unions of simplicial cones in the space of (m, n, radii), and the sign of a form on them."""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations
from typing import Any

from flint import fmpq_mpoly_ctx

#: A ray, or the coefficients of a linear form.
Vector = tuple[int, ...]
Cone = tuple[Vector, ...]
#: A homogeneous polynomial, as a coefficient for each tuple of exponents.
Form = dict[Vector, Any]


def whole_domain(radii: int) -> list[Cone]:
    """Return cones that make up 0 <= each radius <= min(m, n)."""
    size = 2 + radii
    axes = [tuple(int(i == j) for j in range(size)) for i in range(size)]

    def difference(larger: int, smaller: int) -> Vector:
        return tuple(x - y for x, y in zip(axes[larger], axes[smaller], strict=True))

    pieces = _split(tuple(axes), difference(0, 1))
    for side in (0, 1):
        for radius in range(2, size):
            pieces = _nonnegative_faces(pieces, difference(side, radius))
    return _maximal(pieces)


def cut(cones: Iterable[Cone], linear: Vector) -> list[Cone]:
    """Return the part of ``cones`` on which a linear form is at least 0."""
    return _maximal(_nonnegative_faces(cones, linear))


def _nonnegative_faces(cones: Iterable[Cone], linear: Vector) -> list[Cone]:
    pieces = (piece for cone in cones for piece in _split(cone, linear))
    return [tuple(ray for ray in piece if _value(linear, ray) >= 0) for piece in pieces]


def _maximal(cones: Iterable[Cone]) -> list[Cone]:
    kept = {frozenset(cone) for cone in cones if _is_interior(cone)}
    return sorted(tuple(sorted(cone)) for cone in kept if not any(cone < other for other in kept))


def _value(linear: Vector, ray: Vector) -> int:
    return sum(x * y for x, y in zip(linear, ray, strict=True))


def _split(cone: Cone, linear: Vector) -> list[Cone]:
    """Return pieces of ``cone`` on each of which the form keeps one sign."""
    above = max(cone, key=lambda ray: _value(linear, ray))
    below = min(cone, key=lambda ray: _value(linear, ray))
    high, low = _value(linear, above), _value(linear, below)
    if high <= 0 or low >= 0:
        return [cone]
    crossing = [high * y - low * x for x, y in zip(above, below, strict=True)]
    middle = tuple(x // math.gcd(*crossing) for x in crossing)
    halves = (tuple(middle if ray == end else ray for ray in cone) for end in (above, below))
    return [piece for half in halves for piece in _split(half, linear)]


def _is_interior(rays: Sequence[Vector]) -> bool:
    """Return whether the points between these rays have 0 < b < oo and 0 < each radius < min(m, n)."""
    if not rays:
        return False
    m, n, *radii = map(sum, zip(*rays, strict=True))
    return min(m, n) > 0 and all(0 < radius < min(m, n) for radius in radii)


@cache
def _interior_faces(cone: Cone) -> list[set[int]]:
    faces = (face for size in range(len(cone)) for face in combinations(range(len(cone)), size + 1))
    return [set(face) for face in faces if _is_interior([cone[i] for i in face])]


def least_sign(forms: Iterable[Form], cone: Cone) -> int:
    """Return what is proved of every positive combination of ``forms`` on the cone.

    That is 1 if it is positive at all interior points, 0 if it is at least 0, and otherwise -1.
    The proof is that, in the weights of the rays, no coefficient is negative.
    """
    weights = fmpq_mpoly_ctx.get(("w", len(cone)))
    coordinates = [
        sum(x * weight for x, weight in zip(column, weights.gens(), strict=True))
        for column in zip(*cone, strict=True)
    ]
    space = fmpq_mpoly_ctx.get(("x", len(coordinates)))
    supports = []
    for form in forms:
        for exponents, coefficient in space.from_dict(form).compose(*coordinates, ctx=weights).terms():
            if coefficient < 0:
                return -1
            supports.append({i for i, exponent in enumerate(exponents) if exponent})
    return int(all(any(support <= face for support in supports) for face in _interior_faces(cone)))
