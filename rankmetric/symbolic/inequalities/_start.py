"""The cells on which a claim has to be proved, from its symbols and conditions."""

from collections.abc import Iterable, Iterator, Sequence

import sympy
from sympy import Basic, Expr

from rankmetric.symbolic.functions._base import SpecialFunction
from rankmetric.symbolic.inequalities.signs._cells import INDICES, Cell, Index, Split, constant_of, slopes
from rankmetric.symbolic.inequalities.signs._claims import Claim, Undefined
from rankmetric.symbolic.inequalities.signs._indices import Indices, NotAnIndex
from rankmetric.symbolic.inequalities.signs._reader import definition

#: A condition that leaves more values than this is first only kept in mind, as it is seldom needed.
_MAX_LISTED = 8
#: The same for one that cuts a cell into this many infinite ones.
_MAX_CASES = 32
_ORDERINGS = (sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge)


def _with_integer(cell: Cell, symbol: Expr) -> Iterator[Cell]:
    stride = 2 if symbol.is_even or symbol.is_odd else 1
    first = stride if symbol.is_even else 1
    zero = int(symbol.is_zero is not False)
    if symbol.is_zero:
        yield Cell({**cell.values, symbol: INDICES.constant(0)})
        return
    if not symbol.is_nonpositive:
        yield cell.with_symbol(symbol, INDICES.constant(0 if zero else first), stride)
    if not symbol.is_nonnegative:
        start = 0 if zero and symbol.is_nonpositive else -first
        yield cell.with_symbol(symbol, INDICES.constant(start), -stride)


def _has_many_cases(slack: Index) -> bool:
    weights, constant = slopes(slack).values(), constant_of(slack)
    rising = [weight for weight in weights if weight > 0]
    if constant >= 0:
        return len(rising) < len(weights) and constant > (_MAX_CASES if rising else _MAX_LISTED)
    return len(rising) > 1 and constant < -_MAX_CASES


def _meeting(cell: Cell, condition: Basic) -> Iterator[Cell]:
    """Yield cells that hold every point of a cell at which a condition is true."""
    indices = Indices(cell)
    try:
        if isinstance(condition, sympy.And):
            yield from cells_meeting([cell], condition.args)
        elif isinstance(condition, sympy.Eq):
            left, right = condition.args
            sides = (sympy.Le(x, y, evaluate=False) for x, y in ((left, right), (right, left)))
            yield from cells_meeting([cell], sides)
        elif isinstance(condition, _ORDERINGS):
            fact = Claim.of(condition)
            slack = indices.maybe_index(fact.large - fact.small)
            if slack is None or slack.total_degree() > 1 or _has_many_cases(slack):
                yield cell.knowing((*cell.facts, fact))
            else:
                yield from cell.where(slack, fact.strict)
        elif indices.truth(condition):
            yield cell
    except Split as split:
        yield from cells_meeting(split.parts, [condition])
    except Undefined:
        return
    except NotAnIndex:
        # Any other condition is left out, which only makes the claim stronger.
        options = condition.args if isinstance(condition, sympy.Or) else [sympy.true]
        yield from (part for option in options for part in _meeting(cell, option))


def cells_meeting(cells: Iterable[Cell], conditions: Iterable[Basic]) -> Iterable[Cell]:
    for condition in conditions:
        cells = [part for cell in cells for part in _meeting(cell, condition)]
    return cells


def first_cells(symbols: set[Expr], conditions: Sequence[Basic]) -> list[Cell]:
    cells = [Cell({})]
    for symbol in sorted((x for x in symbols if x.is_integer), key=lambda x: x.name):
        cells = [part for cell in cells for part in _with_integer(cell, symbol)]
    # Lower limits first, and then from the smaller symbols up: most conditions are then one substitution.
    return list(cells_meeting(cells, _in_order(conditions)))


def _in_order(conditions: Sequence[Basic]) -> list[Basic]:
    plain = [(x, x.lts.free_symbols, x.gts.free_symbols) for x in conditions if isinstance(x, _ORDERINGS)]
    ordered = []
    while plain:
        waiting = [sum(bool(x[1] & y[2]) for y in plain if y is not x) + 9 * (not x[2]) for x in plain]
        ordered.append(plain.pop(waiting.index(min(waiting)))[0])
    return ordered + [x for x in conditions if not isinstance(x, _ORDERINGS)]


def named_choices(everything: Basic) -> tuple[dict[Expr, Expr], list[Basic]]:
    """Return a symbol for each integer function that has no formula, and what is known of them."""
    names: dict[Expr, Expr] = {}
    known, free = [], everything.free_symbols
    bound = {index for loop in everything.atoms(sympy.Sum, sympy.Product) for index in loop.variables}
    for function in sympy.ordered(everything.atoms(SpecialFunction)):
        kind = type(function)
        if kind.is_integer is True and function.free_symbols <= free - bound and definition(function) is None:
            signs = {"nonnegative": True} if kind.is_nonnegative is True else {}
            names[function] = sympy.Dummy(f"{kind.__name__}{len(names) or ''}", integer=True, **signs)
            ceilings = function._at_most(lambda _: False) if hasattr(function, "_at_most") else ()
            known += [sympy.Le(function, value, evaluate=False) for value, _ in ceilings]
    return names, known
