"""Floor, ceiling and harmonic numbers that stay correct and quick when integers are substituted.

They keep SymPy's class names, because SymPy's printers dispatch on the name.
"""

from typing import Any

import sympy

from rankmetric.symbolic._exact import Compiler
from rankmetric.symbolic._numbers import to_sympy

_LARGEST_EXPANDED_HARMONIC = 100


def _round(function: Any, argument: sympy.Expr) -> sympy.Expr | None:
    if not argument.free_symbols:
        return to_sympy(Compiler()(function(argument, evaluate=False))({}))
    # SymPy takes 2**m/6 for an integer, so its word counts only where there is no denominator.
    return argument if argument.is_integer and sympy.denom(sympy.together(argument)) == 1 else None


class floor(sympy.floor):
    """SymPy's floor, decided by the exact evaluator."""

    @classmethod
    def eval(cls, arg: sympy.Expr) -> sympy.Expr | None:
        return _round(cls, arg)


class ceiling(sympy.ceiling):
    """SymPy's ceiling, decided by the exact evaluator."""

    @classmethod
    def eval(cls, arg: sympy.Expr) -> sympy.Expr | None:
        return _round(cls, arg)


class harmonic(sympy.harmonic):
    """SymPy's harmonic number, left unexpanded at a large index."""

    @classmethod
    def eval(cls, n: sympy.Expr) -> sympy.Expr | None:
        return sympy.harmonic(n) if n.is_Integer and n <= _LARGEST_EXPANDED_HARMONIC else None
