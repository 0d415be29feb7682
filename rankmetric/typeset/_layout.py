"""Fit a formula to a column: break sums and products, and name what cannot be broken."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from typing import NamedTuple

import sympy
from sympy import Expr, Mul, Symbol

from rankmetric.typeset._arrange import fraction_of, is_negative, terms_of
from rankmetric.typeset._printing import negation

_TOKEN = re.compile(r"\\genfrac\{\[\}\{\]\}\{0pt\}\{\}|\\[A-Za-z]+|\\.|\S")
_SCRIPT_SCALE = 0.7
# Widths in digits. Any other token counts as a letter.
_WIDTHS = dict.fromkeys(("+", "-", "=", r"\le", r"\ge", r"\cdot", r"\times"), 2.45)
_WIDTHS |= dict.fromkeys("0123456789()", 1.0) | dict.fromkeys((r"\min", r"\max", r"\log", r"\sum"), 3.6)
_WIDTHS |= dict.fromkeys("mHIKNV", 1.7) | {r"\left": 0.3, r"\right": 0.3, r"\ln": 2}
_WIDTHS |= {r"\mathrm": 0, r"\text": 0, "\\ ": 0.7}
_LETTER = 1.15


class Piece(NamedTuple):
    """A term or a factor, with the sign before it: ``"+"``, ``"-"``, ``"*"`` or ``""``."""

    sign: str
    expr: Expr
    bracketed: bool = False


class Equation(NamedTuple):
    """A left side, and a right side on one or more rows."""

    left: Expr
    relation: str
    rows: list[list[Piece]]


def latex_width(text: str) -> float:
    """Return about how many digits would be as wide as a formula."""
    return _group_width(iter(_TOKEN.findall(text.replace("--", "0"))))


def _group_width(tokens: Iterator[str]) -> float:
    def argument() -> float:
        token = next(tokens, "")
        return _group_width(tokens) if token == "{" else _WIDTHS.get(token, _LETTER)

    width = 0.0
    for token in tokens:
        if token == "}":
            break
        if token == "{":
            width += _group_width(tokens)
        elif token in "^_":
            width += _SCRIPT_SCALE * argument()
        elif token == r"\frac" or token.startswith(r"\genfrac"):
            width += max(argument(), argument()) + (0.5 if token == r"\frac" else 2)
        else:
            width += _WIDTHS.get(token, _LETTER)
    return width


class Layout:
    """Lays out equations whose right sides get ``room``, as ``measure`` counts it."""

    def __init__(self, measure: Callable[[Expr], float], room: float, taken: Iterable[Symbol]) -> None:
        self._measure = measure
        self._room = room
        used = {symbol.name for symbol in taken}
        names = (letter + f"_{turn}" * bool(turn) for turn in count() for letter in "PQRSTUWXYZ")
        self._fresh = (Symbol(name) for name in names if name not in used)
        self._names: dict[Expr, Symbol] = {}

    def equations(self, left: Expr, relation: str, right: Expr) -> list[Equation]:
        """Return one equation, then one for each name that it needed."""
        known = len(self._names)
        result = [Equation(left, relation, self._rows(right))]
        for expr, name in list(self._names.items())[known:]:
            result += self.equations(name, "=", expr)
        return result

    def _rows(self, expr: Expr) -> list[list[Piece]]:
        if self._measure(expr) <= self._room:
            return [[Piece("", expr)]]
        rows: list[list[Piece]] = [[]]
        free = self._room
        for sign, whole, bracketed in _pieces(expr):
            margin = 3 * bool(sign) + 2 * bracketed
            fitted = self._fitted(whole, self._room - margin)
            width = self._measure(fitted) + margin
            if rows[-1] and width > free:
                rows.append([])
                free = self._room - 2
            rows[-1].append(Piece(sign, fitted, bracketed and fitted.is_Add))
            free -= width
        return rows

    def _fitted(self, expr: Expr, room: float) -> Expr:
        """Return ``expr`` on one row, with names for as much of it as that takes."""
        excess = self._measure(expr) - room
        if excess <= 0 or not isinstance(expr, sympy.Add | Mul | sympy.Pow | sympy.core.function.Application):
            return expr
        if isinstance(expr, sympy.Piecewise):
            return expr
        if expr.is_Mul:
            negated, top, bottom = fraction_of(expr)
            if bottom:
                above, below = (self._named_if_wide(_product(factors), room - 2) for factors in (top, bottom))
                return _product(
                    [sympy.S.NegativeOne] * negated + [above, sympy.Pow(below, -1, evaluate=False)]
                )
        if expr.is_Add or expr.is_Mul:
            return self._name(expr)
        arguments = list(expr.args)
        for i in sorted(range(len(arguments)), key=lambda i: -self._measure(arguments[i])):
            width = self._measure(arguments[i])
            if excess > 0 and not arguments[i].is_Atom:
                arguments[i] = self._fitted(arguments[i], width - excess)
                excess -= width - self._measure(arguments[i])
        return expr.func(*arguments, evaluate=False)

    def _named_if_wide(self, expr: Expr, room: float) -> Expr:
        return expr if expr.is_Atom or self._measure(expr) <= room else self._name(expr)

    def _name(self, expr: Expr) -> Symbol:
        if expr not in self._names:
            self._names[expr] = next(self._fresh)
        return self._names[expr]


def _product(factors: list[Expr]) -> Expr:
    return Mul(*(part for factor in factors for part in Mul.make_args(factor)), evaluate=False)


def _pieces(expr: Expr) -> list[Piece]:
    """Return the terms or factors between which a row may end."""
    if expr.is_Add:
        pieces = [Piece("-", negation(t)) if is_negative(t) else Piece("+", t) for t in terms_of(expr)]
    elif expr.is_Mul and not (parts := fraction_of(expr))[2]:
        pieces = [Piece("*", factor) for factor in parts[1]]
        pieces[0] = Piece("-" * parts[0], pieces[0].expr)
    else:
        return [Piece("", expr)]
    pieces[0] = Piece(pieces[0].sign.strip("+"), pieces[0].expr)
    return [Piece(sign, part, part.is_Add) for sign, part, _ in pieces]
