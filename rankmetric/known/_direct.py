"""The bounds on a cell that need no other cell."""

from functools import lru_cache

from rankmetric._integers import printable
from rankmetric.bounds import Bound, catalog
from rankmetric.known._reasons import Cell, Reason


def trivial_reasons(cell: Cell) -> list[Reason]:
    """Return the exact value of a trivial cell, as a lower and an upper bound."""
    if cell.rho == 0:
        value = cell.n if cell.linear else printable(cell.q ** (cell.m * cell.n))
        detail = "at radius 0 the code is the whole space"
    else:
        value, detail = int(not cell.linear), "one ball is the whole space"
    return [
        Reason(cell, "lower", value, "trivial", "trivial", "", detail),
        Reason(cell, "upper", value, "trivial", "trivial", "", detail),
    ]


def bounds_for(linear: bool, sources: str) -> list[Bound]:
    """Return the catalog's bounds on the size or on the dimension."""
    quantity = "dimension" if linear else "covering"
    allowed = ("paper",) if sources == "paper" else ("paper", "project")
    return [bound for bound in catalog.values() if bound.quantity == quantity and bound.source in allowed]


def formula_reasons(cell: Cell, sources: str) -> list[Reason]:
    """Return the value of every catalog bound that applies to an upright, nontrivial cell."""
    reasons = (formula_reason(bound, cell) for bound in bounds_for(cell.linear, sources))
    return [reason for reason in reasons if reason is not None]


@lru_cache(maxsize=2**14)
def formula_reason(bound: Bound, cell: Cell) -> Reason | None:
    value = bound._value_or_none(*cell.parameters)
    if value is None:
        return None
    parameter, detail = bound._best_parameter(*cell.parameters), bound.reference
    if isinstance(parameter, tuple):
        detail += f", with blocks (n_i, rho_i) = {', '.join(map(str, parameter))}"
    elif parameter is not None and parameter < 10**12:
        detail += f", with {bound.parameter} = {parameter}"
    return Reason(cell, bound.side, value, "formula", bound.name, bound.letter, detail, parameter=parameter)
