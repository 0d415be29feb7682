"""A formula laid out as in a paper: a main line, its named parts below it, then its conditions."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import sympy
from sympy.printing.pretty.stringpict import stringPict

from rankmetric._integers import digits, short_form
from rankmetric.pickles import pickled_as
from rankmetric.typeset._arrange import tidied
from rankmetric.typeset._layout import Equation, Layout, Piece, latex_width
from rankmetric.typeset._picture import picture
from rankmetric.typeset._printing import LATEX_RELATIONS, latex, line, needs_dot, with_glyphs

#: The width of a column of LaTeX or HTML in digits, and that of a terminal in characters.
LATEX_COLUMN = 68
TEXT_COLUMN = 80
_LONGEST_IN_FULL = 48
_DECIMALS = 12
_NO_BREAK = "\N{NO-BREAK SPACE}"


@pickled_as("rankmetric.typeset")
class Choice(NamedTuple):
    """What a bound is optimised over, and the relations that a choice must satisfy."""

    symbols: tuple[sympy.Expr, ...]
    relations: tuple[sympy.Basic, ...]


@pickled_as("rankmetric.typeset")
@dataclass(frozen=True)
class Display:
    left: sympy.Expr
    #: ``"="``, ``">="`` or ``"<="``.
    relation: str
    right: sympy.Expr
    parts: Mapping[sympy.Symbol, sympy.Expr] = field(default_factory=dict)
    conditions: tuple[sympy.Basic, ...] = ()
    choice: Choice | None = None

    def mapped(self, change: Callable[[Any], Any]) -> "Display":
        """Return the display with ``change`` applied throughout, and what has become a number written in."""
        known: dict[sympy.Symbol, sympy.Expr] = {}
        parts: dict[sympy.Symbol, sympy.Expr] = {}
        for symbol, part in self.parts.items():
            changed = part if part.has(sympy.Indexed) else change(part.xreplace(known))
            (known if changed.is_Atom else parts)[symbol] = changed
        conditions = (change(condition.xreplace(known)) for condition in self.conditions)
        left_over = tuple(condition for condition in conditions if condition != sympy.true)
        return replace(self, right=change(self.right.xreplace(known)), parts=parts, conditions=left_over)

    def latex(self, conditions: bool = True) -> str:
        """Return the main line, the parts and, if asked, the conditions, for math mode."""
        rows = []
        for left, relation, pieces in self._equations(lambda e: latex_width(latex(e)), LATEX_COLUMN):
            first, *rest = (latex_row(row) for row in pieces)
            relation, first = self._shortened(relation, pieces, latex=True) or (relation, first)
            rows.append(f"{latex(left)} &{LATEX_SIGNS[relation]} {first}")
            rows += [rf"&\quad {{}} {row}" for row in rest]
        if self.choice:
            rows += _latex_clause("for the best", self.latex_choice(), self.latex_choice_relations())
        if conditions and self.conditions:
            rows += _latex_clause("if", "", self.latex_conditions())
        return "\\begin{aligned}\n" + " \\\\[2pt]\n".join(rows) + "\n\\end{aligned}"

    def latex_inline(self) -> list[str]:
        """Return the main line and each part as a formula of its own, for running text."""
        relation, value = self._main()
        relation, right = self._shortened(relation, [[Piece("", value)]], latex=True) or (
            relation,
            latex(value),
        )
        parts = (f"{latex(symbol)} = {latex(part)}" for symbol, part in self.parts.items())
        return [f"{latex(self.left)} {LATEX_SIGNS[relation]} {right}", *parts]

    def latex_choice(self) -> str:
        return ", ".join(map(latex, self.choice.symbols)) if self.choice else ""

    def latex_choice_relations(self) -> list[str]:
        return _chains(self.choice.relations, latex, LATEX_RELATIONS) if self.choice else []

    def latex_conditions(self) -> list[str]:
        return _chains(self.conditions, latex, LATEX_RELATIONS)

    def text_conditions(self) -> list[str]:
        return _chains(self.conditions, line, {})

    def pretty(self, use_unicode: bool = True, width: int = TEXT_COLUMN) -> str:
        """Return the main line and the parts in two dimensions, for a terminal."""
        glyphs = with_glyphs if use_unicode else str
        blocks = []
        for left, relation, pieces in self._equations(lambda e: picture(e, use_unicode).width(), width):
            first, *rest = (pictured_row(row, use_unicode) for row in pieces)
            relation, first = self._shortened(relation, pieces, latex=False) or (relation, first)
            lead = stringPict(*picture(left, use_unicode).right(f" {glyphs(relation)} "))
            blocks.append(lead.right(first)[0])
            blocks += [row.left(" " * (lead.width() + 1))[0] for row in rest]
        if self.choice:
            relations = joined([unbroken(chain) for chain in _chains(self.choice.relations, line, {})])
            clause = f"for the best {', '.join(map(line, self.choice.symbols))}{relations and ' with '}"
            blocks.append(wrapped(glyphs(clause + relations), width))
        return "\n".join(row.rstrip() for row in "\n\n".join(blocks).splitlines())

    def _main(self) -> tuple[str, sympy.Expr]:
        """Return the relation and the right side, with decimals for a fraction too long for a line."""
        value = self.right
        if value.is_Rational and value.q > 1 and len(digits(abs(value.p) + value.q)) > _LONGEST_IN_FULL:
            return "~", value.evalf(_DECIMALS)
        return self.relation, value

    def _equations(self, measure: Callable[[sympy.Expr], float], column: int) -> list[Equation]:
        stated = [(self.left, *self._main()), *((s, "=", p) for s, p in self.parts.items())]
        sides = [side for row in stated for side in row[::2]]
        layout = Layout(measure, max(column - measure(self.left) - 3, column / 2), sides)
        return [equation for row in stated for equation in layout.equations(*row)]

    def _shortened(self, relation: str, rows: list[list[Piece]], latex: bool) -> tuple[str, str] | None:
        """Return an integer too long for a line as a power, or rounded so that the relation still holds."""
        value = rows[0][0].expr
        if len(rows) + len(rows[0]) > 2 or not value.is_Integer or len(digits(value)) <= _LONGEST_IN_FULL:
            return None
        base = next((arg for arg in self.left.args[:1] if arg.is_Integer and arg > 1), 2)
        text = short_form(abs(int(value)), int(base), "upper" if relation == "<=" else "lower", latex)
        is_rounded = "." in text
        return ("~" if is_rounded and relation == "=" else relation), "-" * (int(value) < 0) + text


LATEX_SIGNS = LATEX_RELATIONS | {"~": r"\approx"}


def latex_row(row: list[Piece]) -> str:
    words = []
    for i, (sign, expr, bracketed) in enumerate(row):
        text = rf"\left({latex(expr)}\right)" if bracketed else latex(expr)
        words += [r"\cdot" * (i == 0 or needs_dot(text)) if sign == "*" else sign, text]
    return " ".join(filter(None, words))


def pictured_row(row: list[Piece], use_unicode: bool) -> stringPict:
    forms = []
    for sign, expr, bracketed in row:
        forms.append(("⋅" if use_unicode else "*") if sign == "*" else sign and f" {sign} ")
        forms.append(picture(expr, use_unicode, bracketed))
    return stringPict(*stringPict.next(*filter(lambda form: form != "", forms)))


def _latex_clause(words: str, subject: str, relations: Sequence[str]) -> list[str]:
    """Return rows such as "for the best j with 1 <= j <= rho", each short enough for the column."""
    rows = [rf"&\text{{{words} }} {subject}".strip() + r" \text{ with }" * bool(subject and relations)]
    for i, relation in enumerate(relations):
        if latex_width(rows[-1] + relation) > 0.75 * LATEX_COLUMN and (i or subject):
            rows.append(r"&\quad")
        rows[-1] += f" {relation}" + r",\ " * (i + 1 < len(relations))
    return [row.removesuffix("\\ ") for row in rows]


def condition_chains(conditions: Sequence[Any]) -> list[tuple[str, str]]:
    """Return conditions in plain text and in LaTeX, joined in chains where they can be."""
    return list(zip(_chains(conditions, line, {}), _chains(conditions, latex, LATEX_RELATIONS), strict=True))


def _chains(conditions: Sequence[Any], printer: Callable[[Any], str], signs: Mapping[str, str]) -> list[str]:
    """Return the conditions as text, with 0 < rho, rho < n and n <= m joined in one chain."""
    chains: list[list[Any]] = []
    for condition in map(tidied, conditions):
        if not hasattr(condition, "lts"):
            chains.append([condition])
        elif (
            chains and len(chains[-1]) > 1 and chains[-1][-1] == condition.lts and not condition.lts.is_Number
        ):
            chains[-1] += [condition, condition.gts]
        else:
            chains.append([condition.lts, condition, condition.gts])

    def link(item: Any) -> str:
        sign = item.rel_op.replace(">", "<") if item.is_Relational else None
        return printer(item) if sign is None else signs.get(sign, sign)

    def written(chain: list[Any]) -> str:
        if len(chain) > 3:
            return " ".join(map(link, chain))
        text = printer(chain[len(chain) // 2])
        return f"({text})" if isinstance(chain[0], sympy.Or) and len(chains) > 1 else text

    return list(map(written, chains))


def joined(items: Sequence[str]) -> str:
    """Return "a, b and c"."""
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def unbroken(text: str) -> str:
    """Return text that ``wrapped`` keeps on one line, unless it is long."""
    return text.replace(" ", _NO_BREAK) if len(text) <= TEXT_COLUMN // 2 else text


def wrapped(text: str, width: int) -> str:
    return textwrap.fill(text, width, break_long_words=False, break_on_hyphens=False).replace(_NO_BREAK, " ")
