"""Lower bounds that build an uncovered matrix one column at a time. The manual has the proofs."""

from sympy import Eq, Ge, Gt, Le, Symbol

from rankmetric.bounds.base._bound import Statement
from rankmetric.bounds.base._define import PROPER, bound, least
from rankmetric.bounds.optimisers._columns import column_depth, column_share
from rankmetric.bounds.optimisers._holes import fewest_holes
from rankmetric.geometry import ball_volume
from rankmetric.symbolic import m, n, q, rho
from rankmetric.symbolic.exact import ceiling

_j = Symbol("j", integer=True, positive=True)
_a = Symbol("a", integer=True, nonnegative=True)


@bound("lower", "i", "the column bound", source="project")
def column() -> Statement:
    """With few enough words, j columns can be chosen to differ from every word's in rank j.

    It holds for every j from 1 to ρ.
    """
    completions = q ** ((m - _j) * (n - _j))
    formula = least(q ** (m - _j + 1), ceiling(completions / ball_volume(q, m - _j, n - _j, rho - _j)))
    choices = Ge(_j, 1, evaluate=False), Le(_j, rho, evaluate=False)
    return Statement(formula, PROPER, {_j: column_depth(q, m, n, rho)}, _j, choices=choices)


@bound("lower", "k", "the strict column bound", source="project")
def column_strict() -> Statement:
    """For ρ = n - 1, meeting the column bound needs balls that never overlap, and that takes m ≥ 2n - 1."""
    narrow = Eq(rho, n - 1, evaluate=False), Le(m, 2 * n - 2, evaluate=False)
    return Statement(q ** (m - n + 1) + 1, (*PROPER, *narrow))


@bound("lower", "j", "the recursive column bound", source="project")
def column_recursive() -> Statement:
    """Some first column is shared by at most a words, and the others must cover the H holes those leave.

    It holds for every a ≥ 0 at which H > 0. H is bounded recursively, along rows as well as columns.
    """
    cover = q ** (n - 1) * ball_volume(q, m - 1, n - 1, rho - 1)
    holes = fewest_holes(q, m, n - 1, rho, _a)
    formula = least((_a + 1) * q**m, _a + ceiling(holes / cover))
    choices = Ge(_a, 0, evaluate=False), Gt(holes, 0, evaluate=False)
    return Statement(formula, PROPER, {_a: column_share(q, m, n, rho)}, _a, choices=choices)
