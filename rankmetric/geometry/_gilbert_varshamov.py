"""The Gilbert-Varshamov distance, by which cryptographers choose the rank of an error."""

from bisect import bisect_left
from typing import Any

import sympy

from rankmetric._arguments import as_field_order, as_integer
from rankmetric.geometry._counts import ball_volume
from rankmetric.symbolic import evaluate
from rankmetric.symbolic.functions import as_expression, check_space_size


def gv_distance(q: Any, m: Any, n: Any, k: Any) -> int:
    r"""Return the least t with :math:`V_t(q^m, n) \ge q^{m(n-k)}`.

    That is the least radius at which a ball has as many vectors as an [n, k] code has syndromes. Some authors
    take the greatest t with :math:`V_t \le q^{m(n-k)}`, which is one less unless the two sides are equal.

    Parameters
    ----------
    q, m, n : int
    k : int or fraction
        The dimension over :math:`\mathrm{GF}(q^m)`, from 0 to n. For a code of dimension K over GF(q), pass
        ``Fraction(K, m)``.

    Examples
    --------
    >>> from fractions import Fraction
    >>> import rankmetric as rm
    >>> rm.gv_distance(2, 30, 37, 23), rm.gv_distance(16, 16, 16, Fraction(143, 16))
    (7, 5)
    """
    q, m, n = as_field_order(q), as_integer(m, "m", 1), as_integer(n, "n", 1)
    check_space_size(q, m, n)
    dimension = as_expression(k, "k")
    if not dimension.is_Rational:
        raise ValueError(f"k must be an integer or a fraction, such as Fraction(7, 2), not {k!r}")
    if not 0 <= dimension <= n:
        raise ValueError(f"k must be from 0 to n = {n}, not {dimension}")
    exponent = m * (n - dimension)

    def is_reached(t: int) -> bool:
        # By Lemma 5, V_t is from q^(t(m+n-t)) to less than 4 times that.
        missing = exponent - t * (m + n - t)
        if not 0 < missing < 2:
            return bool(missing <= 0)
        power = sympy.Pow(q, exponent, evaluate=False)
        return bool(evaluate(sympy.Ge(ball_volume(q, m, n, t), power, evaluate=False)))

    return bisect_left(range(min(m, n) + 1), True, key=is_reached)
