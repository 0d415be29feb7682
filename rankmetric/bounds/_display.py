"""A formula laid out as in a paper: a main line, its named parts below it, then its conditions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy

from rankmetric.bounds._bound import Bound
from rankmetric.bounds._define import PROPER
from rankmetric.symbolic._numbers import to_sympy

_LATEX_RELATIONS = {"=": "=", ">=": r"\ge", "<=": r"\le"}


@dataclass(frozen=True)
class Display:
    left: sympy.Expr
    #: ``"="``, ``">="`` or ``"<="``.
    relation: str
    right: sympy.Expr
    parts: Mapping[sympy.Symbol, sympy.Expr] = field(default_factory=dict)
    conditions: tuple[sympy.Basic, ...] = ()

    def latex(self) -> str:
        """Return the main line and the parts, for math mode."""
        lines = [f"{sympy.latex(self.left)} &{_LATEX_RELATIONS[self.relation]} {sympy.latex(self.right)}"]
        lines += [f"{sympy.latex(symbol)} &= {sympy.latex(part)}" for symbol, part in self.parts.items()]
        return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"

    def latex_conditions(self) -> list[str]:
        return self._conditions(sympy.latex, r"0 < \rho < n \le m")

    def text_conditions(self) -> list[str]:
        return self._conditions(str, "0 < rho < n <= m")

    def _conditions(self, printer: Any, proper: str) -> list[str]:
        if set(PROPER) <= set(self.conditions):
            return [proper, *(printer(condition) for condition in self.conditions if condition not in PROPER)]
        return list(map(printer, self.conditions))

    def pretty(self, use_unicode: bool = True) -> str:
        relation = {"=": sympy.Eq, ">=": sympy.Ge, "<=": sympy.Le}[self.relation]
        lines = [relation(self.left, self.right, evaluate=False)]
        lines += [sympy.Eq(symbol, part, evaluate=False) for symbol, part in self.parts.items()]
        pictures = (sympy.pretty(line, use_unicode=use_unicode, wrap_line=False) for line in lines)
        return "\n".join(row.rstrip() for row in "\n\n".join(pictures).splitlines())


def display_of(bound: Bound, values: Mapping[sympy.Symbol, sympy.Expr] | None = None) -> Display:
    """Return a bound as stated, with ``values`` for some of its symbols. Raises where it cannot apply."""
    stated = bound.statement
    relation = ">=" if bound.side == "lower" else "<="
    if not values:
        return Display(bound.left_side, relation, stated.formula, stated.parts or {}, stated.conditions)
    arguments = tuple(values.get(symbol, symbol) for symbol in bound.symbols)
    value = bound(*arguments)
    left = bound.left_side.func(*arguments, evaluate=False)
    if isinstance(value, int):
        return Display(left, relation, to_sympy(value))
    known, parts = dict(values), {}
    for symbol, part in (stated.parts or {}).items():
        part = part.xreplace(known)
        # A part that has become a number or a symbol needs no line of its own.
        (known if part.is_Atom else parts)[symbol] = part
    conditions = (condition.xreplace(known) for condition in stated.conditions)
    left_over = tuple(condition for condition in conditions if condition != sympy.true)
    return Display(left, relation, stated.formula.xreplace(known), parts, left_over)
