"""Induction on one variable of a cell, by the differences or by the ratios of the two sides."""

import sympy
from sympy import Expr, S

from rankmetric.symbolic.functions._base import SpecialFunction
from rankmetric.symbolic.functions._qpochhammer import qpochhammer
from rankmetric.symbolic.functions._substitution import peel
from rankmetric.symbolic.inequalities._search import Search
from rankmetric.symbolic.inequalities.signs._cells import constant_of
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
    return whole and bool(reader.lemma(Claim(S.One, base, True)))


def by_induction(search: Search, claim: Claim, reader: Reader) -> Reason | None:
    """Prove the claim where a variable is 0, and that the difference or the ratio of its sides grows."""
    cell, symbols = reader.cell, claim.symbols()
    for variable in cell.variables:
        strides = {x: int(constant_of(form.derivative(variable))) for x, form in cell.values.items()}
        moving = {x: x + stride for x, stride in strides.items() if stride}
        if not symbols & moving.keys() or moving.keys() & {x for x in symbols if x.name == "q"}:
            continue
        # The chain of smaller values has to stay within what is known, and may not pass a pole.
        steady = cell.knowing(fact for fact in cell.facts if not fact.symbols() & moving.keys())
        inner = search.reader(steady)
        if not (is_defined(claim.small, inner) and is_defined(claim.large, inner)):
            continue
        spend(100)
        small, large = claim.small, claim.large
        next_small, next_large = moved(small, moving), moved(large, moving)
        if not (start := search.prove(claim, steady.moved(variable, 0), 0.3)):
            continue
        heading = ", ".join(f"{x.name} to {x.name} {'+-'[strides[x] < 0]} {abs(strides[x])}" for x in moving)
        first = Reason("At the start, {}:", (steady.moved(variable, 0),), (start,))
        if (positive := small != 0 and inner.lemma(Claim.positive(small))) and (
            step := search.prove(Claim(large * next_small, next_large * small), steady, 0.3)
        ):
            return Reason(
                "By induction from {}: the ratio of the sides grows.", (heading,), (first, positive, step)
            )
        if step := search.prove(Claim(next_small - small, next_large - large), steady, 0.4):
            return Reason("By induction from {}: the difference grows.", (heading,), (first, step))
    return None
