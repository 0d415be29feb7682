"""Upper bounds from codes that the paper lacks. The manual has the proofs."""

from sympy import And, Eq, Ge, Gt, Le, Lt, Or, Symbol, log

from rankmetric.bounds.base._bound import Statement
from rankmetric.bounds.base._define import PROPER, bound, least
from rankmetric.symbolic import m, n, q, rho
from rankmetric.symbolic.exact import ceiling, floor

_t = Symbol("t", integer=True)
_TWISTED_SIZE = q ** ((m - rho) * (n - rho))


@bound("upper", "L", "the field block bound", source="project")
def field_blocks() -> Statement:
    """For ρ = n - 1, the multiplications of GF(q^t) on some block of columns match any matrix at a vector."""
    largest_radius = Eq(rho, n - 1, evaluate=False)
    return Statement(ceiling(n / _t) * (q**_t - 1) + 1, (*PROPER, largest_radius), {_t: m - n + 1})


@bound("upper", "N", "the norm and trace bound", source="project")
def norm_trace() -> Statement:
    """A twisted MRD code covers square matrices at radius 1, since every norm occurs with every trace."""
    small = And(Eq(q, 2, evaluate=False), Eq(n, 3, evaluate=False), evaluate=False)
    sizes = Or(Ge(n, 4, evaluate=False), small, evaluate=False)
    return Statement(q ** ((m - 1) * (n - 1)), (Eq(rho, 1, evaluate=False), Eq(m, n, evaluate=False), sizes))


@bound("upper", "T", "the twisted MRD bound", source="project")
def twisted_mrd() -> Statement:
    """A square MRD code with one more syndrome in the corner covers, by Weil's bound on character sums."""
    large = Ge(m, rho * (2 * (n - m + rho) + 3), evaluate=False)
    return Statement(_TWISTED_SIZE, (*PROPER, Lt(m, n + rho, evaluate=False), large))


@bound("upper", "V", "the binary twisted MRD bound", source="project")
def twisted_mrd_binary() -> Statement:
    """For q = ρ = 2 the sums behind the twisted MRD code are smaller, so it covers at smaller sizes."""
    binary = Eq(q, 2, evaluate=False), Eq(rho, 2, evaluate=False)
    sizes = Le(n, m, evaluate=False), Le(m, n + 1, evaluate=False), Ge(3 * m, 2 * n + 8, evaluate=False)
    return Statement(_TWISTED_SIZE, (*binary, *sizes))


@bound("upper", "U", "the random twist bound", source="project")
def twisted_random() -> Statement:
    """A square MRD code with a random corner added to each word leaves less than one hole on average."""
    conditions = (
        Le(m, n + rho, evaluate=False),
        Lt(n + 3 * rho, 2 * m, evaluate=False),
        Gt(q ** (2 * m - n - 3 * rho), m * n * log(q), evaluate=False),
    )
    return Statement(_TWISTED_SIZE, (*PROPER, *conditions))


@bound("upper", "J", "the Gabidulin sum bound", quantity="dimension", source="project")
def linear_gabidulin_sum() -> Statement:
    """Leave ρ columns zero, and fill the rest with Gabidulin codes of length m and distance ρ + 1."""
    radius = Gt(rho, 0, evaluate=False), Lt(rho, n, evaluate=False), Lt(rho, m, evaluate=False)
    return Statement(least(n - (_t + 1) * rho, (_t + 1) * (m - rho)), radius, {_t: floor((n - rho) / m)})
