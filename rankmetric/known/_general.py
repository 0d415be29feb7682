"""Short bounds on a cell whose parameters are symbols.

The cell is cut into ranges. In each, the bounds with a short closed form are compared, and those that are
proved weaker drop out. Every value is a ``Piecewise`` over the ranges, so it has none where it is not proved.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import sympy
from sympy import Expr, Ge, Le, Lt

from rankmetric.bounds import Bound, catalog
from rankmetric.bounds.base import Side, greatest, least
from rankmetric.known._direct import bounds_for
from rankmetric.known._ranges import Arguments, Range, as_range, conditions_at, implies, piecewise, split
from rankmetric.known._reasons import Cell, Reason
from rankmetric.known._shortlist import shortlist
from rankmetric.symbolic.functions import as_expression

_SIDES: tuple[Side, Side] = ("lower", "upper")


class _Case(NamedTuple):
    """The bound on one side in one range."""

    where: Range
    value: Expr
    names: Sequence[str]
    detail: str


@lru_cache(maxsize=64)
def general_reasons(cell: Cell, sources: str) -> tuple[Reason, Reason, tuple[Reason, ...]]:
    """Return the short lower and upper bound, and then every bound that applies."""
    q, m, n, rho = map(as_expression, cell.parameters, Cell._fields)
    if not cell.linear and ((n - m).is_positive or (m.is_number and not n.is_number)):
        m, n = n, m
    if rho.is_zero or (rho - m).is_nonnegative or (rho - n).is_nonnegative:
        whole, single = (n, sympy.S.Zero) if cell.linear else (q ** (m * n), sympy.S.One)
        value = whole if rho.is_zero else single
        lower, upper = (
            Reason(cell, side, value, "trivial", "trivial", "", "a trivial radius") for side in _SIDES
        )
        return lower, upper, (lower, upper)
    arguments = q, m, n, rho
    needs = {bound: conditions_at(bound, arguments) for bound in bounds_for(cell.linear, sources)}
    cases: dict[Side, list[_Case]] = {side: [] for side in _SIDES}
    proper: list[sympy.Basic] = [Lt(0, rho), Lt(rho, n), Le(n, m)]
    if sources == "all" and not cell.linear and sympy.expand(n - rho) == 1:
        # This holds at n = 1 too, where the code is the whole space.
        wide = as_range(Ge(m, 2 * n - 1))
        if wide is not None and as_range(Lt(1, n), *wide) is not None:
            for side, name in zip(_SIDES, ("column", "mrd_embedding"), strict=True):
                cases[side].append(_Case(wide, q ** (m - n + 1), [name], "the column bound meets Cor. 6"))
        proper.append(Le(m, 2 * n - 2))
    wholes = as_range(*proper), as_range(Lt(0, rho), Lt(rho, m), Lt(m, n)) if cell.linear else None
    constructions = [needs[bound] for bound in needs if bound.side == "upper"]
    ranges = [part for whole in wholes if whole is not None for part in split(whole, constructions)]
    if not ranges and not cases["lower"]:
        raise ValueError(f"no values give {cell} a radius from 1 to min(m, n) - 1")
    holds = {
        bound: [where for where in ranges if implies(where, sympy.And(*needs[bound]))] for bound in needs
    }
    values = {bound: bound(*arguments) for bound in needs if holds[bound]}
    for where in ranges:
        options = {bound: value for bound, value in values.items() if where in holds[bound]}
        for side in _SIDES:
            cases[side].append(_best_case(side, options, arguments, where))
    lower, upper = (_reason(cell, side, cases[side]) for side in _SIDES)
    others = (_in_full(cell, bound, value, holds[bound]) for bound, value in values.items())
    return lower, upper, (lower, upper, *others)


def _best_case(side: Side, options: dict[Bound, Expr], arguments: Arguments, where: Range) -> _Case:
    kept, weaker = shortlist(side, options, arguments, where)
    detail = f"the best of {', '.join(kept)}" if len(kept) > 1 else catalog[next(iter(kept))].reference
    if weaker:
        detail += f"; proved no tighter: {', '.join(weaker)}"
    if unused := [each.name for each in options if each.side == side and each.name not in (*kept, *weaker)]:
        detail += f"; not compared: {', '.join(unused)}"
    return _Case(where, (greatest if side == "lower" else least)(*kept.values()), list(kept), detail)


def _reason(cell: Cell, side: Side, cases: list[_Case]) -> Reason:
    names = {name for case in cases for name in case.names}
    value = piecewise([(case.value, case.where) for case in cases])
    detail = ". Otherwise ".join(case.detail for case in cases)
    return Reason(cell, side, value, "formula", names.pop() if len(names) == 1 else "catalog", "", detail)


def _in_full(cell: Cell, bound: Bound, value: Expr, ranges: list[Range]) -> Reason:
    conditional = piecewise([(value, where) for where in ranges])
    return Reason(cell, bound.side, conditional, "formula", bound.name, bound.letter, bound.reference)
