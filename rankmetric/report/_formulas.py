"""The bounds and counts by name, as displayed formulas in every output format."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import sympy

from rankmetric import geometry, symbolic
from rankmetric._arguments import unknown_name
from rankmetric.bounds import catalog
from rankmetric.bounds._display import Display, display_of
from rankmetric.report._sheet import csv_text, json_text, latex, latex_document, markdown
from rankmetric.symbolic import _symbols
from rankmetric.symbolic._parse import parse_substitutions

COUNTS = {
    name: getattr(package, name)
    for package, names in (
        (
            symbolic,
            (
                "qinteger",
                "qfactorial",
                "qpochhammer",
                "qbinomial",
                "independent_tuples",
                "invertible_fraction",
            ),
        ),
        (geometry, ("sphere_size", "ball_volume", "qkrawtchouk", "intersection_number", "ball_intersection")),
    )
    for name in names
}


@dataclass(frozen=True)
class Formula:
    """A bound or a count, after substitutions."""

    name: str
    reference: str
    display: Display
    #: The right side as one expression, with the named parts substituted.
    expr: sympy.Expr
    #: What ``asymptotic_rate`` is given: the bound itself where possible, since it knows its conditions.
    subject: Any

    def closed(self) -> "Formula":
        """Return the formula with its right side in closed form."""
        expr = symbolic.closed_form(self.expr)
        conditions = self.display.conditions
        for symbol, part in reversed(list(self.display.parts.items())):
            conditions = tuple(condition.xreplace({symbol: part}) for condition in conditions)
        return replace(
            self, expr=expr, display=replace(self.display, right=expr, parts={}, conditions=conditions)
        )

    def rate(self) -> "Formula":
        """Return the limit of log_q / (m n), in b and r."""
        expr = symbolic.asymptotic_rate(self.subject)
        return replace(self, expr=expr, display=Display(sympy.Symbol("rate"), "=", expr))

    def series(self, variable: str, order: int) -> "Formula":
        """Return the expansion as q or m grows."""
        expr = symbolic.asymptotic_series(self.expr, getattr(_symbols, variable), order=order)
        return replace(self, expr=expr, display=Display(self.display.left, self.display.relation, expr))

    def render(self, format: str = "text", *, fragment: bool = False, use_unicode: bool = True) -> str:
        """Return the formula as text (or pretty), python, latex, markdown, json or csv."""
        if format == "python":
            return str(self.expr)
        if format in ("json", "csv"):
            return (
                json_text(self._data())
                if format == "json"
                else csv_text([self._data() | {"conditions": " and ".join(self._data()["conditions"])}])
            )
        caption = f"{self.name} ({self.reference})" if self.reference else self.name
        if format in ("text", "pretty"):
            conditions = " and ".join(self.display.text_conditions())
            return f"{caption}{conditions and ', for '}{conditions}:\n\n{self.display.pretty(use_unicode)}"
        conditions = " and ".join(f"${condition}$" for condition in self.display.latex_conditions())
        lead = (
            f"{(markdown if format == 'markdown' else latex)(caption)}{conditions and ', for '}{conditions}:"
        )
        if format == "markdown":
            return f"{lead}\n\n$$\n{self.display.latex()}\n$$"
        body = f"{lead}\n\\[\n{self.display.latex()}\n\\]"
        return body if fragment else latex_document(body)

    def _data(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "reference": self.reference,
            "relation": self.display.relation,
            "value": int(self.expr) if self.expr.is_Integer else None,
            "python": str(self.expr),
            "latex": self.display.latex(),
            "conditions": self.display.text_conditions(),
        }


def formula(name: str, substitutions: Iterable[str] = ()) -> Formula:
    """Return a bound or count by name, with substitutions such as ``["q=2", "rho=n-1"]``."""
    if name in catalog:
        bound = catalog[name]
        values = parse_substitutions(substitutions, bound.symbols)
        display = display_of(bound, values)
        arguments = [values.get(symbol, symbol) for symbol in bound.symbols]
        expr = display.right if display.right.is_Integer else bound(*arguments)
        if set(values) <= {_symbols.q}:
            return Formula(name, bound.reference, display, expr, bound)
        size = (
            arguments[0] ** (arguments[1] * expr)
            if bound.quantity == "dimension" and expr.free_symbols
            else expr
        )
        return Formula(name, bound.reference, display, expr, size)
    if name not in COUNTS:
        raise ValueError(unknown_name("formula", name, [*catalog, *COUNTS]))
    function = COUNTS[name]
    symbols = [
        getattr(_symbols, parameter, None) or sympy.Symbol(parameter, integer=True, nonnegative=True)
        for parameter in function.parameters
    ]
    values = parse_substitutions(substitutions, symbols)
    arguments = [values.get(symbol, symbol) for symbol in symbols]
    expr, left = function(*arguments), function(*arguments, evaluate=False)
    return Formula(name, "", Display(left, "=", left._definition() if expr == left else expr), expr, expr)
