"""A SymPy printer that writes in two dimensions, for a terminal."""

from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Expr
from sympy.printing.pretty.pretty import PrettyPrinter
from sympy.printing.pretty.pretty_symbology import pretty_use_unicode
from sympy.printing.pretty.stringpict import prettyForm, stringPict

from rankmetric._integers import digits
from rankmetric.symbolic import m, n
from rankmetric.symbolic.language import Named
from rankmetric.typeset._arrange import (
    Logarithm,
    fraction_of,
    needs_brackets,
    over_one_bar,
    rate_base,
    signed,
    terms_of,
)
from rankmetric.typeset._printing import has_letter, line, with_glyphs


class _Picture(PrettyPrinter):
    def _print(self, expr: Any, **options: Any) -> Any:
        # On one line, the arguments of K_R or V do not treble the height of the formula.
        if has_letter(expr) or hasattr(expr, "_one_line") or isinstance(expr, sympy.Indexed):
            return prettyForm(line(expr, self._use_unicode))
        return super()._print(expr, **options)

    def _row(self, *pieces: Any, binding: int = prettyForm.ATOM) -> prettyForm:
        return prettyForm(*stringPict.next(*pieces), binding=binding)

    def _print_Integer(self, expr: Expr) -> prettyForm:
        return prettyForm(digits(expr.p), binding=prettyForm.NEG if expr.p < 0 else prettyForm.ATOM)

    def _print_Add(self, expr: Expr, order: Any = None) -> prettyForm:
        if (joined := over_one_bar(expr)) is not expr:
            return self._print(joined)
        first, *rest = terms_of(expr)
        pieces = (piece for sign, term in signed(rest) for piece in (f" {sign} ", self._factor(term)))
        return self._row(self._print(first), *pieces, binding=prettyForm.ADD)

    def _factor(self, expr: Expr, is_last: bool = True) -> prettyForm:
        return prettyForm(*self._print(expr).parens()) if needs_brackets(expr, is_last) else self._print(expr)

    def _print_And(self, expr: Any) -> prettyForm:
        return prettyForm(line(expr, self._use_unicode))

    _print_Or = _print_And

    def _print_Dummy(self, expr: Expr) -> prettyForm:
        return self._print(sympy.Symbol(expr.name))

    def _print_Named(self, expr: Named) -> prettyForm:
        body, *rest = expr.args[1:]
        if expr.name == "asymptotic_limit":
            below = f"{line(rest[0])} -> oo"
            sign = stringPict.stack("lim", with_glyphs(below) if self._use_unicode else below)[0]
            return self._row(stringPict(sign, 0), " ", self._factor(body), binding=prettyForm.MUL)
        if expr.name == "asymptotic_rate":
            above = self._print(Logarithm(body, rate_base(expr)))
            ratio = stringPict(*stringPict.stack(above, stringPict.LINE, line(m * n, self._use_unicode)))
            return self._row("lim ", ratio, binding=prettyForm.MUL)
        return self._call(expr.name, body, *rest)

    def _product(self, factors: Sequence[Expr]) -> prettyForm:
        dot = "⋅" if self._use_unicode else "*"
        forms = (self._factor(factor, i + 1 == len(factors)) for i, factor in enumerate(factors))
        pieces = [piece for form in forms for piece in (dot, form)]
        return self._row(*pieces[1:], binding=prettyForm.MUL)

    def _print_Mul(self, expr: Expr) -> prettyForm:
        negated, top, bottom = fraction_of(expr)
        if bottom:
            above, below = (self._print(fs[0]) if len(fs) == 1 else self._product(fs) for fs in (top, bottom))
            form = prettyForm(*stringPict.stack(above, stringPict.LINE, below), binding=prettyForm.DIV)
        else:
            form = self._product(top)
        return self._row("- " if bottom else "-", form, binding=prettyForm.NEG) if negated else form

    def _call(self, name: str, *arguments: Expr) -> prettyForm:
        return self._row(name, prettyForm(*self._print_seq(arguments).parens()))

    def _print_log(self, expr: Expr) -> prettyForm:
        return self._call("ln", *expr.args) if len(expr.args) == 1 else self._print_Logarithm(expr)

    def _print_Logarithm(self, expr: Expr) -> prettyForm:
        return self._call(f"log_{line(expr.args[1])}", expr.args[0])

    def _print_harmonic(self, expr: Expr) -> prettyForm:
        index = expr.args[0]
        return prettyForm(f"H_{line(index, self._use_unicode)}") if index.is_Atom else self._call("H_", index)

    def _print_Min(self, expr: Expr) -> prettyForm:
        return self._call(type(expr).__name__.lower(), *sympy.ordered(expr.args))

    _print_Max = _print_Min

    def _print_Sum(self, expr: Expr) -> prettyForm:
        signs = ("Σ", "sum") if isinstance(expr, sympy.Sum) else ("Π", "prod")
        sign, pieces = signs[not self._use_unicode], []
        for index, low, high in reversed(expr.limits):
            above, below = (
                line(end, self._use_unicode) for end in (high, sympy.Eq(index, low, evaluate=False))
            )
            pieces += [stringPict(stringPict.stack(above, sign, below)[0], 1), " "]
        return self._row(*pieces, self._factor(expr.function), binding=prettyForm.MUL)

    _print_Product = _print_Sum

    def _print_Order(self, expr: Expr) -> prettyForm:
        return self._call("O", expr.expr)


def picture(expr: Any, use_unicode: bool = True, bracketed: bool = False) -> stringPict:
    """Return an expression in two dimensions, for a terminal."""
    before = pretty_use_unicode(use_unicode)
    try:
        form = _Picture({"use_unicode": use_unicode})._print(expr)
        return stringPict(*form.parens()) if bracketed else form
    finally:
        pretty_use_unicode(before)
