"""The parameters of the bilinear forms scheme, whose relations are the rank distances."""

from collections.abc import Callable
from itertools import product
from typing import Any

import sympy
from sympy import Expr, ImmutableDenseNDimArray, ImmutableMatrix, Lambda

from rankmetric._arguments import LimitError
from rankmetric._integers import printable
from rankmetric.geometry import _kernels
from rankmetric.geometry._counts import intersection_number, qkrawtchouk, sphere_size
from rankmetric.symbolic.functions import as_expression, check_space, fresh_index

MAX_ENTRIES = 2**16


def checked_space(q: Any, m: Any, n: Any) -> tuple[Expr, Expr, Expr]:
    """Return the arguments as expressions, once they are known to describe a space."""
    q, m, n = map(as_expression, (q, m, n), "qmn")
    check_space(q, m, n, minimum=1)
    return q, m, n


def diameter(m: Expr, n: Expr) -> int:
    """Return min(m, n). A symbol is taken to be at least as large as a number."""
    sides = [int(side) for side in (m, n) if side.is_Integer]
    if not sides:
        raise ValueError("m or n must be a number, which gives the number of distances")
    return min(sides)


def _table(entry: Callable[..., Expr], indices: int, q: Any, m: Any, n: Any) -> tuple[list[Expr], int]:
    q, m, n = checked_space(q, m, n)
    side = diameter(m, n) + 1
    if side**indices > MAX_ENTRIES:
        raise LimitError(f"the table has {side**indices} entries; the limit is {MAX_ENTRIES}")
    return [entry(q, m, n, *place) for place in product(range(side), repeat=indices)], side


def intersection_array(q: Any, m: Any, n: Any) -> tuple[Any, Any]:
    r"""Return the intersection array of the rank graph, as networkx does.

    .. math:: b_i = \frac{(q^m - q^i)(q^n - q^i)}{q - 1}, \qquad c_i = q^{i-1} \frac{q^i - 1}{q - 1}

    Returns
    -------
    b, c
        The lists :math:`b_0, \dots, b_{D-1}` and :math:`c_1, \dots, c_D`, for D = min(m, n). If one
        side is a symbol, D is the other. If both are, b and c are functions of i.

    Examples
    --------
    >>> from rankmetric import intersection_array, q, m, n
    >>> intersection_array(2, 3, 2)
    ([21, 12], [1, 6])
    >>> intersection_array(2, m, 2)
    ([3*2**m - 3, 2*2**m - 4], [1, 6])
    >>> outward, inward = intersection_array(q, m, n)
    >>> outward(1)
    (-q + q**m)*(-q + q**n)/(q - 1)
    """
    q, m, n = checked_space(q, m, n)
    if all(argument.is_Integer for argument in (q, m, n)):
        steps = range(diameter(m, n))
        return (
            [printable(_kernels.outward(int(q), int(m), int(n), i)) for i in steps],
            [printable(_kernels.inward(int(q), i + 1)) for i in steps],
        )
    i = fresh_index("i", q, m, n)
    outward = Lambda(i, (q**m - q**i) * (q**n - q**i) / (q - 1))
    inward = Lambda(i, q ** (i - 1) * (q**i - 1) / (q - 1))
    if not (m.is_Integer or n.is_Integer):
        return outward, inward
    steps = range(diameter(m, n))
    return [outward(step) for step in steps], [inward(step + 1) for step in steps]


def intersection_numbers(q: Any, m: Any, n: Any) -> ImmutableDenseNDimArray:
    """Return every intersection number :math:`p_{ij}^d`, as an array indexed by ``[i, j, d]``.

    One of m and n must be a number. A symbolic side is taken to be the longer.

    Examples
    --------
    >>> from rankmetric import closed_form, m
    >>> from rankmetric.geometry import intersection_numbers
    >>> intersection_numbers(2, 2, 2)[1, 1, :]
    [9, 4, 6]
    >>> closed_form(intersection_numbers(2, m, 2)[1, 1, 1])
    2**m
    """
    entries, side = _table(intersection_number, 3, q, m, n)
    return ImmutableDenseNDimArray(entries, (side,) * 3)


def eigenmatrices(q: Any, m: Any, n: Any) -> tuple[ImmutableMatrix, ImmutableMatrix]:
    """Return the first and second eigenmatrices P and Q, with :math:`PQ = q^{mn} I`.

    ``P[i, j]`` is :math:`K_j(i)`, the eigenvalue of the distance-j graph on the i-th eigenspace.
    The eigenspaces are in order of falling eigenvalue of the rank graph, and then Q = P. One of m
    and n must be a number.

    Examples
    --------
    >>> from rankmetric.geometry import eigenmatrices
    >>> P, Q = eigenmatrices(2, 2, 2)
    >>> P.tolist(), (P * Q).tolist()
    ([[1, 9, 6], [1, 1, -2], [1, -3, 2]], [[16, 0, 0], [0, 16, 0], [0, 0, 16]])
    """
    entries, side = _table(qkrawtchouk, 2, q, m, n)
    first = ImmutableMatrix(side, side, entries).T
    return first, first


def multiplicities(q: Any, m: Any, n: Any) -> list[sympy.Expr]:
    """Return the dimensions of the eigenspaces, which are the sphere sizes :math:`N_i`.

    Examples
    --------
    >>> from rankmetric.geometry import multiplicities
    >>> multiplicities(2, 3, 2)
    [1, 21, 42]
    """
    return _table(sphere_size, 1, q, m, n)[0]


def krein_parameters(q: Any, m: Any, n: Any) -> ImmutableDenseNDimArray:
    r"""Return every Krein parameter :math:`q_{ij}^k`, as an array indexed by ``[i, j, k]``.

    They are defined by :math:`E_i \circ E_j = q^{-mn} \sum_k q_{ij}^k E_k`, for the projections
    :math:`E_i` onto the eigenspaces. The scheme is self-dual, so they equal its intersection numbers.

    Examples
    --------
    >>> from rankmetric.geometry import krein_parameters
    >>> krein_parameters(2, 2, 2)[1, 2, :]
    [0, 4, 3]
    """
    return intersection_numbers(q, m, n)
