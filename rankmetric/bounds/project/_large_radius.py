"""Lower bounds from the two largest radii. The manual has the proofs."""

from sympy import Eq, Ge, Symbol, symbols

from rankmetric.bounds.base._bound import Statement
from rankmetric.bounds.base._define import PROPER, bound, least
from rankmetric.bounds.optimisers._merging import merging_depth
from rankmetric.symbolic import m, n, q, qbinomial, rho
from rankmetric.symbolic.exact import floor


@bound("lower", "v", "the cheapest column bound", source="project")
def cheapest_column() -> Statement:
    """For ρ = n - 2, choose each next column, in any basis, to agree with as few words as possible."""
    s, N, E, P = symbols("s N E P", integer=True)
    D = Symbol("D", real=True)
    return Statement(
        N * P - floor(D),
        (*PROPER, Eq(rho, n - 2, evaluate=False)),
        {
            s: m - n + 2 - (n - 1) * floor((m - n + 1) / (n - 1)),
            N: q ** (m - n + 2),
            E: (N - q**s) / qbinomial(n - 1, 1, q),
            P: E * q ** (n - 2) + (q - 1) * q ** (s - 1) + 1,
            D: (E * (q ** (n - 1 - s) - 1 + qbinomial(n - 2, 1, q)) + q ** (s - 1) - 1) / q,
        },
    )


@bound("lower", "w", "the merging bound", source="project")
def merging() -> Statement:
    """Words that agree on a large subspace can be merged, and the others are avoided at random.

    It holds for every t ≥ 1.
    """
    t = Symbol("t", integer=True, positive=True)
    formula = least(floor(q**t / 2), floor(n / (4 * t + 1))) + 1
    return Statement(
        formula, PROPER, {t: merging_depth(q, m, n, rho)}, t, choices=(Ge(t, 1, evaluate=False),)
    )
