"""Limits and expansions of expressions in the q-functions."""

from typing import Any

from sympy import Expr

from rankmetric.symbolic._numbers import as_expression
from rankmetric.symbolic._rate import rate
from rankmetric.symbolic._rate_region import NoRuleError
from rankmetric.symbolic._symbols import m, q


def asymptotic_rate(expr: Any) -> Expr:
    r"""Return :math:`\lim \log_q(\mathrm{expr})/(mn)` as m grows, with n/m → b and ρ/n → r.

    The limit is proved from the expression, for each fixed q, every b > 0 and every
    :math:`0 < r < \min(1, 1/b)`, along the integers at which the logarithm is defined. If the
    proof needs more, such as n ≤ m, the answer is a ``Piecewise`` that says so.

    Parameters
    ----------
    expr : sympy.Expr or rankmetric.bounds.Bound
        Symbols are matched by name. A distance d has d/n → r, or d/n → ``delta`` beside ρ. A
        radius may also be written as ``floor(r*n)`` or ``floor(delta*n)``. For a bound, the
        answer holds under the bound's conditions, and a dimension k has the rate of
        :math:`q^{mk}`.

    Raises
    ------
    ValueError
        If leading terms may cancel, or no rule applies. The message names the place.

    Examples
    --------
    >>> import rankmetric as rm
    >>> from rankmetric import q, m, n, rho
    >>> rm.asymptotic_rate(rm.ball_volume(q, m, n, rho))
    r*(-b*r + b + 1)
    >>> rm.asymptotic_rate(rm.bounds.mrd_embedding)
    (1 - r)*Max(b, -b*r + 1)
    >>> rm.asymptotic_rate(q**(m * rho) - q**(n * rho))
    Traceback (most recent call last):
    ...
    ValueError: the leading terms of q**(m*rho) - q**(n*rho) may cancel
    """
    try:
        if not _is_bound(expr):
            return rate(as_expression(expr, "the expression"), None)
        formula = q ** (m * expr.expr) if expr.quantity == "dimension" else expr.expr
        return rate(formula, expr.statement.conditions)
    except NoRuleError as error:
        raise ValueError(str(error)) from None


def _is_bound(value: Any) -> bool:
    return not isinstance(value, Expr) and hasattr(value, "statement") and hasattr(value, "quantity")
