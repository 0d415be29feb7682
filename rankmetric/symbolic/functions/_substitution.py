"""Substitution that respects the indices of sums and products."""

from collections.abc import Mapping

import sympy
from sympy import Basic, Expr

LOOPS = (sympy.Sum, sympy.Product)


def peel(loop: Expr) -> tuple[Expr, Expr, Expr, Expr]:
    """Return the term, the index and the limits of the outermost sum or product."""
    *inner, (index, low, high) = loop.limits
    return loop.func(loop.function, *inner) if inner else loop.function, index, low, high


def substitute(expr: Basic, values: Mapping[Expr, Expr]) -> Basic:
    """Replace free symbols, all at once. An index that would capture a symbol is renamed."""
    if not expr.args or not values:
        return values.get(expr, expr)
    if isinstance(expr, LOOPS):
        term, index, low, high = peel(expr)
        inside = {symbol: value for symbol, value in values.items() if symbol != index}
        if any(index in value.free_symbols for value in inside.values()):
            inside[index] = sympy.Dummy(index.name, integer=True)
        term = substitute(term, inside)
        if term is sympy.nan:
            # SymPy would call the whole loop undefined, even an empty one.
            raise ValueError(f"a term of {expr} is undefined")
        return expr.func(term, (inside.get(index, index), substitute(low, values), substitute(high, values)))
    if isinstance(expr, sympy.Integral | sympy.Derivative | sympy.Limit | sympy.Subs | sympy.Lambda):
        return expr.subs(values, simultaneous=True)
    args = tuple(substitute(arg, values) for arg in expr.args)
    if all(new is old for new, old in zip(args, expr.args, strict=True)):
        return expr
    return rebuild(expr, args)


def rebuild(expr: Basic, args: tuple[Basic, ...]) -> Basic:
    """Return ``expr`` on new arguments, without SymPy's slow attempt to order those of Min and Max."""
    if isinstance(expr, sympy.Min | sympy.Max) and any(arg.free_symbols for arg in args):
        return expr.func(*args, evaluate=False)
    if expr.is_Relational and any(arg.has(sympy.nan, sympy.zoo) for arg in args):
        raise ValueError(f"a side of {expr} is undefined")
    return expr.func(*args)
