"""``limit`` and ``limit_seq``: right, or left unevaluated."""

from collections.abc import Callable
from typing import Any

import sympy
from sympy import Expr, Limit, S

from rankmetric.symbolic._asymptotics import asymptotic_limit
from rankmetric.symbolic.functions._base import SpecialFunction
from rankmetric.symbolic.functions._substitution import substitute
from rankmetric.symbolic.verbs._closed import NoClosedFormError
from rankmetric.symbolic.verbs._local import Approach, above_one, bases, check_named_once, small_cases


def limit(sympy_doit: Callable[..., Any], asked: Limit, **hints: Any) -> Expr:
    expr, symbol, point, side = asked.args
    check_named_once(expr, symbol)
    if hints.get("deep", True):
        expr = expr.replace(lambda x: isinstance(x, Limit), lambda x: limit(sympy_doit, x, **hints))
    if symbol not in expr.free_symbols:
        return expr
    values = {_one_sided(expr, Approach(symbol, point, sign)) for sign in str(side)}
    if len(values) > 1 and None not in values:
        raise ValueError(
            f"the limit does not exist: it is {' or '.join(sorted(map(str, values)))} by the side"
        )
    return asked if None in values else values.pop()


def limit_seq(_: Callable[..., Any], expr: Expr, index: Expr, trials: int) -> Expr:
    # SymPy has renamed the variable to n, which may be taken. On None it would add up the terms' limits.
    fresh = sympy.Dummy("index", **index.assumptions0)
    return sympy.limit(substitute(expr, {index: fresh}), fresh, S.Infinity)


def _one_sided(expr: Expr, approach: Approach) -> Expr | None:
    for method in (_by_proof, _by_closed_form, _by_continuity):
        if (value := method(expr, approach)) is not None:
            return value
    return None


def _by_proof(expr: Expr, approach: Approach) -> Expr | None:
    """Ask ``asymptotic_limit``, where what it takes for granted holds: an integer variable, and q > 1."""
    symbol, functions = approach.symbol, expr.atoms(SpecialFunction)
    assumed = bases(expr) | {x for x in expr.free_symbols if str(x) == "q"}
    if approach.point is not S.Infinity or not (symbol.is_integer or any(f.has(symbol) for f in functions)):
        return None
    if assumed - above_one(expr) - {symbol}:
        return None
    try:
        return asymptotic_limit(expr, symbol)
    except ValueError:
        return None


def _by_closed_form(expr: Expr, approach: Approach) -> Expr | None:
    """Take SymPy's limit of the closed form, unless it fails at small values of the other symbols."""
    try:
        form = approach.form(expr)
    except NoClosedFormError:
        return None
    excess = {q: sympy.Dummy(positive=True) for q in above_one(expr) - {approach.symbol}}
    value = approach.limit(form.xreplace({q: 1 + x for q, x in excess.items()}))
    if value.has(S.NaN):
        return None
    value = value.xreplace({x: q - 1 for q, x in excess.items()})
    for case in small_cases(expr, approach.symbol):
        special = form.xreplace(case)
        if not special.has(S.NaN, S.ComplexInfinity) and not _agree(
            approach.limit(special), value.xreplace(case)
        ):
            return None
    return value


def _agree(left: Expr, right: Expr) -> bool:
    return left == right or bool(left.is_finite and right.is_finite and left.equals(right))


def _by_continuity(expr: Expr, approach: Approach) -> Expr | None:
    """Put the point in. At any indices, a function with a definition is continuous in q, away from 0."""
    symbol, point = approach.symbol, approach.point
    if not (point.is_finite and point.is_nonzero):
        return None
    functions = [f for f in expr.atoms(SpecialFunction) if f.has(symbol)]
    for function in functions:
        named = zip(function.parameters, function.args, strict=True)
        if function._definition() is None or any(
            x.has(symbol)
            and not (name in ("q", "a") and x.is_polynomial(symbol) and x.subs(symbol, point) != 0)
            for name, x in named
        ):
            return None
    stand_ins = {function: sympy.Dummy() for function in functions}
    rational = expr.xreplace(stand_ins)
    if not rational.is_rational_function(symbol, *stand_ins.values()):
        return None
    try:
        values = {x: function.subs(symbol, point) for function, x in stand_ins.items()} | {symbol: point}
    except ValueError:
        return None
    top, bottom = (part.xreplace(values) for part in rational.as_numer_denom())
    return top / bottom if bottom.is_zero is False else None
