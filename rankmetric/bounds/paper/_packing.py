"""Bounds on the size A_R of a packing, and on the volume of a ball."""

from sympy import Ge, Le

from rankmetric.bounds.base._bound import Statement
from rankmetric.bounds.base._define import SPACE_SIZE, bound, greatest, least, volume
from rankmetric.symbolic import d, invertible_fraction, m, n, q, rho
from rankmetric.symbolic.exact import ceiling, floor

_POSITIVE_DISTANCE = Ge(d, 1, evaluate=False)
_RADIUS_FITS = (Le(rho, n, evaluate=False), Le(rho, m, evaluate=False))


@bound("upper", "", "Section III", quantity="packing")
def singleton() -> Statement:
    """Words stay distinct when d - 1 columns, or d - 1 rows, are deleted."""
    fits = Le(d, n, evaluate=False), Le(d, m, evaluate=False)
    return Statement(q ** least(m * (n - d + 1), n * (m - d + 1)), (_POSITIVE_DISTANCE, *fits))


@bound("lower", "", "Section III", quantity="packing")
def mrd() -> Statement:
    """MRD codes attain the Singleton bound, so this is the exact value of A_R, for every d."""
    return Statement(q ** (greatest(m, n) * greatest(0, least(m, n) - d + 1)), (_POSITIVE_DISTANCE,))


@bound("upper", "", "Section II-B", quantity="packing")
def sphere_packing() -> Statement:
    """The balls of radius below d/2 around the words are disjoint."""
    return Statement(floor(SPACE_SIZE / volume(floor((d - 1) / 2))), (_POSITIVE_DISTANCE,))


@bound("lower", "", "Section II-B", quantity="packing")
def gilbert_varshamov() -> Statement:
    """A maximal code of distance d has covering radius at most d - 1."""
    return Statement(ceiling(SPACE_SIZE / volume(d - 1)), (_POSITIVE_DISTANCE,))


@bound("lower", "", "Lemma 5", quantity="volume")
def volume_lower() -> Statement:
    """Choose ρ columns freely, and the others in a subspace of dimension ρ that holds them."""
    return Statement(q ** (rho * (m + n - rho)), _RADIUS_FITS)


@bound("upper", "", "Lemma 5", quantity="volume")
def volume_upper() -> Statement:
    """The volume exceeds its leading term by a factor below 1/K_q."""
    return Statement(floor(q ** (rho * (m + n - rho)) / invertible_fraction(q)), _RADIUS_FITS)
