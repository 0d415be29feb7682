"""The best parameters for the column bounds."""

from functools import lru_cache, partial
from typing import TYPE_CHECKING

from flint import fmpz
from sympy import Expr, Integer

from rankmetric.bounds.optimisers._choice import BestChoice
from rankmetric.bounds.optimisers._holes import fewest_holes, slice_cover
from rankmetric.pickles import pickled_as

if TYPE_CHECKING:
    from rankmetric.symbolic.rates import Index, Rules
    from rankmetric.symbolic.series import Expansion


@pickled_as("rankmetric.bounds.optimisers")
class column_depth(BestChoice):
    """The j from 1 to rho that gives the best column bound."""

    letter = "j"
    bound = "column"
    _elsewhere = 1

    @classmethod
    @lru_cache(maxsize=256)
    def _choose(cls, q: int, m: int, n: int, rho: int) -> int:
        # By Lemma 5, past this size the second term exceeds the first, which is greatest at j = 1.
        if (m - rho) * (n - rho) >= m + 2:
            return 1
        return max(range(1, rho + 1), key=partial(cls._value, (q, m, n, rho)))

    def _index_rule(self, rules: "Rules") -> "Index":
        rules.require(self.args[3] - 1)
        return rules.between(1, self.args[3])

    def _eventually(self, expansion: "Expansion") -> Expr:
        if not self.args[3].is_Integer:
            raise ValueError("a series needs a value for rho")
        best = 1
        for depth in range(2, self.args[3] + 1):
            if expansion.is_positive(self._formula(depth) - self._formula(best)):
                best = depth
        return Integer(best)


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


@pickled_as("rankmetric.bounds.optimisers")
class column_share(BestChoice):
    """The number a of words in the emptiest slice that gives the best recursive column bound."""

    letter = "a"
    bound = "column_recursive"
    _choose = staticmethod(_best_share)
