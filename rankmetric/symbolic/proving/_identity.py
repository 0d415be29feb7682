"""The identity check."""

from collections import Counter
from typing import Any

import sympy
from sympy import Basic, Expr

from rankmetric.symbolic.algebra._cases import compare
from rankmetric.symbolic.algebra._setting import Setting
from rankmetric.symbolic.functions._numbers import as_expression
from rankmetric.symbolic.proving._counterexample import find_counterexample
from rankmetric.symbolic.proving._induction import holds_by_induction
from rankmetric.symbolic.proving._steps import step
from rankmetric.symbolic.proving._verdict import Verdict

_QUICK_TRIES = 24
_THOROUGH_TRIES = 240


def _sides(left: Any, right: Any) -> list[Expr]:
    if right is None:
        if isinstance(left, bool) or left is sympy.true or left is sympy.false:
            raise TypeError(f"the equation was already evaluated to {left}; pass its sides as two arguments")
        left, right = left.args if isinstance(left, sympy.Eq) else (left, 0)
    return [as_expression(left, "the left side"), as_expression(right, "the right side")]


def _check_exact(everything: Basic) -> None:
    if floats := everything.atoms(sympy.Float):
        raise ValueError(f"an identity needs exact numbers: write {float(min(floats))} as a Rational")
    for name, count in Counter(map(str, everything.free_symbols)).items():
        if count > 1:
            raise ValueError(f"{count} different symbols are named {name}; their assumptions differ")


def check_identity(left: Any, right: Any = None, given: Any = ()) -> Verdict:
    r"""Prove that two expressions are equal wherever both are defined, or find a counterexample.

    A proof is an exact computation in a field of rational functions, repeated for each case of
    the signs of the indices. Agreement at sample points proves nothing here. Symbols in indices
    and limits are integers, of either sign unless their assumptions or ``given`` say otherwise,
    and q > 1.

    The check decides identities between rational functions of symbols, powers such as
    :math:`q^m` and :math:`q^{mn}`, and counts with fixed radii and distance. It also proves those
    that follow from shifting the indices of q-functions, from geometric sums, or from a
    first-order recurrence of a sum. Others may be undecided.

    Parameters
    ----------
    left, right : expression
        The two sides. Alone, ``left`` is an ``Eq``, or an expression to compare with 0.
    given : condition or list of conditions, optional
        Side conditions, such as ``k <= n``.

    Returns
    -------
    Verdict

    Examples
    --------
    >>> from sympy import Sum, Symbol
    >>> from rankmetric import qbinomial, sphere_size, q, m, n
    >>> from rankmetric.symbolic import check_identity
    >>> k = Symbol("k", integer=True)
    >>> check_identity(qbinomial(n, k, q), qbinomial(n, n - k, q))
    Proved for q > 1
    >>> check_identity(Sum(sphere_size(q, m, n, k), (k, 0, n)), q**(m * n))
    Proved for q > 1
    >>> check_identity(qbinomial(n, 2, q), qbinomial(n, 1, q))
    Refuted at n = 1, q = 2: the sides are 0 and 1
    """
    sides = _sides(left, right)
    setting = Setting(sides, given)
    _check_exact(sympy.Tuple(*sides, *setting.conditions))
    statement = sympy.Eq(*sides, evaluate=False)
    found = find_counterexample(setting, setting.region, _QUICK_TRIES)
    if found is None:
        gap, defined, reason = compare(setting, *setting.expressions)
        if gap is None or holds_by_induction(setting, *setting.expressions):
            if not defined:
                raise ValueError("a side is undefined at every point that meets the conditions")
            steps = (step("Written out, the two sides are the same rational function."),)
            return Verdict("proved", setting.conditions, statement=statement, steps=steps)
        searches = (find_counterexample(setting, region, _THOROUGH_TRIES) for region in (gap, setting.region))
        found = next(filter(None, searches), None)
        if found is None:
            return Verdict(
                "undecided",
                setting.conditions,
                reason=f"{reason}, and no counterexample was found",
                statement=statement,
            )
    return Verdict("refuted", setting.conditions, *found, statement=statement)
