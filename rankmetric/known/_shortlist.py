"""Which bounds make up the short answer for a symbolic cell."""

from collections.abc import Mapping

import sympy
from sympy import Expr, Ge

from rankmetric.bounds import Bound
from rankmetric.bounds.base import Side
from rankmetric.geometry import ball_volume
from rankmetric.known._ranges import Arguments, Range, implies
from rankmetric.symbolic import invertible_fraction, qbinomial
from rankmetric.symbolic.functions import SpecialFunction

#: A formula with more operations than this is not short.
MAX_OPERATIONS = 16
_PLAIN = (qbinomial, ball_volume, invertible_fraction)
#: The existence bounds all lose a logarithmic factor, and this one stands for them.
_EXISTENCE = "jsl_logarithmic"


def shortlist(
    side: Side, options: Mapping[Bound, Expr], arguments: Arguments, where: Range
) -> tuple[dict[str, Expr], list[str]]:
    """Return the short bounds that no other is proved to beat in a range, and the names of the beaten."""
    short = {
        bound.name: _tidied(value)
        for bound, value in options.items()
        if (
            _needs_existence(options, arguments, where)
            if bound.name == _EXISTENCE
            else _is_short(bound, value)
        )
    }
    kept = dict(short)
    # The longest are tried first, so that of two equal formulas the shorter stays.
    for name in sorted(short, key=lambda name: -sympy.count_ops(short[name])):
        rivals = (value for other, value in reversed(kept.items()) if other != name)
        pairs = ((short[name], rival) if side == "lower" else (rival, short[name]) for rival in rivals)
        if any(_is_at_most(small, large, where) for small, large in pairs):
            del kept[name]
    return kept, [name for name in short if name not in kept]


def _is_short(bound: Bound, value: Expr) -> bool:
    if value.has(sympy.Sum) or (bound.quantity == "covering" and value.has(sympy.log)):
        return False
    is_plain = all(isinstance(function, _PLAIN) for function in value.atoms(SpecialFunction))
    return is_plain and sympy.count_ops(value) <= MAX_OPERATIONS


def _needs_existence(options: Mapping[Bound, Expr], arguments: Arguments, where: Range) -> bool:
    """Return whether the constructions may be more than a logarithmic factor from the lower bounds."""
    q, m, n, rho = arguments
    if implies(where, Ge(m, n + rho)) or (n.is_number and rho.is_number and not m.is_number):
        return False
    return q ** ((m - rho) * (n - rho)) not in options.values() and sympy.expand(n - rho) != 1


def _tidied(value: Expr) -> Expr:
    """Write out each Gaussian binomial that is no longer as a polynomial."""
    written = {
        binomial: sympy.expand(sympy.cancel(sympy.expand_func(binomial)))
        for binomial in value.atoms(qbinomial)
        if binomial.args[0].is_Integer and binomial.args[1].is_Integer and binomial.args[0] <= 3
    }
    return value.xreplace(written)


def _is_at_most(small: Expr, large: Expr, where: Range) -> bool:
    return bool((large - small).is_nonnegative)
