"""The roles ``rank-formula`` and ``rank-value``."""

import sympy
from docutils import nodes
from sphinx.util.docutils import SphinxRole

from rankmetric._integers import digits
from rankmetric.report import Formula, formula
from rankmetric.report.shared import named_formula
from rankmetric.report.statements import Reading
from rankmetric.sphinxext._faults import warn
from rankmetric.typeset import Chain, line

_LONGEST_UNBROKEN = 20
_DIGITS_PER_PIECE = 4


def _read(text: str) -> Formula | Chain:
    """Return a name with substitutions as a formula, an expression's value, or relations as written."""
    if named := named_formula(text):
        return formula(*named)
    reading = Reading()
    if isinstance(value := reading.reader.read(text), sympy.Expr):
        return Chain((value,))
    return Chain.of(*reading.written.conditions(text))


class _Role(SphinxRole):
    def build(self, read: Formula | Chain) -> list[nodes.Node]:
        raise NotImplementedError

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        try:
            return self.build(_read(self.text)), []
        # As for directives: no error may stop an author's build.
        except Exception as error:
            warn(self.env, self.name, error, self.get_location())
            return [nodes.literal(self.text, self.text)], []


class FormulaRole(_Role):
    """A bound, a count or an expression as inline mathematics."""

    def build(self, read: Formula | Chain) -> list[nodes.Node]:
        if not isinstance(read, Formula):
            return [nodes.math(self.text, read.latex_inline())]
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

    def build(self, read: Formula | Chain) -> list[nodes.Node]:
        value, *others = [read.expr] if isinstance(read, Formula) else read.sides
        if others or not isinstance(value, sympy.Expr):
            raise ValueError(f"{self.text} is a condition, not a number")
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
