"""The paper's upper bounds on K_R."""

from sympy import Eq, EulerGamma, Ge, IndexedBase, Le, Rational, Sum, Symbol, log, symbols

from rankmetric.bounds.base._bound import Statement
from rankmetric.bounds.base._define import PROPER, SPACE_SIZE, bound, greatest, least, volume
from rankmetric.bounds.optimisers._partitions import best_partition, direct_sum_gain
from rankmetric.symbolic import l, m, n, q, qbinomial, rho
from rankmetric.symbolic.exact import ceiling, floor, harmonic


@bound("upper", "A", "Prop. 5")
def redundancy() -> Statement:
    """Any linear code of redundancy ρ has covering radius at most ρ."""
    return Statement(q ** (m * (n - rho)), PROPER)


@bound("upper", "B", "Cor. 6")
def mrd_embedding() -> Statement:
    """An MRD code over a smaller field keeps its covering radius when up to ρ zero rows are added."""
    return Statement(q ** (greatest(m - rho, n) * (n - rho)), PROPER)


@bound("upper", "C", "Prop. 10", optimiser=lambda q, m, n, rho: best_partition(m, n, rho))
def direct_sum() -> Statement:
    """A direct sum of l embedded MRD codes with lengths n_i and radii ρ_i, where n_i + ρ_i ≤ m.

    The gain g is the sum of ρ_i(n_i - ρ_i), at its greatest over the partitions of n and ρ.
    """
    g = Symbol("g", integer=True, nonnegative=True)
    i, lengths, radii = Symbol("i", integer=True), IndexedBase("n"), IndexedBase("rho")
    gain = Sum(radii[i] * (lengths[i] - radii[i]), (i, 0, l - 1))
    choices = (
        Ge(radii[i], 0, evaluate=False),
        Le(radii[i], lengths[i], evaluate=False),
        Le(lengths[i] + radii[i], m, evaluate=False),
        Eq(Sum(lengths[i], (i, 0, l - 1)), n, evaluate=False),
        Eq(Sum(radii[i], (i, 0, l - 1)), rho, evaluate=False),
    )
    return Statement(q ** (m * (n - rho) - g), PROPER, {g: direct_sum_gain(m, n, rho)}, g, gain, choices)


@bound("upper", "D", "Prop. 11")
def random_coding() -> Statement:
    """A random code of this size leaves less than one vector uncovered on average."""
    return Statement(floor(1 / (1 - log(SPACE_SIZE - volume(rho)) / (m * n * log(q)))) + 1, PROPER)


@bound("upper", "E", "Prop. 12")
def jsl() -> Statement:
    """The greedy algorithm of Johnson, Stein and Lovász, started from an MRD code."""
    a, k, j, s, t = symbols("a k j s t", integer=True)
    i = Symbol("i", integer=True)
    v = volume(rho)
    return Statement(
        floor(k * (1 / t - 1 / v) + SPACE_SIZE * harmonic(t) / v),
        PROPER,
        {
            a: least(n, 2 * rho),
            k: SPACE_SIZE - v * q ** (m * (n - a)),
            j: ceiling(v - v**2 * q ** (-m * a)),
            s: v - Sum(q ** (i * (a - i)) * qbinomial(a, i, q), (i, a - rho, rho)),
            t: least(s, j),
        },
    )


@bound("upper", "", "Cor. 7")
def jsl_logarithmic() -> Statement:
    """The greedy algorithm loses at most a logarithmic factor to the sphere covering bound."""
    v = volume(rho)
    return Statement(floor(SPACE_SIZE / v * (log(v) + EulerGamma + 1 / (2 * v + Rational(1, 3)))), PROPER)
