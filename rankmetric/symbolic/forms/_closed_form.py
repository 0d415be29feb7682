"""Closed forms of counts, bounds, sums and products."""

from typing import Any

import sympy

from rankmetric.symbolic.algebra._cases import fixed_symbols
from rankmetric.symbolic.algebra._fractions import Undefined
from rankmetric.symbolic.algebra._normal_form import Algebra, Mode
from rankmetric.symbolic.algebra._setting import Setting
from rankmetric.symbolic.forms._simplify import shorten
from rankmetric.symbolic.functions._numbers import as_expression
from rankmetric.symbolic.functions._substitution import substitute


def closed_form(expr: Any, given: Any = ()) -> Any:
    r"""Return ``expr`` factored, and free of sums and q-functions where such a form is found.

    With n, the radii and the distance fixed, a count becomes a rational function of q and
    :math:`q^m`. Floors, logarithms, minima and whatever else has no closed form are kept, with
    their arguments closed.

    The result equals ``expr`` wherever ``expr`` is defined, for q > 1 and integer indices. It may
    have a value where ``expr`` has none: a count at distance d means nothing for m < d.

    Parameters
    ----------
    expr : expression, relation, matrix, list or tuple
    given : condition or list of conditions, optional
        Facts to use, such as ``m >= 8`` or a bound's ``conditions``. The result holds where they do.

    Raises
    ------
    ValueError
        If ``expr`` is defined nowhere, or the conditions contradict each other.
    LimitError
        If the result is too large to write out.

    Examples
    --------
    >>> import rankmetric as rm
    >>> from rankmetric import q, m, n
    >>> rm.closed_form(rm.ball_intersection(2, m, 3, 2, 2, 3))
    42*2**m - 112
    >>> rm.closed_form(rm.ball_volume(q, m, n, 1))
    1 + (q**m - 1)*(q**n - 1)/(q - 1)
    >>> rm.closed_form(rm.bounds.mrd_embedding(q, m, 5, 2), given=m >= 7)
    q**(3*m - 6)
    """
    if isinstance(expr, list | tuple):
        return (list if isinstance(expr, list) else tuple)(closed_form(item, given) for item in expr)
    if isinstance(expr, sympy.MatrixBase | sympy.NDimArray):
        return expr.applyfunc(lambda entry: closed_form(entry, given))
    expr = expr if isinstance(expr, sympy.Basic) else as_expression(expr, "the expression")
    setting = Setting([expr], given)
    inner = substitute(setting.expressions[0], fixed_symbols(setting, setting.region))
    try:
        if inner.has(sympy.nan, sympy.zoo) and not inner.has(sympy.Piecewise):
            raise Undefined
        merged = shorten(setting, inner, closing=True)
        return setting.outward(Algebra(setting, setting.region, Mode.CLOSE).closed(merged))
    except Undefined:
        raise ValueError(f"{expr} divides by zero for all values of its symbols") from None
