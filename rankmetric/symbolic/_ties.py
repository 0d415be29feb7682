"""Proofs that a number built from logarithms and roots is exactly zero."""

import math
from collections.abc import Iterable

import sympy


def is_exactly_zero(number: sympy.Expr) -> bool:
    """Return True only with a proof that ``number`` is 0."""
    number = sympy.expand_log(number)
    logarithms = [term for term in number.atoms(sympy.log) if term.args[0].is_Rational]
    base = _coprime_base(part for term in logarithms for part in (term.args[0].p, term.args[0].q))
    # Over a coprime base, every linear relation between the logarithms is visible.
    unknowns = {factor: sympy.Dummy(positive=True) for factor in base}
    rewritten = {
        term: sum(_valuation(term.args[0], factor) * unknown for factor, unknown in unknowns.items())
        for term in logarithms
    }
    reduced = sympy.cancel(sympy.expand(number.xreplace(rewritten)))
    if reduced == 0:
        return True
    if reduced.is_number and reduced.is_algebraic:
        x = sympy.Dummy()
        return bool(sympy.minimal_polynomial(reduced, x) == x)
    return False


def _valuation(number: sympy.Rational, factor: int) -> int:
    return int(sympy.multiplicity(factor, number.p) - sympy.multiplicity(factor, number.q))


def _coprime_base(numbers: Iterable[int]) -> list[int]:
    """Return pairwise coprime integers whose powers multiply to each of ``numbers``."""
    base: list[int] = []
    pending = list(numbers)
    while pending:
        number = pending.pop()
        if number == 1:
            continue
        sharing = next((factor for factor in base if math.gcd(factor, number) > 1), None)
        if sharing is None:
            base.append(number)
        else:
            base.remove(sharing)
            common = math.gcd(sharing, number)
            pending += [common, *(x // common ** sympy.multiplicity(common, x) for x in (sharing, number))]
    return base
