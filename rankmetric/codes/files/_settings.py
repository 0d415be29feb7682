"""The space of a code, from what its file states and what the caller gives."""

from typing import Any

import numpy as np

from rankmetric._arguments import as_field_order
from rankmetric.codes.space._checks import as_modulus
from rankmetric.codes.space._digits import combine, from_digits, to_digits
from rankmetric.codes.space._field import Field, base_field
from rankmetric.codes.space._foreign import ForeignField, embedding
from rankmetric.codes.space._space import RankSpace


def settle(stated: dict[str, Any], given: dict[str, Any], needed: str) -> dict[str, Any]:
    """Return what the file states and what the caller gives, which must agree."""
    for key, value in given.items():
        if key != "modulus" and stated.get(key) not in (None, value):
            raise ValueError(f"the file has {key} = {stated[key]!r:.40}, not {value!r}")
    settings = given | {key: value for key, value in stated.items() if value is not None}
    if missing := [key for key in needed if key not in settings]:
        raise ValueError(
            f"the file does not state {', '.join(missing)}; give {'them' if missing[1:] else 'it'}"
        )
    return settings


def space_of(settings: dict[str, Any], given: dict[str, Any]) -> RankSpace:
    """Return the space. If the file has another basis of GF(q), its modulus is put into ours."""
    q, modulus = settings["q"], settings.get("modulus")
    if scalar_images(settings) and isinstance(modulus, list) and modulus is not given.get("modulus"):
        modulus = rebased(np.array(base_scalars(modulus, q), dtype=object), settings, 1).tolist()
    space = RankSpace(q, settings["m"], settings["n"], modulus)
    if "modulus" in given and (other := as_modulus(given["modulus"], space.q, space.m)) != space.modulus:
        raise ValueError(f"the file has the modulus {list(space.modulus)}, not {list(other)}")
    return space


def base_scalars(values: list[Any], q: int) -> list[int]:
    if not all(type(value) is int and 0 <= value < q for value in values):
        raise ValueError(f"the coefficients of the modulus must be 0 to {q - 1}")
    return values


def scalar_images(settings: dict[str, Any]) -> list[int] | None:
    """Return the basis of GF(q) that the file uses, in ours, if the two differ."""
    scalars = base_field(as_field_order(settings["q"]))
    if "base_modulus" not in settings or scalars.e == 1:
        return None
    stated = as_modulus(settings["base_modulus"], scalars.p, scalars.e)
    return None if stated == scalars.base_modulus else embedding(ForeignField(scalars.p, stated), scalars)


def rebased(values: np.ndarray, settings: dict[str, Any], m: int) -> np.ndarray:
    """Return valid elements of GF(q^m) in our basis of GF(q). This is an isomorphism, so it keeps ranks."""
    images, scalars = scalar_images(settings), base_field(settings["q"])
    if images is None:
        return values
    q, p, e = scalars.q, scalars.p, scalars.e

    def image(value: int) -> int:
        return from_digits([combine(to_digits(x, p, e), images, p) for x in to_digits(value, q, m)], q)

    return mapped(values, image)


def unpacked(values: np.ndarray, home: Field, generator: Any) -> np.ndarray:
    """Return the elements whose base-p digits are the coefficients of a polynomial in the generator."""
    images = home.integers([generator**power for power in range(home.degree)])
    if images == tuple(home.p**power for power in range(home.degree)):
        return values
    return mapped(values, lambda value: combine(to_digits(value, home.p, home.degree), images, home.p))


def mapped(values: np.ndarray, image: Any) -> np.ndarray:
    distinct, places = np.unique(values, return_inverse=True)
    images = list(map(image, distinct.tolist()))
    return np.array(images, dtype=np.min_scalar_type(max(images, default=0)))[places].reshape(values.shape)
