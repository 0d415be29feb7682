"""Text to a syntax tree, by recursive descent.

The grammar is that of Python's arithmetic, so that it reads what SymPy prints. Python's own parser will
not do: it takes ``^`` for another operator, refuses ``=``, ``lambda`` and long integers, and nests a
sum as deep as it is long.
"""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from rankmetric.pickles import pickled_as

MAX_TOKENS = 100_000
MAX_DEPTH = 32
_CONTEXT = 30
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>[^\W\d]\w*)"
    r"|(?P<sign>\*\*|[<>=!]=|[-+*/^()\[\],<>=&|~−·⋅×≤≥≠∞])|(?P<other>\S)"
)
_SPELLINGS = {"**": "^", "=": "==", "and": "&", "or": "|", "not": "~"} | {
    "−": "-",
    "·": "*",
    "⋅": "*",
    "×": "*",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
}
_RELATIONS = ("==", "!=", "<", "<=", ">", ">=")
_HINTS = {
    "{": "write q^(m*n), with round brackets",
    "\\": "write names without LaTeX's backslash",
    "!": "write factorial(n)",
    "%": "write Mod(a, b)",
}


@pickled_as("rankmetric.symbolic.language")
class ParseError(ValueError):
    """Text that cannot be read, with the place of the fault."""

    def __init__(self, cause: str, text: str, start: int, end: int) -> None:
        super().__init__(cause, text, start, end)

    def _excerpt(self) -> tuple[str, str, str]:
        _, text, start, end = self.args
        text = re.sub(r"\s", " ", text)
        end = min(end, start + _CONTEXT)
        before = "..." * (start > _CONTEXT) + text[max(start - _CONTEXT, 0) : start]
        return before, text[start:end], text[end : end + _CONTEXT] + "..." * (len(text) > end + _CONTEXT)

    def pointer(self) -> str:
        """Return the text near the fault, and a second line that marks it."""
        before, fault, after = self._excerpt()
        return f"{before}{fault}{after}\n{' ' * len(before)}{'^' * max(len(fault), 1)}"

    def __str__(self) -> str:
        return f"at column {self.args[2] + 1} of {''.join(self._excerpt())!r}: {self.args[0]}"


class Node(NamedTuple):
    """A token, or a stretch of text with its parts.

    The kinds are number, name, call, index, tuple, sum, product, minus, reciprocal, power, chain, and,
    or, not. A call or an index has its name as ``word``, and a chain its relations.
    """

    kind: str
    word: str
    start: int
    end: int
    parts: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        yield self
        for part in self.parts:
            yield from part.walk()


def _tokens(text: str) -> list[Node]:
    tokens: list[Node] = []
    for match in _TOKEN.finditer(text):
        kind, word = str(match.lastgroup), match[0]
        if kind == "other":
            hint = _HINTS.get(word, "use numbers, names, calls and + - * / ^")
            raise ParseError(f"cannot read {word!r}; {hint}", text, *match.span())
        if len(tokens) == MAX_TOKENS:
            raise ParseError(f"the text is past the limit of {MAX_TOKENS:,} tokens", text, *match.span())
        if word == "∞":
            kind, word = "name", "oo"
        elif word in _SPELLINGS:
            kind, word = "sign", _SPELLINGS[word]
        tokens.append(Node(kind, word, *match.span()))
    return [*tokens, Node("end", "", len(text), len(text))]


def _joined(kind: str, parts: list[Node], word: str = "") -> Node:
    return parts[0] if len(parts) == 1 else Node(kind, word, parts[0].start, parts[-1].end, tuple(parts))


def _under(kind: str, start: int, part: Node) -> Node:
    return Node(kind, "", start, part.end, (part,))


class _Parser:
    """One method for each level of precedence, from the loosest."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = _tokens(text)[::-1]
        self._depth = 0

    def _fault(self, cause: str, token: Node) -> ParseError:
        return ParseError(cause, self._text, token.start, token.end)

    def _take(self, *signs: str) -> Node | None:
        token = self._tokens[-1]
        return self._tokens.pop() if token.kind == "sign" and token.word in signs else None

    def _unexpected(self) -> ParseError:
        token = self._tokens[-1]
        if token.kind == "end":
            return self._fault("cannot read the text: it ends too soon", token)
        if token.kind != "sign" or token.word == "(":
            return self._fault("cannot read this: an operator such as * is missing before it", token)
        hint = "; write floor(a/b)" * (self._text[token.start - 1 : token.end] == "//")
        return self._fault(f"cannot read {self._text[token.start : token.end]!r} here{hint}", token)

    def _nested(self, level: Callable[[], Node]) -> Node:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self._fault(f"the nesting is past the limit of {MAX_DEPTH} levels", self._tokens[-1])
        node = level()
        self._depth -= 1
        return node

    def whole(self) -> list[Node]:
        items = [self._either()]
        while self._take(",") and self._tokens[-1].kind != "end":
            items.append(self._either())
        if self._tokens[-1].kind != "end":
            raise self._unexpected()
        return items

    def _series(self, kind: str, sign: str, level: Callable[[], Node]) -> Node:
        parts = [level()]
        while self._take(sign):
            parts.append(level())
        return _joined(kind, parts)

    def _either(self) -> Node:
        return self._series("or", "|", self._both)

    def _both(self) -> Node:
        return self._series("and", "&", self._chain)

    def _chain(self) -> Node:
        if sign := self._take("~"):
            return _under("not", sign.start, self._nested(self._chain))
        sides, relations = [self._sum()], []
        while sign := self._take(*_RELATIONS):
            relations.append(sign.word)
            sides.append(self._sum())
        return _joined("chain", sides, " ".join(relations))

    def _sum(self) -> Node:
        terms = [self._product()]
        while sign := self._take("+", "-"):
            term = self._product()
            terms.append(term if sign.word == "+" else _under("minus", sign.start, term))
        return _joined("sum", terms)

    def _product(self) -> Node:
        factors = [self._power()]
        while sign := self._take("*", "/"):
            factor = self._power()
            factors.append(factor if sign.word == "*" else _under("reciprocal", sign.start, factor))
        return _joined("product", factors)

    def _power(self) -> Node:
        if sign := self._take("+", "-"):
            operand = self._nested(self._power)
            return operand if sign.word == "+" else _under("minus", sign.start, operand)
        base = self._atom()
        return _joined("power", [base, self._nested(self._power)]) if self._take("^") else base

    def _atom(self) -> Node:
        if opening := self._take("("):
            inside = self._listed(opening, ")")
            return inside.parts[0] if len(inside.parts) == 1 else inside
        if self._tokens[-1].kind not in ("number", "name"):
            raise self._unexpected()
        token = self._tokens.pop()
        if token.kind == "name" and (opening := self._take("(", "[")):
            kind, closing = ("call", ")") if opening.word == "(" else ("index", "]")
            return self._listed(opening, closing)._replace(kind=kind, word=token.word, start=token.start)
        return token

    def _listed(self, opening: Node, closing: str) -> Node:
        items: list[Node] = []
        while not (end := self._take(closing)):
            if self._tokens[-1].kind == "end":
                raise self._fault("cannot read the text: this bracket is never closed", opening)
            if items and not self._take(","):
                raise self._unexpected()
            items.append(self._nested(self._either))
        return Node("tuple", "", opening.start, end.end, tuple(items))


def parse_trees(text: str) -> list[Node]:
    """Return a tree for each of the items of ``text``, which commas separate."""
    if not isinstance(text, str):
        raise TypeError(f"expected text, not {text!r}")
    return _Parser(text).whole()
