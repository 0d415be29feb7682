"""Where a result holds, in words. What a symbol assumes is said as plainly as what was given."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

import sympy
from sympy import Basic, Symbol

from rankmetric.report._sheet import Entry, Math
from rankmetric.report.statements._passage import inline, listed
from rankmetric.typeset import condition_chains, tidied

_FIRST = ("q", "rho", "n", "m")
_SIGNS = {
    "is_positive": sympy.Gt,
    "is_nonnegative": sympy.Ge,
    "is_negative": sympy.Lt,
    "is_nonpositive": sympy.Le,
    "is_nonzero": sympy.Ne,
}


def _in_order(symbols: Iterable[Symbol]) -> list[Symbol]:
    return sorted(symbols, key=lambda x: ((*_FIRST, x.name).index(x.name), x.name))


def _is_simple(condition: Any) -> bool:
    """Return whether a condition only orders sides that are short enough to stand in a chain."""
    return hasattr(condition, "lts") and all(
        is_plain(side) and side.count_ops() < 3 for side in condition.args
    )


def is_plain(condition: Basic) -> bool:
    """Return whether a condition is free of functions and powers, and so short enough for a sentence."""
    return not condition.has(sympy.Function, sympy.Pow, sympy.Sum)


def _weak(condition: Any, integers: Collection[Symbol]) -> Any:
    """Return q >= 2 for q > 1, where q is an integer."""
    if isinstance(condition, sympy.Gt) and condition.lhs in integers and condition.rhs.is_Integer:
        return sympy.Ge(condition.lhs, condition.rhs + 1, evaluate=False)
    return condition


def _follows(condition: Any, others: Sequence[Any], integers: Collection[Symbol]) -> bool:
    """Return whether a chain of the other conditions leads from one side of a condition to the other."""

    def gap(link: Any) -> tuple[int, bool]:
        is_strict = link.rel_op in ("<", ">")
        is_whole = all(side in integers or side.is_integer for side in link.args)
        return int(is_strict and is_whole), is_strict and not is_whole

    def ends(link: Any) -> tuple[Any, Any, Any]:
        low, high = (sympy.S.Zero if side.is_Number else side for side in (link.lts, link.gts))
        return low, high, gap(link)[0] + (link.lts - low) - (link.gts - high)

    # From 2 <= 2*rho follows 1 <= rho.
    scales = [(link, link.gts.as_coeff_Mul()[0]) for link in others if link.lts.is_Number]
    others = [*others, *(sympy.Le(x.lts / c, x.gts / c, evaluate=False) for x, c in scales if c > 1)]
    low, high, needed = ends(condition)
    reached = {low: (sympy.S.Zero, False)}
    for _ in others:
        for link in others:
            start, end, step = ends(link)
            if start in reached:
                found = reached[start][0] + step, reached[start][1] or gap(link)[1]
                reached[end] = max(found, reached.get(end, found))
    return low != high and high in reached and bool(reached[high] >= (needed, gap(condition)[1]))


def _chained(conditions: list[Any]) -> list[Any]:
    """Return simple conditions so ordered that each, where it can, starts at the end of the one before."""
    waiting, result = list(conditions), []
    while waiting:
        ends = {c.gts for c in waiting if not c.gts.is_Number}
        link = next((c for c in waiting if c.lts not in ends), waiting[0])
        while link is not None:
            waiting.remove(link)
            result.append(link)
            link = next((c for c in waiting if c.lts == result[-1].gts and not c.lts.is_Number), None)
    return result


def _items(conditions: list[Any]) -> list[Entry]:
    return [Math(*forms) for forms in condition_chains(conditions)]


def scope(
    symbols: Collection[Symbol], integers: Collection[Symbol], conditions: Sequence[Basic]
) -> list[Entry]:
    """Return words such as "integers q >= 2 and 1 <= n <= m, with 2*rho <= n"; none if nothing varies."""
    integers = {
        *integers,
        *(x for item in (*symbols, *conditions) for x in item.free_symbols if x.is_integer),
    }
    stated = list(dict.fromkeys(_weak(tidied(c), integers) for c in conditions if c != sympy.true))
    equations = [c for c in stated if isinstance(c, sympy.Eq) and c.lhs.is_Symbol and c.rhs.is_number]
    varying = {*symbols, *(x for c in stated for x in c.free_symbols)} - {c.lhs for c in equations}
    for x in _in_order(varying):
        sign = next((kind for fact, kind in _SIGNS.items() if getattr(x, fact)), None)
        stated += [_weak(sign(x, 0, evaluate=False), integers)] if sign else []
    stated = list(dict.fromkeys(stated))
    simple = [c for c in stated if _is_simple(c) and c.free_symbols & varying]
    for condition in simple[::-1]:
        if _follows(condition, [c for c in simple if c is not condition], integers):
            simple.remove(condition)
    simple.sort(key=lambda c: not c.has(*(x for x in varying if x.name == "q")))

    reals = {x for x in varying - integers if x.is_real}
    words = [listed(_items(equations))] * bool(equations)
    whole = varying & integers
    kinds = {
        "integers" if len(whole) > 1 else "integer": whole,
        "real": reals,
        "all": varying - integers - reals,
    }
    for name, members in kinds.items():
        own = [c for c in simple if _leader(c.free_symbols & varying, integers) in members]
        bare = [x for x in _in_order(members) if not any(c.has(x) for c in own)]
        if members:
            words.append([f"{name} ", *listed([*_items(_chained(own)), *map(inline, bare)])])
    others = _items([c for c in stated if not _is_simple(c) and c not in equations])
    result = [word for i, group in enumerate(words) for word in (*[", and "] * bool(i), *group)]
    return result + ([", with " if result else "", *listed(others)] if others else [])


def _leader(symbols: set[Symbol], integers: Collection[Symbol]) -> Symbol:
    """Return the symbol under whose kind a condition is listed: one that is no integer, if it has one."""
    return min(_in_order(symbols), key=lambda x: x in integers)
