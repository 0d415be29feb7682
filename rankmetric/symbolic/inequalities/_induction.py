"""Induction on one variable of a cell, by the differences or by the ratios of the two sides."""

from collections.abc import Iterator
from functools import reduce
from itertools import combinations

import sympy
from sympy import Expr, S

from rankmetric.symbolic.functions._base import SpecialFunction
from rankmetric.symbolic.functions._qpochhammer import qpochhammer
from rankmetric.symbolic.functions._substitution import peel
from rankmetric.symbolic.inequalities._search import Search
from rankmetric.symbolic.inequalities.signs._cells import Cell, constant_of
from rankmetric.symbolic.inequalities.signs._claims import Claim, Reason, spend
from rankmetric.symbolic.inequalities.signs._loops import at, moved, running_index
from rankmetric.symbolic.inequalities.signs._reader import Reader

_TOTAL = (sympy.Add, sympy.Mul, sympy.Min, sympy.Max, sympy.Abs, sympy.exp, sympy.floor, sympy.ceiling)


def is_defined(expr: Expr, reader: Reader) -> bool:
    """Return True only if the expression has a real value at every point of the cell."""
    if expr.is_Atom:
        return expr.is_finite is not False
    if isinstance(expr, sympy.Sum | sympy.Product):
        term, index, low, high = peel(expr)
        if not (reader.is_whole(low) and reader.is_whole(high) and reader.surely(high - low + 1)):
            return False
        k = running_index(expr)
        inside = (is_defined(at(term, index, k), inner) for inner in reader.over_range(k, low, high))
        return is_defined(low, reader) and is_defined(high, reader) and all(inside)
    if not all(isinstance(arg, Expr) and is_defined(arg, reader) for arg in expr.args):
        return False
    if expr.is_Pow:
        whole = reader.is_whole(expr.exp)
        if whole and reader.surely(expr.exp):
            return True
        return reader.is_positive(expr.base) or (whole and reader.is_positive(-expr.base))
    if isinstance(expr, SpecialFunction):
        return _is_in_domain(expr, reader)
    if isinstance(expr, sympy.factorial | sympy.binomial | sympy.harmonic):
        return all(reader.is_whole(arg) and reader.surely(arg) for arg in expr.args)
    return reader.is_positive(expr.args[0]) if isinstance(expr, sympy.log) else isinstance(expr, _TOTAL)


def _is_in_domain(function: SpecialFunction, reader: Reader) -> bool:
    arguments = dict(zip(function.parameters, function.args, strict=True))
    base = arguments.pop("q", S(2))
    arguments.pop("a", None)
    if isinstance(function, qpochhammer):
        return reader.is_whole(function.args[2]) and reader.surely(function.args[2])
    whole = all(map(reader.is_whole, arguments.values())) and all(map(reader.surely, function._domain()))
    whole = whole and (type(function).is_integer is not True or reader.is_whole(base))
    return whole and bool(reader.lemma(Claim(S.One, base, True)))


def _directions(cell: Cell) -> Iterator[tuple[int, tuple[int, ...], dict[Expr, int]]]:
    """Yield a variable that rises, some that fall with it, and the strides of the symbols.

    First come those that move a single symbol, within its upper limits.
    """
    columns = {
        variable: {x: int(constant_of(form.derivative(variable))) for x, form in cell.values.items()}
        for variable in cell.variables
    }
    found = []
    for variable, column in columns.items():
        others = [other for other in columns if other != variable]
        for falling in (chosen for count in range(3) for chosen in combinations(others, count)):
            strides = {x: up for x in column if (up := column[x] - sum(columns[i][x] for i in falling))}
            if not falling or (len(strides) == 1 and strides.items() <= column.items()):
                found.append((variable, falling, strides))
    yield from sorted(found, key=lambda direction: len(direction[2]))


def by_induction(search: Search, claim: Claim, reader: Reader) -> Reason | None:
    """Prove the claim where a variable is 0, and that the difference or the ratio of its sides grows."""
    cell, symbols = reader.cell, claim.symbols()
    for variable, falling, strides in _directions(cell):
        if not symbols & strides.keys() or any(x.name == "q" for x in strides):
            continue
        # The chain of smaller values has to stay within what is known, and may not pass a pole.
        steady = cell.knowing(fact for fact in cell.facts if not fact.symbols() & strides.keys())
        inner = search.reader(steady)
        if not (is_defined(claim.small, inner) and is_defined(claim.large, inner)):
            continue
        spend(100)
        first = steady.moved(variable, 0)
        stepping = reduce(lambda part, other: part.peeled(other)[0], falling, steady)
        found = _step(search, claim, inner, stepping, {x: x + up for x, up in strides.items()})
        if found and (start := search.prove(claim, first, 0.6)):
            reasons = Reason("At the start, {}:", (first,), (start,)), *found[1]
            heading = "By induction, in steps from " + ", ".join("{} to {}" for _ in strides)
            moves = tuple(end for x, up in strides.items() for end in (x, x + up))
            return Reason(f"{heading}: the {found[0]} of the sides grows.", moves, reasons)
    return None


def _step(
    search: Search, claim: Claim, reader: Reader, cell: Cell, moves: dict[Expr, Expr]
) -> tuple[str, tuple[Reason, ...]] | None:
    small, large = claim.small, claim.large
    next_small, next_large = moved(small, moves), moved(large, moves)
    positive = small != 0 and (reader.lemma(Claim.positive(large)) or reader.lemma(Claim.positive(small)))
    if positive and (step := search.prove(Claim(large * next_small, next_large * small), cell, 0.3)):
        return "ratio", (positive, step)
    step = search.prove(Claim(next_small - small, next_large - large), cell, 0.3)
    return ("difference", (step,)) if step else None
