"""Relations that are no matter for the provers: with an infinite limit, or with the least size of a cell."""

from typing import Any, NamedTuple

import sympy

import rankmetric
from rankmetric.report._sheet import Entry, Math
from rankmetric.report.statements._passage import Paragraph, inline

_BEST = {"K_R": "covering_bounds", "k_R": "linear_covering_bounds"}


class Finding(NamedTuple):
    status: str
    #: Why the relation is not proved.
    objection: list[Entry]
    proof: list[Paragraph]


def finding(link: Any) -> Finding | None:
    """Judge a relation of one of these kinds, and return None for any other."""
    if any(side.is_infinite for side in link.args):
        return _at_infinity(link)
    for relation in (link, link.reversed):
        unknown, claimed = relation.args
        if type(unknown).__name__ in _BEST and all(x.is_Rational for x in (*unknown.args, claimed)):
            return _from_known_bounds(relation)
    return None


def _at_infinity(link: Any) -> Finding:
    holds = link.func(*link.args)
    if holds == sympy.true:
        return Finding("proved", [], [])
    status = "refuted" if holds == sympy.false else "undecided"
    sides: list[Entry] = [inline(link.lhs), " and ", inline(link.rhs)]
    return Finding(status, [f"{status.capitalize()}: the sides are ", *sides, "."], [])


def _from_known_bounds(relation: Any) -> Finding:
    unknown, claimed = relation.args
    best = getattr(rankmetric, _BEST[type(unknown).__name__])(*unknown.args)
    at_the_ends = [relation.func(end, claimed) == sympy.true for end in (best.lower, best.upper)]
    if not all(at_the_ends):
        is_possible = any(at_the_ends) or (relation.rel_op == "==" and best.lower < claimed < best.upper)
        status = "undecided" if is_possible else "refuted"
        known = Math(repr(best), best._latex())
        return Finding(status, [f"{status.capitalize()}: what is known is ", known, "."], [])
    used = {">": [best.lower_reason], "<": [best.upper_reason], "=": [best.lower_reason, best.upper_reason]}
    chains = (reason.chain(1) for reason in used[relation.rel_op[0]])
    return Finding("proved", [], [_step(reason, depth) for chain in chains for depth, reason in chain])


def _step(reason: Any, depth: int) -> Paragraph:
    quantity = reason.cell.quantity.function(*reason.cell.parameters)
    claim = sympy.Rel(quantity, reason.value, ">=" if reason.side == "lower" else "<=", evaluate=False)
    return Paragraph([inline(claim), f" by {reason.source} ({reason.detail})."], None, depth)
