"""Terms and parts of sums and products. Every cell asks for the same ones, so they are kept."""

from functools import lru_cache

import sympy
from sympy import Basic, Expr

from rankmetric.symbolic.functions._substitution import LOOPS, rebuild, substitute
from rankmetric.symbolic.inequalities.signs._claims import Claim, Stuck, spend


@lru_cache(maxsize=4096)
def at(term: Expr, index: Expr, value: Expr) -> Expr:
    """Return a term at one value of its index."""
    return moved(term, {index: value})


def moved(expr: Expr, values: dict[Expr, Expr]) -> Expr:
    try:
        result = substitute(expr, values)
    except (ValueError, ZeroDivisionError) as error:
        raise Stuck(str(error)) from None
    if result.has(sympy.nan, sympy.zoo):
        raise Stuck(f"{expr} has a pole")
    return result


def replaced(claim: Claim, old: Expr, new: Expr) -> Claim:
    """Return a claim with an equal expression in place of a symbol or a part."""
    if old.is_Symbol:
        return Claim(moved(claim.small, {old: new}), moved(claim.large, {old: new}), claim.strict)
    return Claim(replaced_part(claim.small, old, new), replaced_part(claim.large, old, new), claim.strict)


def replaced_part(expr: Basic, old: Expr, new: Expr) -> Basic:
    if expr == old:
        return new
    if not expr.has(old) or (isinstance(expr, LOOPS) and not old.free_symbols.isdisjoint(expr.variables)):
        return expr
    spend(10)
    try:
        return rebuild(expr, tuple(replaced_part(arg, old, new) for arg in expr.args))
    except (ValueError, ZeroDivisionError) as error:
        raise Stuck(str(error)) from None


@lru_cache(maxsize=1024)
def loop(kind: type, term: Expr, index: Expr, low: Expr, high: Expr) -> Expr:
    return kind(term, (index, low, high))


@lru_cache(maxsize=1024)
def running_index(total: Expr) -> Expr:
    """Return a new symbol for the index of the outermost sum or product."""
    return sympy.Dummy(total.limits[-1][0].name, integer=True)
