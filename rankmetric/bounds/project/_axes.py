"""An upper bound for square matrices at the largest nontrivial radius. The manual has the proof."""

from sympy import Eq

from rankmetric.bounds.base._bound import Statement
from rankmetric.bounds.base._define import PROPER, bound
from rankmetric.symbolic import m, n, q, rho


@bound("upper", "I", "the axes bound", source="project")
def axes() -> Statement:
    """The coordinate axes meet every affine hyperplane, so one column can always be made dependent."""
    square = Eq(m, n, evaluate=False), Eq(rho, n - 1, evaluate=False)
    return Statement(n * (q - 1) + 1, (*PROPER, *square))
