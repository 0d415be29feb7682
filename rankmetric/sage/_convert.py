"""Codes, spaces and vectors, to and from Sage."""

from functools import cache
from math import prod
from numbers import Integral
from typing import Any

import sympy
from sage.coding.gabidulin_code import GabidulinCode as SageGabidulinCode
from sage.coding.linear_rank_metric import AbstractLinearRankMetricCode, LinearRankMetricCode
from sage.matrix.constructor import matrix
from sage.modules.free_module import FreeModule_ambient_field
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer import Integer
from sage.structure.element import Expression

from rankmetric.codes import Code, GabidulinCode, LinearCode, RankSpace
from rankmetric.codes.space import Field, as_list, check_listing, coefficients, polynomials
from rankmetric.sage import _expressions


def from_sage(value: Any, q: int | None = None) -> Any:
    """Return the counterpart of a Sage code, vector space or symbolic expression.

    A code keeps its modulus and subfield, and a Gabidulin code its points and twist. Sage's numbers,
    vectors and matrices need no conversion: pass them straight to the space or the code.

    Parameters
    ----------
    value : linear code, ambient vector space over a finite field, or symbolic expression
    q : int, optional
        The order of the field that ranks are over. By default the code's own, or else the prime field.

    Examples
    --------
    >>> from sage.all__sagemath_modules import GF, codes
    >>> from rankmetric.sage import from_sage
    >>> from_sage(codes.GabidulinCode(GF(64), 3, 1, GF(4)))
    Gabidulin [3, 1, 3] code over GF(4^3)
    >>> from_sage(GF(27) ** 2)
    Rank metric space GF(3^3)^2
    """
    if isinstance(value, Expression):
        return _expressions.from_sage(value)
    if isinstance(value, FreeModule_ambient_field):
        return RankSpace.from_field(value.base_ring(), value.dimension(), q)
    if not hasattr(value, "generator_matrix"):
        raise TypeError(f"from_sage takes a linear code, a vector space or an expression, not {value!r:.60}")
    if q is None and isinstance(value, AbstractLinearRankMetricCode):
        q = value.sub_field().order()
    space = RankSpace.from_field(value.base_field(), value.length(), q)
    if isinstance(value, SageGabidulinCode) and value.sub_field().order() == space.q:
        root = value.base_field().gen()
        image = value.twisting_homomorphism()(root)
        for twist in range(1, space.m + 1):
            if root ** (space.q**twist) == image and sympy.igcd(twist, space.m) == 1:
                return GabidulinCode(space, value.dimension(), value.evaluation_points(), twist)
    return LinearCode(space, value)


def to_sage(value: Any, space: RankSpace | None = None, field: Any = None) -> Any:
    r"""Return the Sage counterpart of a code, a space, a vector, a matrix, a number or an expression.

    A code that is linear over :math:`\mathrm{GF}(q^m)` becomes a Sage rank-metric code. Sage has no type
    for the others, or for the zero code, so they become lists of vectors. An expression becomes an element
    of the symbolic ring that is evaluated exactly when integers are substituted.

    Parameters
    ----------
    value : Code, RankSpace, element, vector, list of vectors, integer or SymPy expression
    space : RankSpace, optional
        The space, when ``value`` is an element, a vector or a list of vectors.
    field : Sage finite field, optional
        The field to use. By default it has the space's modulus, with the generator ``a``.

    Examples
    --------
    >>> import rankmetric as rm
    >>> from rankmetric.sage import to_sage
    >>> space = rm.RankSpace(2, 5, 5)
    >>> to_sage(rm.LinearCode(space, [[1, 2, 4, 0, 0]]))
    [5, 1] linear rank metric code over GF(32)/GF(2)
    >>> to_sage((1, 2, 4, 0, 7), space)
    (1, a, a^2, 0, a^2 + a + 1)
    >>> to_sage(rm.ball_volume(rm.q, 4, 4, 1)).subs(q=2)
    226
    """
    if isinstance(value, Code | RankSpace):
        space = value if isinstance(value, RankSpace) else value.space
    if space is None:
        if isinstance(value, Integral):
            return Integer(int(value))
        if isinstance(value, sympy.Basic):
            return _expressions.to_sage(value)
        raise TypeError(f"to_sage needs a space to convert {value!r:.60}")
    field = _sage_field(space._field) if field is None else field
    if isinstance(value, Integral):
        return space.to_field(value, field)
    if field.order() != space._field.order:
        raise ValueError(f"the field has {field.order()} elements, not {space.q}^{space.m}")
    if isinstance(value, RankSpace):
        return field**space.n
    if isinstance(value, Code):
        return _sage_code(value, field)
    entries = as_list(value, "the value")
    if entries and isinstance(entries[0], Integral):
        return vector(field, space.to_field(space.vector(entries), field))
    return matrix(field, len(entries), space.n, space.to_field(space._vectors(entries, "row"), field))


@cache
def _sage_field(home: Field) -> Any:
    """Return GF(p^(em)) with α as its generator, or the default one where Sage would then miss GF(q)."""
    if home.degree == 1:
        return GF(home.p)
    over_prime = GF(home.p)["x"]
    conjugates = [home.alpha.frobenius(power) for power in range(home.degree * (home.e > 1))]
    if conjugates and home.alpha not in conjugates[1:]:
        minimal: Any = prod(polynomials(home.context)([-conjugate, 1]) for conjugate in conjugates)
        field = GF(home.order, "a", modulus=over_prime(list(home.integers(minimal.coeffs()))))
        if field.has_coerce_map_from(field.subfield(home.e)):
            return field
    return GF(home.order, "a", modulus=over_prime(list(coefficients(home.context.modulus()))))


def _sage_code(code: Code, field: Any) -> Any:
    space, e = code.space, code.space._field.e
    if code.span == "base" or not code._is_span or not code.dimension:
        check_listing(code.size, "words")
        return [vector(field, word) for word in space.to_field(list(code), field)]
    subfield = field.prime_subfield() if e == 1 else field.subfield(e)
    if isinstance(code, GabidulinCode) and space.m > 1:
        twist, points = field.frobenius_endomorphism(e * code.twist), space.to_field(code.points, field)
        return SageGabidulinCode(field, space.n, code.dimension, subfield, twist, points)
    return LinearRankMetricCode(matrix(field, space.to_field(code.generators, field)), subfield)
