"""What a symbol's name assumes about it."""

import re
import unicodedata
from typing import Any

import sympy
from sympy import Symbol
from sympy.core.alphabets import greeks

from rankmetric.symbolic.functions._symbols import b, d, l, m, n, q, r, rho

_OWN = {symbol.name: symbol for symbol in (q, m, n, rho, d, l, b, r)}
_INTEGER = re.compile(r"[ijku]|(?:[ijkulmndr]|rho)_?[0-9]+")
CONSTANTS = {"oo": sympy.oo, "pi": sympy.pi, "E": sympy.E, "EulerGamma": sympy.EulerGamma}
CONSTANTS |= {"True": sympy.true, "False": sympy.false}


def spelt_out(name: str) -> str:
    """Return rho for ρ."""

    def spelling(match: re.Match[str]) -> str:
        *_, case, _, letter = unicodedata.name(match[0]).replace("LAMDA", "LAMBDA").split()
        return letter.capitalize() if case == "CAPITAL" else letter.lower()

    return re.sub("[Α-ΡΣ-Ωα-ρσ-ω]", spelling, name)


def symbol_named(name: str) -> Symbol:
    """Return the package's own symbol of that name; otherwise an integer or a real one, of either sign."""
    if name in _OWN:
        return _OWN[name]
    return Symbol(name, integer=True) if _INTEGER.fullmatch(name) else Symbol(name, real=True)


def without_sign(symbol: Symbol) -> Symbol:
    return Symbol(symbol.name, integer=True) if symbol.is_integer else Symbol(symbol.name, real=True)


def factors_run_together(name: str, others: set[str]) -> list[str]:
    """Return m and n for mn, where those are symbols too. Return nothing for a name in its own right."""
    factors = re.findall("rho|.", name)
    is_product = len(set(factors)) == len(factors) > 1 and set(factors) <= others | {"q", "m", "n", "rho"}
    return factors if is_product and name not in (*greeks, *CONSTANTS) else []


def reaches_below(relation: Any, symbol: Symbol) -> bool:
    """Return whether a relation between a symbol and numbers starts below what the symbol assumes."""
    if relation.free_symbols != {symbol} or not symbol.is_nonnegative or relation.rel_op == "!=":
        return False
    line = (relation.lhs - relation.rhs).as_poly(symbol)
    if line is None or line.degree() != 1 or not all(c.is_Rational for c in line.all_coeffs()):
        return False
    slope, constant = line.all_coeffs()
    edge, is_strict = -constant / slope, relation.rel_op in ("<", ">")
    if relation.rel_op != "==" and (slope > 0) != relation.rel_op.startswith(">"):
        # An upper bound counts only if it would leave no value.
        if symbol.is_integer:
            edge, is_strict = sympy.ceiling(edge) - 1 if is_strict else sympy.floor(edge), False
        return bool(edge < 0 or (edge == 0 and (is_strict or symbol.is_positive)))
    if symbol.is_integer:
        edge, is_strict = sympy.floor(edge) + 1 if is_strict else sympy.ceiling(edge), False
    return bool(edge < 0 or (edge == 0 and symbol.is_positive and not is_strict))
