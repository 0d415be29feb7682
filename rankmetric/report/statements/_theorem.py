"""A statement in text, with the verdict on it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import sympy

from rankmetric import symbolic
from rankmetric._arguments import unknown_name
from rankmetric.report._sheet import Entry, json_text
from rankmetric.report.statements._numbers import Finding, finding
from rankmetric.report.statements._passage import (
    Paragraph,
    as_latex,
    as_markdown,
    as_text,
    listed,
    sentence,
)
from rankmetric.report.statements._reading import NotDerivedError, Reading
from rankmetric.report.statements._verdicts import objection, paragraphs_of
from rankmetric.typeset import TEXT_COLUMN, Chain, python

THEOREM_FORMATS = ("text", "json", "markdown", "latex")
_STEPS_PER_DIVISOR = 300_000


@dataclass(frozen=True)
class Theorem:
    """A statement as it was written, and what became of it. :func:`prove` makes one."""

    #: ``"proved"``, ``"refuted"`` or ``"undecided"``.
    status: str
    #: None if a limit in it has no known value.
    statement: Chain | None
    #: Where it was judged, as words to follow "for".
    scope: list[Entry]
    #: The limits and rates in it, each with its value.
    limits: list[Chain]
    #: A verdict or a finding for each link of the statement, up to one that is refuted.
    verdicts: list[Any]
    #: For a statement that is not proved, the counterexample or where the proof stopped.
    objection: list[Entry]

    def hypothesis(self) -> list[Entry]:
        """Return the words that lead up to the statement in a paper."""
        return ["For ", *self.scope, ","] if self.scope else []

    def proof(self) -> list[Paragraph]:
        steps = [Paragraph(["Take the limit:"], limit, 1) for limit in self.limits]
        proofs = [v.proof if isinstance(v, Finding) else paragraphs_of(v.steps) for v in self.verdicts]
        if len(proofs) == 1 or self.statement is None:
            return steps + [step for proof in proofs for step in proof]
        for i, proof in enumerate(proofs):
            link = Chain(self.statement.sides[i : i + 2], self.statement.relations[i : i + 1])
            steps += [Paragraph(["We show that"], link, 1), *(p._replace(depth=p.depth + 1) for p in proof)]
        return steps

    def paragraphs(self, explain: bool = False) -> list[Paragraph]:
        where = [" for ", *self.scope] if self.scope else []
        if self.status != "proved":
            claim = Paragraph(["The claim", *([",", *where, ","] if where else []), " was"], self.statement)
            return [Paragraph(self.objection), *[claim] * (self.statement is not None)]
        proof = [Paragraph(["Proof."]), *self.proof()] if explain else []
        return [Paragraph(["Proved", *where, ":"], self.statement), *proof]

    def render(
        self,
        format: str = "text",
        *,
        explain: bool = False,
        fragment: bool = False,
        use_unicode: bool = True,
        width: int = TEXT_COLUMN,
    ) -> str:
        if format == "text":
            return as_text(self.paragraphs(explain), use_unicode, width)
        if format == "markdown":
            return as_markdown(self.paragraphs(explain))
        if format == "latex":
            return as_latex(self.paragraphs(explain), fragment)
        if format != "json":
            raise ValueError(unknown_name("format", format, THEOREM_FORMATS))
        refuted = next((verdict for verdict in self.verdicts if getattr(verdict, "values", None)), None)
        data: dict[str, Any] = {
            "status": self.status,
            "latex": self.statement and self.statement.latex().replace("\n", " "),
            "conditions": sentence(self.scope),
            "counterexample": None,
            "values": None,
            "reason": sentence(self.objection) or None,
        }
        if refuted is not None:
            data["counterexample"] = {str(x): _datum(y) for x, y in refuted.counterexample.items()}
            data["values"] = list(map(_datum, refuted.values))
        if explain:
            data["proof"] = as_text(self.proof(), use_unicode=False) if self.status == "proved" else None
        return json_text(data)


def _datum(value: Any) -> int | str:
    return int(value) if value.is_Integer else python(value)


def prove(statement: str, given: str = "") -> Theorem:
    """Judge an equation, an inequality or a chain of them. Text that cannot be read is a ``ValueError``."""
    reading = Reading(given)
    try:
        links = reading.reader.relations(statement)
    except ValueError as error:
        if not isinstance(error.__cause__, NotDerivedError):
            raise
        return Theorem("undecided", None, [], [], [], [f"Undecided: {error.__cause__}."])
    written = Chain.of(*reading.written.relations(statement))
    sides = [side for link in links for side in link.args]
    theorem = Theorem("proved", written, reading.scope(written.sides, sides), reading.limits, [], [])
    for link in links:
        verdict = finding(link) or _judged(link, reading.conditions)
        theorem.verdicts.append(verdict)
        if verdict.status != "proved":
            words = verdict.objection if isinstance(verdict, Finding) else objection(verdict)
            theorem = replace(theorem, status=verdict.status, objection=words)
        if verdict.status == "refuted":
            break
    found = [condition for verdict in theorem.verdicts for condition in getattr(verdict, "conditions", ())]
    scope = reading.scope(written.sides, sides, found)
    if theorem.status == "proved" and any(
        _may_vanish(x, reading.conditions) for x in reading.reader.divisors
    ):
        scope += [", wherever no denominator is 0"] * bool(scope)
    return replace(theorem, scope=scope + ([", as ", *listed(reading.ratios)] if reading.ratios else []))


def _judged(link: Any, conditions: list[sympy.Basic]) -> Any:
    if link.rel_op == "==":
        return symbolic.check_identity(link.lhs, link.rhs, given=conditions)
    return symbolic.check_inequality(link, given=conditions)


def _may_vanish(divisor: tuple[sympy.Expr, tuple[sympy.Basic, ...]], conditions: list[sympy.Basic]) -> bool:
    """Return whether a quick look fails to show that a divisor keeps one sign on the ranges around it."""
    expr, ranges = divisor
    if expr.is_zero is False:
        return False
    signs = (sign(expr, 0, evaluate=False) for sign in (sympy.Gt, sympy.Lt))
    with symbolic.work_budget(_STEPS_PER_DIVISOR), suppress(ValueError):
        return not any(symbolic.check_inequality(sign, given=[*conditions, *ranges]) for sign in signs)
    return True
