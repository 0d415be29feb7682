"""The paper's bounds on the dimension of a GF(q^m)-linear covering code."""

from sympy import Basic, Ge, Le, Lt, Or, log

from rankmetric.bounds.base._bound import Statement
from rankmetric.bounds.base._define import PROPER, bound
from rankmetric.bounds.paper._lower import mrd_overlap_ratio
from rankmetric.symbolic import invertible_fraction, m, n, q, rho
from rankmetric.symbolic.exact import ceiling, floor

_LOG_KQ = log(invertible_fraction(q)) / log(q)
_RADIUS_FITS: tuple[Basic, ...] = (Le(rho, n, evaluate=False), Le(rho, m, evaluate=False))


@bound("lower", "", "Prop. 14", quantity="dimension")
def linear_maximal() -> Statement:
    """For extreme radii, or a large enough field, no code beats the redundancy bound."""
    extreme = Le(rho, 1, evaluate=False), Ge(rho, n - 1, evaluate=False)
    large_field = Le(rho * (n - rho), m + _LOG_KQ, evaluate=False)
    either = Or(*extreme, large_field, evaluate=False)
    return Statement(n - rho, (Le(rho, n, evaluate=False), Le(n, m, evaluate=False), either))


@bound("lower", "a", "Prop. 13", quantity="dimension")
def linear_sphere_covering() -> Statement:
    """The sphere covering bound, with the volume bound of Lemma 5."""
    return Statement(n - rho + 1 + floor((_LOG_KQ - rho * (n - rho)) / m), _RADIUS_FITS)


@bound("lower", "e", "Cor. 3", quantity="dimension")
def linear_overlap_mrd() -> Statement:
    """A linear code has q^(mk) words, which must reach the bound of Cor. 3."""
    formula = ceiling(log(ceiling(mrd_overlap_ratio())) / (m * log(q)))
    return Statement(formula, (*PROPER, Le(2 * rho, n, evaluate=False)))


@bound("upper", "A", "Prop. 13", quantity="dimension")
def linear_redundancy() -> Statement:
    """Any linear code of redundancy ρ has covering radius at most ρ."""
    return Statement(n - rho, (Le(rho, n, evaluate=False),))


@bound("upper", "", "Cor. 9 and Lemma 7", quantity="dimension")
def linear_cartesian() -> Statement:
    """A product of Gabidulin codes of length m has the radius of one. Spare columns are left free."""
    return Statement(n - rho * floor(n / m), (Le(rho, m, evaluate=False), Lt(m, n, evaluate=False)))
