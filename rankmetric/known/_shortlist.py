"""Which bounds make up the short answer for a symbolic cell."""

from collections.abc import Mapping

import sympy
from sympy import Expr, Ge, Le

from rankmetric import symbolic
from rankmetric.bounds import Bound
from rankmetric.bounds.base import Side
from rankmetric.geometry import ball_volume
from rankmetric.known._ranges import Arguments, Range, implies
from rankmetric.symbolic import invertible_fraction, qbinomial
from rankmetric.symbolic.functions import SpecialFunction

#: A formula with more operations than this is not short.
MAX_OPERATIONS = 16
#: The work allowed for one comparison. A bound that is not proved weaker within it stays.
_STEPS = 6_000_000
_PLAIN = (qbinomial, ball_volume, invertible_fraction)
#: The existence bounds all lose a logarithmic factor, and this one stands for them.
_EXISTENCE = "jsl_logarithmic"
#: Bounds that another contains, as the manual shows. Their floors of quotients defeat the prover.
CONTAINED_IN = {
    "mrd_embedding": "field_blocks",
    "linear_redundancy": "linear_gabidulin_sum",
    "linear_cartesian": "linear_gabidulin_sum",
}


def shortlist(
    side: Side, options: Mapping[Bound, Expr], arguments: Arguments, where: Range
) -> tuple[dict[str, Expr], list[str]]:
    """Return the short bounds on one side that no other is proved to beat, and the names of the beaten."""
    needs_existence = _needs_existence(options, arguments, where)
    short = {
        bound.name: _tidied(value)
        for bound, value in options.items()
        if bound.side == side and (needs_existence if bound.name == _EXISTENCE else _is_short(value))
    }
    opposite = {value for bound, value in options.items() if bound.side != side}
    if meeting := [name for name in short if short[name] in opposite]:
        kept = {meeting[0]: short[meeting[0]]}
    else:
        kept = _undominated(side, _uncontained(short, arguments, where), where)
    return kept, [name for name in short if name not in kept]


def _uncontained(short: dict[str, Expr], arguments: Arguments, where: Range) -> dict[str, Expr]:
    _, m, n, _ = arguments
    if implies(where, Le(n, m)):
        # There it is the redundancy bound, in more words.
        short = {name: value for name, value in short.items() if name != "linear_gabidulin_sum"}
    return {name: value for name, value in short.items() if CONTAINED_IN.get(name) not in short}


def _undominated(side: Side, options: dict[str, Expr], where: Range) -> dict[str, Expr]:
    kept = dict(options)
    # The longest are tried first, so that of two equal formulas the shorter stays.
    for name in sorted(options, key=lambda name: -sympy.count_ops(options[name])):
        rivals = (value for other, value in reversed(kept.items()) if other != name)
        pairs = ((options[name], rival) if side == "lower" else (rival, options[name]) for rival in rivals)
        if any(_is_at_most(small, large, where) for small, large in pairs):
            del kept[name]
    return kept


def _is_short(value: Expr) -> bool:
    if value.has(sympy.Sum) or any(each.has(ball_volume) for each in value.atoms(sympy.log)):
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
    """Write out the Gaussian binomials that are shorter as polynomials."""
    written = {
        binomial: sympy.expand(sympy.cancel(sympy.expand_func(binomial)))
        for binomial in value.atoms(qbinomial)
        if binomial.args[0].is_Integer and binomial.args[1].is_Integer and binomial.args[0] <= 3
    }
    return value.xreplace(written)


def _is_at_most(small: Expr, large: Expr, where: Range) -> bool:
    if (large - small).is_number:
        return bool(large >= small)
    with symbolic.work_budget(_STEPS):
        return bool(symbolic.check_inequality(Le(small, large, evaluate=False), given=where))
