"""The paper's lower bounds on K_R."""

from sympy import Eq, Expr, Ge, Gt, Integer, Le, Lt, Sum, Symbol, sqrt, symbols

from rankmetric.bounds.base._bound import Statement
from rankmetric.bounds.base._define import PROPER, SPACE_SIZE, bound, greatest, overlap_at, volume
from rankmetric.bounds.base._quantities import K_R
from rankmetric.bounds.optimisers._level import overlap_level
from rankmetric.geometry import sphere_size
from rankmetric.symbolic import l, m, n, q, qbinomial, rho
from rankmetric.symbolic.exact import ceiling, floor


def _points(dimension: Expr) -> Expr:
    return qbinomial(dimension, 1, q)


def mrd_overlap_ratio() -> Expr:
    """Return the right side of Cor. 3."""
    touching = q ** (rho**2) * qbinomial(2 * rho, rho, q)
    return (SPACE_SIZE - q ** (m * (n - 2 * rho)) * touching) / (volume(rho) - touching)


@bound("lower", "e", "Cor. 3")
def overlap_mrd() -> Statement:
    """Beyond the size of an MRD code of distance 2ρ + 1, each further ball overlaps an earlier one."""
    return Statement(ceiling(mrd_overlap_ratio()), (*PROPER, Le(2 * rho, n, evaluate=False)))


@bound("lower", "a", "Prop. 5")
def sphere_covering() -> Statement:
    """The balls must fill the space, and no nontrivial code is perfect."""
    return Statement(floor(SPACE_SIZE / volume(rho)) + 1, PROPER)


@bound("lower", "b", "Prop. 6")
def three_codewords() -> Statement:
    """Two balls of radius below n never cover the space."""
    return Statement(Integer(3), PROPER)


@bound("lower", "d", "Cor. 2")
def overlap_pairwise() -> Statement:
    """Each ball after the first overlaps it at least as much as at distance n."""
    return Statement(ceiling((SPACE_SIZE - overlap_at(n)) / (volume(rho) - overlap_at(n))), PROPER)


@bound("lower", "f", "Prop. 8")
def excess() -> Statement:
    """A divisibility argument forces vectors near a deep hole to be covered more than once."""
    epsilon, delta = symbols("epsilon delta", integer=True)
    missing = (q**m - q**rho) * (_points(n) - _points(rho))
    step = q**rho * _points(rho + 1)
    return Statement(
        ceiling(SPACE_SIZE / (volume(rho) - epsilon * sphere_size(q, m, n, rho) / delta)),
        (*PROPER, Gt(epsilon, 0, evaluate=False)),
        {
            epsilon: ceiling(missing / step) * step - missing,
            delta: volume(1) - q ** (rho - 1) * _points(rho) - 1 + 2 * epsilon,
        },
    )


@bound("lower", "c", "Prop. 7")
def overlap() -> Statement:
    """By the Singleton bound, the more balls there are, the more each further one overlaps them.

    It holds for every l with q^(lm) ≤ K_R. The best l is found from l = 0 upwards, each step
    justified by the bound before it.
    """
    a = Symbol("a", integer=True)
    added = (q ** (a * m) - q ** ((a - 1) * m)) * overlap_at(n - a + 1)
    earlier = Sum(added, (a, greatest(1, n - 2 * rho + 1), l))
    formula = ceiling(
        (SPACE_SIZE - q ** (l * m) * overlap_at(n - l) + earlier) / (volume(rho) - overlap_at(n - l))
    )
    choices = Ge(l, 0, evaluate=False), Le(q ** (l * m), K_R(q, m, n, rho), evaluate=False)
    return Statement(formula, PROPER, {l: overlap_level(q, m, n, rho)}, l, choices=choices)


@bound("lower", "", "Cor. 5")
def excess_quadratic() -> Statement:
    """For ρ = n - 1 the excess gives AK² - BK + C ≥ 0, which excludes the K between the roots.

    The larger root is a bound where Cor. 2 or Prop. 6 puts K above the smaller one.
    """
    alpha, beta, A, B, C, Delta, K0 = symbols("alpha beta A B C Delta K_0", integer=True)
    inner = q ** (n - 2) * _points(n - 1) - volume(1) + 1
    return Statement(
        ceiling((B + sqrt(Delta)) / (2 * A)),
        (
            *PROPER,
            Eq(rho, n - 1, evaluate=False),
            Ge(Delta, 0, evaluate=False),
            Lt(floor((B - sqrt(Delta)) / (2 * A)), K0, evaluate=False),
        ),
        {
            alpha: q ** (n - 1) * _points(n),
            beta: q ** (n - 1) * (q**m + _points(n - 1)),
            A: alpha * (volume(n - 1) + volume(n - 2)),
            B: volume(n - 1) * (inner + beta) + 2 * alpha * SPACE_SIZE + beta * volume(n - 2),
            C: SPACE_SIZE * (2 * beta + inner),
            Delta: B**2 - 4 * A * C,
            K0: greatest(three_codewords.statement.formula, overlap_pairwise.statement.formula),
        },
    )
