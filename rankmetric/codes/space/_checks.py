"""Turn what users pass as elements, vectors and moduli into plain integers, or say what is wrong."""

import math
from collections.abc import Mapping, Set
from typing import Any

import numpy as np
from flint import fmpz

from rankmetric._arguments import LimitError, as_integer
from rankmetric.codes.space import _foreign
from rankmetric.codes.space._digits import Vector
from rankmetric.codes.space._field import Field, base_field, is_irreducible, relative_modulus
from rankmetric.codes.space._modulus_text import read_modulus

MAX_LISTED = 10**7


def approximate(count: int) -> str:
    """Return a count of any size in a few characters."""
    if count < 10**7:
        return f"{count:,}"
    exponent = math.floor(math.log10(count))
    return f"{count / 10**exponent:.1f}e{exponent}"


def check_listing(count: int, things: str) -> None:
    """Refuse to hold more than ``MAX_LISTED`` things in memory."""
    if count > MAX_LISTED:
        raise LimitError(f"this would list {approximate(count)} {things}; the limit is {MAX_LISTED:,}")


def as_list(values: Any, name: str) -> list[Any]:
    """Return the entries of a sequence, an array or an iterator."""
    if not isinstance(values, str | bytes | Mapping) and not _foreign.is_sage_element(values):
        try:
            entries = iter(values)
        except TypeError:
            pass
        else:
            return list(entries)
    raise ValueError(f"{name} must be a list, not {values!r:.40}")


def as_element(value: Any, home: Field, name: str, order: int) -> int:
    """Return an element of the subfield of ``home`` with ``order`` elements as an integer."""
    if type(value) is not int:
        if (_foreign.is_galois(value) and value.ndim == 0) or _foreign.is_sage_element(value):
            value = _foreign.import_element(value, home)
        else:
            value = as_integer(value, name)
    if not 0 <= value < order:
        size = home.q if order == home.q else f"{home.q}^{home.m}"
        raise ValueError(f"{name} is {fmpz(value)}, but the elements of GF({size}) are 0 to {order - 1}")
    return value


def as_vector(values: Any, home: Field, length: int, name: str, order: int | None = None) -> Vector:
    """Return ``length`` elements of ``home``, or of its subfield with ``order`` elements."""
    order = order or home.order
    if type(values) is np.ndarray and values.ndim == 1:
        values = values.tolist()
    elif isinstance(values, Set):
        raise ValueError(f"{name} must be a list, not a set, which has no order")
    entries = values if type(values) in (list, tuple) else as_list(values, name)
    if len(entries) != length:
        raise ValueError(f"{name} has {len(entries)} entries, not {length}")
    for value in entries:
        if type(value) is not int or not 0 <= value < order:
            places = enumerate(entries, 1)
            return tuple(as_element(entry, home, f"entry {i} of {name}", order) for i, entry in places)
    return tuple(entries)


def as_modulus(modulus: Any, q: int, m: int) -> Vector:
    """Return the coefficients, lowest first, of a monic irreducible polynomial of degree m over GF(q)."""
    if modulus is None:
        return relative_modulus(q, m)
    if isinstance(modulus, str):
        modulus = read_modulus(modulus, q, m)
    if _foreign.is_galois(getattr(modulus, "coeffs", None)):
        modulus = modulus.coeffs[::-1]
    entries = as_list(modulus, "the modulus")
    if len(entries) != m + 1:
        raise ValueError(f"a modulus of degree {m} has {m + 1} coefficients, not {len(entries)}")
    checked = as_vector(entries, base_field(q), m + 1, "the modulus")
    if checked[-1] != 1:
        raise ValueError(f"the modulus {list(checked)} must end in 1: its coefficients run lowest first")
    if not is_irreducible(q, checked):
        raise ValueError(f"the modulus {list(checked)} is reducible over GF({q})")
    return checked


def as_generator(seed: Any) -> np.random.Generator:
    """Return a NumPy generator from one, from an integer seed, or from None for a fresh one."""
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(as_integer(seed, "seed", 0))


def random_below(bound: int, generator: np.random.Generator) -> int:
    """Return a uniform integer below a bound of any size."""
    bits = (bound - 1).bit_length()
    while True:
        value = int.from_bytes(generator.bytes(bits // 8 + 1), "little") & (1 << bits) - 1
        if value < bound:
            return value
