"""Lower bounds that follow the share of uncovered matrices along a random flag. The manual has the proofs."""

from sympy import Eq, Le, Symbol, symbols

from rankmetric.bounds.base._bound import Statement
from rankmetric.bounds.base._define import PROPER, bound
from rankmetric.bounds.optimisers._switching import switching_words
from rankmetric.symbolic import m, n, q, qbinomial, rho
from rankmetric.symbolic.exact import ceiling

_TWO_DIMENSIONS_LEFT = Le(rho, n - 2, evaluate=False)


@bound("lower", "s", "the switching bound", source="project")
def switching() -> Statement:
    """A word that nearly agrees with a matrix on a subspace threatens each of its extensions alike."""
    return Statement(ceiling(q ** (m * (n - rho) - rho) / qbinomial(n - 1, rho, q)), PROPER)


@bound("lower", "t", "the integral switching bound", source="project")
def switching_integral() -> Statement:
    """The switching bound, using that the words which threaten a subspace are a whole number."""
    return Statement(switching_words(q, m, n - rho, n, 1), (*PROPER, _TWO_DIMENSIONS_LEFT))


@bound("lower", "u", "the binary switching bound", source="project")
def switching_binary() -> Statement:
    """For q = 2, three hyperplanes share each subspace of codimension 2, and the last step uses all three."""
    z, t = symbols("z t", positive=True)
    x = Symbol("x", real=True)
    return Statement(
        switching_words(q, m, n - rho, n - 1, x),
        (*PROPER, _TWO_DIMENSIONS_LEFT, Eq(q, 2, evaluate=False)),
        {
            z: (q**rho - 1) / (q ** (n - 1) - 1),
            t: q ** (rho - n - 1),
            x: (z - 4 * t**2) / (2 + z - 6 * t),
        },
    )
