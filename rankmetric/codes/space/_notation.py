"""Polynomials as Sage, Magma, GAP, Mathematica and LaTeX print them, parsed and never executed."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
GREEK = (
    "(?:var)?(?:alpha|beta|gamma|delta|epsilon|zeta|eta|theta|lambda|mu|nu|xi|rho|sigma|tau|phi|psi|omega)"
)
# Parentheses that belong to an entry are kept apart from those that enclose a row.
OPEN, CLOSE = "⟮", "⟯"
GAP_ROOT = re.compile(r"Z@([0-9]+)@([0-9]+)")
NAME = r"Z@[0-9]+@[0-9]+|(?:[^\W\d]\w*|\$)\.1(?!\w)|[^\W\d]\w*"
TOKEN = re.compile(rf"\s*(?:(?P<number>[0-9]{{1,4300}})|(?P<name>{NAME})|(?P<sign>\S))")
SHORT_NAME = re.compile(rf"(?i:{GREEK})_?\d*|[^\W\d_lIoO](_?\d+)?|.*[@.].*")
REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\*\*(?=[\d (-])", "^"),
        (r"\^ ?[{(] *(-?\d+) *[})]", r"^\1"),
        (r"_\{ *(\d+) *\}", r"\1"),
        (rf"\\({GREEK})(?![a-z])", r"\1"),
        (r"\\\[([A-Z][a-z]+)\]", r"\1"),
        (r"·|⋅|\\cdot(?![a-z])", "*"),
        ("−", "-"),
        (r"Z(?<!\wZ)\( *(\d+) *[\^,] *(\d+) *\)", r"Z@\1@\2"),
        (r"Z(?<!\wZ)\( *(\d+) *\)", r"Z@\1@1"),
        (r"\(([^(),\n]*\w ?[-+] ?\w[^(),\n]*)\)(?=\*|\^\d)", rf"{OPEN}\1{CLOSE}"),
    )
]


class Term(NamedTuple):
    """A signed product of powers. A base is a number, a name, or the terms of a sum in parentheses."""

    sign: int
    factors: list[tuple[Any, int]]


def plain(text: str) -> str:
    """Return text with one spelling of powers, names and signs. Its lines stay as they are."""
    if not text.isascii():
        digits = str.maketrans(SUPERSCRIPTS, "0123456789")
        text = re.sub(f"[{SUPERSCRIPTS}]+", lambda match: "^" + match[0].translate(digits), text)
    for pattern, replacement in REWRITES:
        text = pattern.sub(replacement, text)
    return text


def as_written(text: str) -> str:
    """Undo the spellings of :func:`plain` that a user would not recognise in a message."""
    text = GAP_ROOT.sub(lambda match: f"Z({match[1]}^{match[2]})".replace("^1)", ")"), text)
    return text.replace(OPEN, "(").replace(CLOSE, ")")


def parse(text: str) -> list[Term] | None:
    """Return the terms of a polynomial in :func:`plain` spelling, or None if the text is something else."""
    found = TOKEN.finditer(text.replace(OPEN, "(").replace(CLOSE, ")"))
    tokens = [("end", ""), *reversed([(match.lastgroup or "", match[0].strip()) for match in found])]
    try:
        terms = _sum(tokens)
    except (ValueError, RecursionError):
        return None
    return terms if len(tokens) == 1 else None


def _take(tokens: list[tuple[str, str]], *signs: str) -> str | None:
    return tokens.pop()[1] if tokens[-1][1] in signs else None


def _sum(tokens: list[tuple[str, str]]) -> list[Term]:
    terms, sign = [], _take(tokens, "+", "-") or "+"
    while sign:
        factors = [_power(tokens)]
        # Only a coefficient may stand before a name with no sign, or any two words would be a product.
        while _take(tokens, "*") or (not isinstance(factors[-1][0], str) and tokens[-1][0] == "name"):
            factors.append(_power(tokens))
        terms.append(Term(1 if sign == "+" else -1, factors))
        sign = _take(tokens, "+", "-") or ""
    return terms


def _power(tokens: list[tuple[str, str]]) -> tuple[Any, int]:
    base: Any
    if _take(tokens, "("):
        base = _sum(tokens)
        if not _take(tokens, ")"):
            raise ValueError
    elif tokens[-1][0] in ("number", "name"):
        kind, base = tokens.pop()
        if kind == "number":
            return int(base), 1
    else:
        raise ValueError
    if not _take(tokens, "^"):
        return base, 1
    sign = -1 if _take(tokens, "-") else 1
    return base, sign * int(tokens.pop()[1])


def powers(terms: list[Term]) -> Iterator[tuple[Any, int]]:
    """Yield each number and name with its exponent."""
    for term in terms:
        for base, exponent in term.factors:
            yield from powers(base) if isinstance(base, list) else [(base, exponent)]


def names(terms: list[Term]) -> set[str]:
    """Return the names in a polynomial."""
    return {base for base, _ in powers(terms) if isinstance(base, str)}


def evaluate(terms: list[Term], value: Callable[[Any], Any], power: Callable[[Any, int], Any] = pow) -> Any:
    """Return a polynomial in any ring, given the value there of each number and name."""
    total = value(0)
    for sign, factors in terms:
        product = value(1)
        for base, exponent in factors:
            factor = evaluate(base, value, power) if isinstance(base, list) else value(base)
            product *= factor if exponent == 1 else power(factor, exponent)
        total = total + product if sign > 0 else total - product
    return total


def polynomial_text(coefficients: Sequence[int]) -> str:
    """Return a polynomial in x, given its coefficients lowest first."""
    terms = []
    for degree, coefficient in enumerate(coefficients):
        power = {0: "", 1: "x"}.get(degree, f"x^{degree}")
        if coefficient:
            terms.append(power if coefficient == 1 and power else f"{coefficient}*{power}".rstrip("*"))
    return " + ".join(reversed(terms))
