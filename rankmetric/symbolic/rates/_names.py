"""Users' symbols that have the names of ours: when they may stand for them, and when not."""

from collections.abc import Iterable, Iterator

import sympy
from sympy import Dummy, Expr, Symbol

from rankmetric.symbolic.functions._base import SpecialFunction
from rankmetric.symbolic.functions._substitution import LOOPS, peel, substitute
from rankmetric.symbolic.rates._indices import quote

_GROWING = ("m", "n", "rho", "d")


def matched_by_name(expr: Expr, ours: Iterable[Symbol]) -> tuple[Expr, dict[Expr, Expr]]:
    """Return the expression in our symbols, and the caller's symbol for each of those."""
    by_name = {symbol.name: symbol for symbol in ours}
    theirs = [symbol for symbol in sympy.ordered(expr.free_symbols) if symbol.name in by_name]
    for symbol in theirs:
        if symbol.is_nonpositive or symbol.is_integer is False:
            raise ValueError(
                f"a symbol named {symbol.name} is read as the package's {symbol.name}, a positive integer, "
                "which its assumptions rule out: rename it"
            )
    expr = _with_private_indices(expr, {*by_name, "r", "delta"})
    renamed = {symbol: by_name[symbol.name] for symbol in theirs if symbol != by_name[symbol.name]}
    return expr.xreplace(renamed) if renamed else expr, {by_name[symbol.name]: symbol for symbol in theirs}


def _with_private_indices(expr: Expr, names: set[str]) -> Expr:
    """Rename each index of a sum or a product that could be taken for one of our symbols."""
    if not any(index.name in names for loop in expr.atoms(*LOOPS) for index in loop.variables):
        return expr
    if not isinstance(expr, LOOPS):
        return expr.func(*(_with_private_indices(arg, names) for arg in expr.args))
    term, index, low, high = (_with_private_indices(part, names) for part in peel(expr))
    private = Dummy(index.name, integer=True)
    return expr.func(substitute(term, {index: private}), (private, low, high))


def check_ratio(expr: Expr, ratio: Symbol) -> None:
    """Refuse a symbol r or delta, the limit of a radius over n, that is used as the radius itself."""
    meaning = f"{ratio} is read as the limit of {'rho' if ratio.name == 'r' else 'd'}/n"
    advice = f"write a radius as rho or as floor({ratio}*n)"
    if ratio.is_integer or ratio.is_nonpositive:
        kind = "an integer" if ratio.is_integer else "not positive"
        raise ValueError(f"{meaning}, which lies between 0 and 1, but this {ratio} is {kind}: {advice}")
    for place, whole, least in _places(expr):
        for term in sympy.Add.make_args(sympy.expand(place)) if ratio in place.free_symbols else ():
            powers = term.as_powers_dict()
            sides = {base.name: power for base, power in powers.items() if str(base) in _GROWING}
            as_radius = sum(sides.values()) < least and not ("n" in sides and ratio.is_nonnegative)
            if as_radius and sympy.S(powers.get(ratio, 0)).is_positive:
                raise ValueError(f"{meaning}, but in {quote(whole)} it stands for a radius: {advice}")


def _places(expr: Expr) -> Iterator[tuple[Expr, Expr, int]]:
    """Yield each index and exponent, what holds it, and the degree in m and n at which it starts to count."""

    def options(place: Expr, whole: Expr, least: int) -> Iterator[tuple[Expr, Expr, int]]:
        yield place, whole, least
        for extreme in place.atoms(sympy.Min, sympy.Max):
            yield from ((option, whole, 1) for option in extreme.args)
        yield from ((rounding.args[0], whole, 1) for rounding in place.atoms(sympy.floor, sympy.ceiling))

    for node in sympy.preorder_traversal(expr):
        if isinstance(node, SpecialFunction):
            for name, arg in zip(node.parameters, node.args, strict=True):
                if name not in ("q", "a"):
                    yield from options(arg, node, 1)
        elif isinstance(node, LOOPS):
            for limit in node.limits:
                for end in limit[1:]:
                    yield from options(end, node, 1)
        elif isinstance(node, sympy.factorial | sympy.binomial):
            for arg in node.args:
                yield from options(arg, node, 1)
        elif node.is_Pow and not node.exp.is_number:
            yield from options(node.exp, node, 2)
