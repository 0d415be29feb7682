"""Tables of small fields, in the conventions of :class:`~rankmetric.RankSpace` with its default modulus."""

import numpy as np
from numpy.typing import NDArray

from rankmetric._arguments import split_prime_power
from rankmetric._cache import bounded_cache
from rankmetric.codes import RankSpace


@bounded_cache(16)
def primitive_powers(q: int, degree: int) -> NDArray[np.int64]:
    """Return the powers of the root of the Conway polynomial, which are all the units of GF(q^degree)."""
    space = RankSpace(q, degree, 1)
    field, powers = space._field, [1]
    root = field.integer(field.alpha) if degree > 1 else field.add([0], space.modulus[:1], -1)[0]
    while len(powers) < q**degree - 1:
        powers.append(field.multiply(powers[-1], root))
    return np.array(powers, np.int64)


@bounded_cache(16)
def base_products(q: int) -> NDArray[np.int64]:
    """Return the multiplication table of GF(q)."""
    powers, logarithms = primitive_powers(q, 1), np.arange(q - 1)
    table = np.zeros((q, q), np.int64)
    table[np.ix_(powers, powers)] = powers[np.add.outer(logarithms, logarithms) % (q - 1)]
    return table


def over_prime_field(words: NDArray[np.int64], q: int, length: int) -> NDArray[np.int64]:
    """Return, along the last axis, multiples of packed vectors that have the same span over GF(p)."""
    (p, degree), places = split_prime_power(q), q ** np.arange(length)
    digits = words[..., None] // places % q
    return np.concatenate([base_products(q)[digits, p**i] @ places for i in range(degree)], axis=-1)


@bounded_cache(16)
def logarithm_tables(q: int, degree: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return ``logs`` and ``powers`` such that ``powers[logs[x] + logs[y]]`` is xy, also if one is zero."""
    units = primitive_powers(q, degree)
    # The logarithm of zero points past the two periods of the powers, where the table is zero.
    logs = np.full(q**degree, 2 * len(units))
    logs[units] = np.arange(len(units))
    return logs, np.concatenate([units, units, np.zeros(2 * q**degree, np.int64)])
