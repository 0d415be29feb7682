"""The roles ``rank-formula`` and ``rank-value``."""

import re
from collections.abc import Callable
from typing import Any

import sympy
from docutils import nodes
from sphinx.util.docutils import SphinxRole

from rankmetric import known, symbolic
from rankmetric._integers import digits
from rankmetric.bounds import catalog
from rankmetric.report import Formula, formula
from rankmetric.report.shared import COUNTS
from rankmetric.sphinxext._base import warn
from rankmetric.symbolic.language import parse_expression
from rankmetric.typeset import latex, line

_SYMBOLS = ("q", "m", "n", "rho", "d", "b", "r")
_INDICES = ("i", "j", "k", "l", "u")
_NAMED = re.compile(r"(\w{2,})(\s+\w+\s*=.*)?", re.DOTALL)
_LONGEST_UNBROKEN = 20
_DIGITS_PER_PIECE = 4


def _best(side: str, linear: bool) -> Callable[..., Any]:
    def value(q: Any, m: Any, n: Any, rho: Any) -> Any:
        return getattr(
            (known.linear_covering_bounds if linear else known.covering_bounds)(q, m, n, rho), side
        )

    return value


def _names() -> dict[str, Any]:
    return {
        **{name: getattr(symbolic, name) for name in (*_SYMBOLS, "closed_form", "asymptotic_rate")},
        **{name: sympy.Symbol(name, integer=True, nonnegative=True) for name in _INDICES},
        **{side: _best(side, linear=False) for side in ("lower", "upper")},
        **{f"linear_{side}": _best(side, linear=True) for side in ("lower", "upper")},
        **COUNTS,
        **catalog,
    }


def _read(text: str) -> Formula | sympy.Expr:
    """Return a name with substitutions as a formula, and anything else as an expression."""
    named = _NAMED.fullmatch(text.strip())
    if named and named[1] not in _SYMBOLS and not named[1].isdigit():
        return formula(named[1], named[2] or "")
    return parse_expression(" ".join(text.split()), _names())


class _Role(SphinxRole):
    def build(self, read: Formula | sympy.Expr) -> list[nodes.Node]:
        raise NotImplementedError

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        try:
            return self.build(_read(self.text)), []
        # As for directives: no error may stop an author's build.
        except Exception as error:
            warn(self.name, error, self.get_location())
            return [nodes.literal(self.text, self.text)], []


class FormulaRole(_Role):
    """A bound, a count or an expression as inline mathematics."""

    def build(self, read: Formula | sympy.Expr) -> list[nodes.Node]:
        if not isinstance(read, Formula):
            return [nodes.math(self.text, latex(read))]
        display = read.display
        main, *parts = display.latex_inline()
        clauses = [("", [main]), (", where ", parts)]
        if display.choice:
            clauses += [
                (" for the best ", [display.latex_choice()]),
                (" with ", display.latex_choice_relations()),
            ]
        return [
            node
            for lead, formulas in clauses
            for i, text in enumerate(formulas)
            for node in (nodes.Text(", " if i else lead), nodes.math(text, text))
        ]


class ValueRole(_Role):
    """An exact number, with all its digits."""

    def build(self, read: Formula | sympy.Expr) -> list[nodes.Node]:
        value = read.expr if isinstance(read, Formula) else read
        if value.free_symbols:
            missing = ", ".join(sorted(map(str, value.free_symbols)))
            raise ValueError(f"{self.text} is not a number: it depends on {missing}")
        if not value.is_Rational:
            raise ValueError(f"{line(value)} is not rational, so it has no exact digits")
        text = digits(value.p) + f"/{digits(value.q)}" * (value.q != 1)
        node = nodes.inline(self.text, "", classes=["rank-value"])
        step = _DIGITS_PER_PIECE if len(text) > _LONGEST_UNBROKEN else len(text)
        for start in range(0, len(text), step):
            node += [nodes.raw("", r"\hspace{0pt plus 1pt}", format="latex")] * bool(start)
            node += nodes.Text(text[start : start + step])
        return [node]
