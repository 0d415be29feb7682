"""A bound laid out for display."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import sympy

from rankmetric.symbolic.functions import to_sympy
from rankmetric.typeset import Choice, Display

if TYPE_CHECKING:
    from rankmetric.bounds.base._bound import Bound


def display_of(bound: "Bound", values: Mapping[sympy.Symbol, sympy.Expr] | None = None) -> Display:
    """Return a bound as stated, with ``values`` for some of its symbols. Raises where it cannot apply."""
    stated = bound.statement
    relation = ">=" if bound.side == "lower" else "<="
    shown = Display(bound.left_side, relation, stated.formula, stated.parts or {}, stated.conditions)
    if values:
        arguments = tuple(values.get(symbol, symbol) for symbol in bound.symbols)
        value = bound(*arguments)
        left = bound.left_side.func(*arguments, evaluate=False)
        if isinstance(value, int):
            return Display(left, relation, to_sympy(value))
        shown = replace(shown.mapped(lambda expr: expr.xreplace(values)), left=left)
    if stated.parameter not in shown.parts:
        return shown
    # The part that stands for the best choice gives way to what the choice ranges over.
    meaning = stated.parameter_meaning
    parts = {symbol: part for symbol, part in shown.parts.items() if symbol != stated.parameter}
    symbols = (stated.parameter,)
    if meaning is not None:
        parts[stated.parameter] = meaning
        symbols = tuple(sympy.ordered(meaning.atoms(sympy.Indexed)))
    relations = tuple(
        choice.func(*(side.xreplace(values or {}) for side in choice.args), evaluate=False)
        for choice in stated.choices
    )
    return replace(shown, parts=parts, choice=Choice(symbols, relations))
