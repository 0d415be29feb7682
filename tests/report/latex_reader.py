"""Reads displayed LaTeX as a person would, to check that it says what the expression does."""

import re

import sympy

import rankmetric as rm
from rankmetric.bounds.optimisers import switching_words

TOKEN = re.compile(r"\\genfrac\{\[\}\{\]\}\{0pt\}\{\}|K_\{0\}|[P-Z]_\{\d\}(?!\()|\\[A-Za-z]+|\d+|\S")
SPACING = re.compile(r"\\left|\\right|\\quad \{\}|\\cdot|\\\\\n&")
ENDS = {"+", "-", ")", "}", ",", "=", r"\rceil", r"\rfloor", None}
BRACKETS = {"(": sympy.S, "{": sympy.S, r"\lceil": sympy.ceiling, r"\lfloor": sympy.floor}


class Reader:
    def __init__(self, text, value_of):
        self.tokens, self.value_of = TOKEN.findall(text), value_of

    def peek(self):
        return self.tokens[0] if self.tokens else None

    def take(self):
        return self.tokens.pop(0)

    def skip(self, token):
        return self.peek() == token and self.take()

    def sum(self):
        total = -self.product() if self.skip("-") else self.product()
        while self.peek() in ("+", "-"):
            total += self.product() if self.take() == "+" else -self.product()
        return total

    def product(self):
        total = self.power()
        while self.peek() not in ENDS:
            total *= self.power()
        return total

    def power(self):
        base = self.atom()
        return base ** self.atom() if self.skip("^") else base

    def script(self):
        assert self.take() in "_^"
        return self.atom()

    def arguments(self, field=False):
        assert self.take() == "("
        found = [self.atom(), self.script()] if field else [self.sum()]
        while self.take() == ",":
            found.append(self.sum())
        return found

    def atom(self):
        token = self.take()
        if token in BRACKETS:
            inside = self.sum()
            self.take()
            return BRACKETS[token](inside)
        if token.isdigit():
            return sympy.Integer(token)
        if token.startswith(r"\genfrac"):
            return rm.qbinomial(self.atom(), self.atom(), self.script())
        return self.named(token)

    def named(self, token):
        match token, self.peek():
            case r"\frac", _:
                return self.atom() / self.atom()
            case r"\sqrt", _:
                return sympy.sqrt(self.atom())
            case r"\ln", _:
                return sympy.log(self.atom())
            case r"\log", _:
                base = self.script()
                return sympy.log(self.atom()) / sympy.log(base)
            case r"\gamma", _:
                return sympy.EulerGamma
            case ((r"\min" | r"\max"), _):
                return (min if token == r"\min" else max)(self.arguments())
            case r"\sum", _:
                return self.summation()
            case (("V" | "N"), "_"):
                radius = self.script()
                return (rm.ball_volume if token == "V" else rm.sphere_size)(*self.arguments(True), radius)
            case "I", "(":
                q, m, n, rho, d = self.arguments(True)
                return rm.ball_intersection(q, m, n, rho, rho, d)
            case "H", "(":
                return rm.bounds.fewest_holes(*self.arguments(True))
            case "H", "_":
                return sympy.harmonic(self.script())
            case "W", "_":
                level = self.script()
                q, m, k, x = self.arguments(True)
                return switching_words(q, m, k, level, x)
            case "K", "_":
                return sympy.Float(rm.symbolic.invertible_fraction(self.script()).evalf(40), 40)
        return self.value_of(token.lstrip("\\"))

    def summation(self):
        _, _, index, _ = (self.take() for _ in range(4))
        low, _, high = self.sum(), self.take(), self.script()
        body, outer, terms = self.tokens, self.value_of, []
        # An empty sum is read once too, to find where it ends.
        for value in range(low, max(low, high) + 1):
            self.tokens = list(body)
            self.value_of = lambda name, value=value: sympy.Integer(value) if name == index else outer(name)
            terms.append(self.product())
        self.value_of = outer
        return sum(terms[: max(0, high - low + 1)])


def read(display, **values):
    """Return the right side of the first row of an ``aligned`` block, with the other rows substituted."""
    body = re.sub(r"\\\\\n&\\text.*", "", display.replace("[2pt]", ""), flags=re.DOTALL)
    body = re.sub(r"\\(begin|end)\{aligned\}", "", body)
    rows = [re.split(r"&(?:=|\\ge|\\le)", row) for row in SPACING.sub(" ", body).split("\\\\")]
    definitions = {left.strip().lstrip("\\"): right for left, right in rows[1:]}

    def evaluate(text):
        reader = Reader(text, value_of)
        value = reader.sum()
        assert not reader.tokens, reader.tokens
        return value

    def value_of(name):
        return sympy.S(values[name]) if name in values else evaluate(definitions[name])

    return evaluate(rows[0][1])
