"""Tables of small fields, in the conventions of :class:`~rankmetric.RankSpace` with its default modulus."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from rankmetric.codes import RankSpace


@cache
def primitive_powers(q: int, degree: int) -> NDArray[np.int64]:
    """Return the powers of the root of the Conway polynomial, which are all the units of GF(q^degree)."""
    space = RankSpace(q, degree, 1)
    field, powers = space._field, [1]
    root = field.integer(field.alpha) if degree > 1 else field.add([0], space.modulus[:1], -1)[0]
    while len(powers) < q**degree - 1:
        powers.append(field.multiply(powers[-1], root))
    return np.array(powers, np.int64)


@cache
def base_products(q: int) -> NDArray[np.int64]:
    """Return the multiplication table of GF(q)."""
    powers, logarithms = primitive_powers(q, 1), np.arange(q - 1)
    table = np.zeros((q, q), np.int64)
    table[np.ix_(powers, powers)] = powers[np.add.outer(logarithms, logarithms) % (q - 1)]
    return table
