"""Field elements of Sage and galois, recognised by their methods so that neither is imported."""

from typing import Any, NamedTuple

import numpy as np

from rankmetric._cache import bounded_cache
from rankmetric.codes.space._digits import Vector, combine, from_digits, to_digits
from rankmetric.codes.space._echelon import Solver
from rankmetric.codes.space._field import Field, polynomials
from rankmetric.codes.space._field import field as shared_field


class ForeignField(NamedTuple):
    """GF(p)[z] modulo ``modulus``. Its elements are handled as integers of base-p digits."""

    p: int
    modulus: Vector

    @property
    def degree(self) -> int:
        return len(self.modulus) - 1


def is_galois(value: Any) -> bool:
    """Return whether ``value`` is an array of the galois package."""
    return isinstance(value, np.ndarray) and hasattr(type(value), "irreducible_poly")


def is_sage_element(value: Any) -> bool:
    """Return whether ``value`` is an element of a finite field of Sage."""
    if not hasattr(value, "parent") or not hasattr(value, "multiplicative_order") or is_sage_matrix(value):
        return False
    parent = value.parent()
    return hasattr(parent, "is_field") and bool(parent.is_field() and parent.is_finite())


def is_sage_matrix(value: Any) -> bool:
    """Return whether ``value`` is a matrix of Sage."""
    return hasattr(value, "nrows") and hasattr(value, "base_ring")


def check_twist(message: Any, power: int) -> None:
    """Refuse a skew polynomial of Sage whose variable is not this power of the Frobenius map."""
    ring: Any = message.parent() if callable(getattr(message, "parent", None)) else None
    twist = ring.twisting_morphism() if hasattr(ring, "twisting_morphism") else None
    if twist is not None and hasattr(twist, "power") and (twist.power() - power) % twist.domain().degree():
        raise ValueError(
            f"the skew polynomial is twisted by x^(p^{twist.power()}), and the code by x^(p^{power})"
        )


@bounded_cache(1)
def describe(source: Any) -> ForeignField:
    """Return the characteristic and modulus of a Sage field or a galois field class."""
    if hasattr(source, "irreducible_poly"):
        return ForeignField(int(source.characteristic), tuple(map(int, source.irreducible_poly.coeffs[::-1])))
    if not (hasattr(source, "is_field") and source.is_field() and source.is_finite()):
        raise ValueError(f"expected a finite field of Sage or galois, not {source!r}")
    p = int(source.characteristic())
    if source.order() == p:
        return ForeignField(p, (0, 1))
    if source.base_ring().order() != p:
        raise ValueError(f"{source} is a tower of fields; use GF({source.order()}) and name the subfield")
    return ForeignField(p, tuple(map(int, source.modulus().list())))


def _describe_array(array: Any) -> ForeignField:
    return describe(array.__class__)


def embedding(foreign: ForeignField, field: Field) -> list[int]:
    """Return the images of 1, z, z², ... The image of z is α whenever α is a root of z's modulus."""
    return _embedding(foreign, field.q, field.modulus)


@bounded_cache(8)
def _embedding(foreign: ForeignField, q: int, modulus: Vector) -> list[int]:
    field = shared_field(q, modulus)
    if foreign.p != field.p or field.degree % foreign.degree:
        raise ValueError(f"GF({foreign.p}^{foreign.degree}) is not a subfield of GF({field.q}^{field.m})")
    if foreign.degree == 1:
        return [1]
    polynomial = polynomials(field.context)(list(foreign.modulus))
    natural = [field.alpha ** ((field.order - 1) // (foreign.p**foreign.degree - 1))]
    if foreign.degree == field.e:
        natural.insert(0, field.element(field.p))
    roots = [root for root in natural if polynomial(root).is_zero()]
    root = roots[0] if roots else min((root for root, _ in polynomial.roots()), key=field.integer)
    return [field.integer(root**power) for power in range(foreign.degree)]


def _embed(value: int, foreign: ForeignField, field: Field) -> int:
    images = embedding(foreign, field)
    if foreign.degree == 1 or (field.e == 1 and foreign.modulus == field.modulus):
        return value
    return combine(to_digits(value, field.p, foreign.degree), images, field.p)


def import_element(value: Any, field: Field) -> int:
    """Return a Sage element or a galois scalar as an integer of ``field``."""
    if is_galois(value):
        return _embed(int(value), _describe_array(value), field)
    foreign = describe(value.parent())
    digits = [value] if foreign.degree == 1 else value.polynomial().list()
    return _embed(from_digits(list(map(int, digits)), foreign.p), foreign, field)


def import_array(array: Any, field: Field) -> np.ndarray:
    """Return a galois array as a plain array of integers of ``field``."""
    foreign, plain = _describe_array(array), array.view(np.ndarray)
    values, places = np.unique(plain, return_inverse=True)
    images = [_embed(value, foreign, field) for value in values.tolist()]
    return np.array(images, dtype=np.int64 if field.order <= 2**63 else object)[places].reshape(plain.shape)


def export(values: np.ndarray, field: Field, target: Any) -> Any:
    """Return an object array of integers as a galois array, or as nested lists of Sage elements."""
    foreign = describe(target)
    solver = Solver(field.p, field.degree, embedding(foreign, field))
    is_array_class = hasattr(target, "irreducible_poly")

    def convert(value: Any) -> Any:
        if isinstance(value, list):
            return [convert(entry) for entry in value]
        packed = solver.solve(value)
        if packed is None:
            raise ValueError(f"the element {value} lies outside GF({foreign.p}^{foreign.degree})")
        if is_array_class:
            return packed
        return target(packed if foreign.degree == 1 else to_digits(packed, foreign.p, foreign.degree))

    converted = convert(values.tolist())
    return target(converted) if is_array_class else converted
