"""The bounds on a cell that need no other cell."""

from collections.abc import Collection
from dataclasses import replace

from rankmetric._cache import bounded_cache, size_in_bytes
from rankmetric._integers import printable
from rankmetric.bounds import Bound, catalog
from rankmetric.bounds.base import Side
from rankmetric.known._dear import AT_BEST
from rankmetric.known._reasons import Cell, Reason, tightest

#: Up to this many bits in the size of the space, a cell lists every bound.
MAX_LISTED_BITS = 2**14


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


def formula_reasons(cell: Cell, sources: str, sides: Collection[Side] = ("lower", "upper")) -> list[Reason]:
    """Return the value of every catalog bound that applies to an upright, nontrivial cell.

    In a large space, a dear bound is left out where it provably cannot beat the others.
    """
    bounds = [bound for bound in bounds_for(cell.linear, sources) if bound.side in sides]
    is_large = cell.m * cell.n * (cell.q - 1).bit_length() > MAX_LISTED_BITS
    dear = [bound for name in AT_BEST for bound in bounds if bound.name == name] if is_large else []
    found = {bound: formula_reason(bound, cell) for bound in bounds if bound not in dear}
    for bound in dear:
        best = tightest(filter(None, found.values()), bound.side)
        hope = AT_BEST[bound.name](*cell.parameters)
        if hope is None or replace(best, value=hope).beats(best):
            found[bound] = formula_reason(bound, cell)
    return [reason for bound in bounds if (reason := found.get(bound))]


def cheap_reasons(cell: Cell, side: Side) -> list[Reason]:
    """Return the catalog's bounds on one side that are quick at any size."""
    bounds = (
        each for each in bounds_for(cell.linear, "all") if each.side == side and each.name not in AT_BEST
    )
    return [reason for bound in bounds if (reason := formula_reason(bound, cell))]


@bounded_cache(32, lambda reason: 500 + 2 * size_in_bytes(reason.value) if reason else 0)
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
