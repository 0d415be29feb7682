"""The best bounds on a cell whose parameters are symbols."""

from typing import Any

import sympy

from rankmetric.bounds import Bound, catalog
from rankmetric.bounds.base import PROPER, Side, greatest, least
from rankmetric.known._direct import bounds_for
from rankmetric.known._reasons import Cell, Reason
from rankmetric.symbolic.functions import as_expression


def general_reasons(cell: Cell, sources: str) -> tuple[Reason, Reason]:
    """Return a lower and an upper bound that hold wherever the cell is trivial or 0 < rho < n <= m."""
    q, m, n, rho = map(as_expression, cell.parameters, Cell._fields)
    if not cell.linear and (n - m).is_positive:
        m, n = n, m
    if rho.is_zero or (rho - m).is_nonnegative or (rho - n).is_nonnegative:
        whole, single = (n, sympy.S.Zero) if cell.linear else (q ** (m * n), sympy.S.One)
        return _both(cell, whole if rho.is_zero else single, "trivial", "trivial", "a trivial radius")
    usable = [bound for bound in bounds_for(cell.linear, sources) if _holds_throughout(bound, q, m, n, rho)]
    lower, upper = (_combined(cell, side, usable, (q, m, n, rho)) for side in ("lower", "upper"))
    if sources == "paper" or cell.linear or rho != n - 1:
        return lower, upper
    # At j = rho the column bound meets Cor. 6, once m - rho is the larger field in it.
    column, wide = catalog["column"], sympy.Ge(m - 2 * n + 1, 0)
    exact = q ** (m - n + 1)
    detail = f"{column.reference} with {column.parameter} = rho meets Cor. 6 for m >= 2n - 1"
    if wide == sympy.true:
        return _both(cell, exact, "formula", column.name, detail)
    if wide == sympy.false:
        return lower, upper
    lower, upper = (
        Reason(
            cell,
            reason.side,
            sympy.Piecewise((exact, sympy.Ge(m, 2 * n - 1)), (reason.value, True), evaluate=False),
            "formula",
            "catalog",
            "",
            f"{detail}; otherwise {reason.detail}",
        )
        for reason in (lower, upper)
    )
    return lower, upper


def _both(cell: Cell, value: Any, kind: str, source: str, detail: str) -> tuple[Reason, Reason]:
    return Reason(cell, "lower", value, kind, source, "", detail), Reason(
        cell, "upper", value, kind, source, "", detail
    )


def _holds_throughout(bound: Bound, *arguments: sympy.Expr) -> bool:
    _, m, n, rho = arguments
    stated = set(bound.statement.conditions) - set(PROPER)
    implied = {sympy.Le(rho, n), sympy.Le(rho, m), sympy.true}
    left = (bound._substitute(bound.statement.expand(condition), arguments) for condition in stated)
    # Conditions on named parts are costly to substitute and never decided by symbols.
    if any(condition.free_symbols - set(bound.symbols) for condition in stated):
        return False
    return bound.applies(*arguments) is not False and all(condition in implied for condition in left)


def _combined(cell: Cell, side: Side, bounds: list[Bound], arguments: tuple[sympy.Expr, ...]) -> Reason:
    chosen = [bound for bound in bounds if bound.side == side]
    options = [bound(*arguments) for bound in chosen]
    if numbers := [option for option in options if option.is_Integer]:
        options = [(max if side == "lower" else min)(numbers), *(set(options) - set(numbers))]
    value = (greatest if side == "lower" else least)(*options)
    detail = f"the best of {', '.join(bound.name for bound in chosen)}"
    return Reason(cell, side, value, "formula", "catalog", "", detail)
