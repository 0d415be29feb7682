"""The best parameter for the merging bound."""

from functools import partial
from typing import TYPE_CHECKING

from rankmetric._integers import floor_log
from rankmetric.bounds.optimisers._choice import BestChoice
from rankmetric.pickles import pickled_as

if TYPE_CHECKING:
    from rankmetric.symbolic.rates import Index, Rules


@pickled_as("rankmetric.bounds.optimisers")
class merging_depth(BestChoice):
    """The t >= 1 that gives the best merging bound."""

    letter = "t"
    bound = "merging"
    _elsewhere = 1

    @classmethod
    def _choose(cls, q: int, m: int, n: int, rho: int) -> int:
        # Once q^t > n the second term is the smaller, and it only falls. Below 2 it loses to t = 1.
        last = min(floor_log(n, q) + 1, (n - 2) // 8)
        return max(range(1, last + 1), key=partial(cls._value, (q, m, n, rho))) if last > 1 else 1

    def _index_rule(self, rules: "Rules") -> "Index":
        return rules.between(1, self.args[2])
