"""Lower bounds that build an uncovered matrix one column at a time. The manual has the proofs."""

from functools import cache, lru_cache
from typing import TYPE_CHECKING

from flint import fmpz
from sympy import Eq, Expr, Ge, Integer, Le, Symbol

from rankmetric.bounds._bound import Statement
from rankmetric.bounds._define import PROPER, BestChoice, bound, least
from rankmetric.bounds._holes import fewest_holes, slice_cover
from rankmetric.geometry._counts import ball_volume
from rankmetric.symbolic._exact import Compiler, Program
from rankmetric.symbolic._rounding import ceiling
from rankmetric.symbolic._symbols import m, n, q, rho

if TYPE_CHECKING:
    from rankmetric.symbolic._rate_sizes import Index, Rules
    from rankmetric.symbolic._series_rules import Expansion

_j = Symbol("j", integer=True, positive=True)
_a = Symbol("a", integer=True, nonnegative=True)


@cache
def _column_formula() -> Expr:
    completions = q ** ((m - _j) * (n - _j))
    return least(q ** (m - _j + 1), ceiling(completions / ball_volume(q, m - _j, n - _j, rho - _j)))


@cache
def _column_program() -> Program:
    return Compiler()(_column_formula())


@lru_cache(maxsize=256)
def _best_depth(*cell: int) -> int:
    values = dict(zip((q, m, n, rho), map(fmpz, cell), strict=True))
    _, rows, length, radius = cell
    # By Lemma 5, past this size the second term exceeds the first, which is greatest at j = 1.
    if (rows - radius) * (length - radius) >= rows + 2:
        return 1
    return max(range(1, radius + 1), key=lambda j: _column_program()(values | {_j: fmpz(j)}))


class column_depth(BestChoice):
    """The j from 1 to rho that gives the best column bound."""

    letter = "j"
    _choose = staticmethod(_best_depth)
    _elsewhere = 1

    def _index_rule(self, rules: "Rules") -> "Index":
        rules.require(self.args[3] - 1)
        return rules.between(1, self.args[3])

    def _eventually(self, expansion: "Expansion") -> Expr:
        if not self.args[3].is_Integer:
            raise ValueError("a series needs a value for rho")
        formula = _column_formula().xreplace(dict(zip((q, m, n, rho), self.args, strict=True)))
        best = Integer(1)
        for depth in map(Integer, range(2, self.args[3] + 1)):
            if expansion.is_positive(formula.xreplace({_j: depth}) - formula.xreplace({_j: best})):
                best = depth
        return best


@bound("lower", "i", "the column bound", source="project")
def column() -> Statement:
    """With few enough words, j columns can be chosen to differ from every word's in rank j.

    It holds for every j from 1 to ρ.
    """
    choices = Ge(_j, 1, evaluate=False), Le(_j, rho, evaluate=False)
    return Statement(_column_formula(), PROPER, {_j: column_depth(q, m, n, rho)}, _j, choices=choices)


@bound("lower", "k", "the strict column bound", source="project")
def column_strict() -> Statement:
    """For ρ = n - 1, meeting the column bound needs balls that never overlap, and that takes m ≥ 2n - 1."""
    narrow = Eq(rho, n - 1, evaluate=False), Le(m, 2 * n - 2, evaluate=False)
    return Statement(q ** (m - n + 1) + 1, (*PROPER, *narrow))


@lru_cache(maxsize=256)
def _best_share(q: int, m: int, n: int, rho: int) -> fmpz:
    """Return the least a at which the second term of the bound falls to the first, or one less."""
    slices, cover = fmpz(q) ** m, slice_cover(q, m, n, rho)

    def holes(share: fmpz) -> fmpz:
        return fewest_holes._kernel(q, m, n - 1, rho, share)

    def surplus(share: fmpz) -> fmpz:
        return holes(share) - cover * ((share + 1) * slices - share)

    # The surplus is convex and falls, so Newton's steps from the left never pass its root.
    share = fmpz(0)
    while (left := surplus(share)) > 0:
        share += -(-left // (left - surplus(share + 1)))
    return share - 1 if share and holes(share) <= cover * (share * slices - share) else share


class column_share(BestChoice):
    """The number a of words in the emptiest slice that gives the best recursive column bound."""

    letter = "a"
    _choose = staticmethod(_best_share)


@bound("lower", "j", "the recursive column bound", source="project")
def column_recursive() -> Statement:
    """Some first column is shared by at most a words, and the others must cover the H holes those leave.

    It holds for every a ≥ 0. H is bounded recursively, along rows as well as columns.
    """
    cover = q ** (n - 1) * ball_volume(q, m - 1, n - 1, rho - 1)
    formula = least((_a + 1) * q**m, _a + ceiling(fewest_holes(q, m, n - 1, rho, _a) / cover))
    choices = (Ge(_a, 0, evaluate=False),)
    return Statement(formula, PROPER, {_a: column_share(q, m, n, rho)}, _a, choices=choices)
