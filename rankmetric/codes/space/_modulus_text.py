"""A modulus that is written as text, such as ``x^4 + x + 1``."""

import re
from typing import Any

from rankmetric.codes.space import _notation
from rankmetric.codes.space._digits import Vector
from rankmetric.codes.space._field import base_field, is_irreducible, polynomials, relative_modulus


def read_polynomial(text: str, q: int, highest: int) -> Vector:
    """Return the coefficients over GF(q), lowest first. A second name is the generator of GF(q)."""
    scalars, terms = base_field(q), _notation.parse(_notation.plain(re.sub(r"\$(?!\.1)", "", text)))
    named = [pair for pair in _notation.powers(terms or []) if isinstance(pair[0], str)]
    if not terms or not named or len(_notation.names(terms)) > 1 + (scalars.e > 1):
        raise ValueError(
            f"expected a modulus such as x^4+x+1, or its coefficients 1,1,0,0,1, not {text!r:.60}"
        )
    ring = polynomials(scalars.context)
    # In a monic polynomial the variable has the highest power that stands alone.
    alone = [term.factors[0] for term in terms if len(term.factors) == 1 and term.factors[0] in named]
    variable = max(alone or named, key=lambda pair: (pair[0] in ("x", "X"), pair[1]))[0]

    def value(base: Any) -> Any:
        if isinstance(base, str):
            return ring.gen() if base == variable else ring([scalars.alpha])
        if base >= q:
            raise ValueError(f"the modulus has the coefficient {base}, but GF({q}) is 0 to {q - 1}")
        return ring([scalars.element(base)])

    def power(base: Any, exponent: int) -> Any:
        if exponent < 0 or exponent * base.degree() > highest:
            raise ValueError(f"the modulus {text!r:.60} has the power {exponent}, outside its degree")
        return base**exponent if base.degree() > 0 else ring([base[0] ** exponent])

    return scalars.integers(_notation.evaluate(terms, value, power).coeffs())


def read_modulus(text: str, q: int, m: int) -> Vector:
    """Return the coefficients over GF(q) for a polynomial, or for a list of coefficients, lowest first.

    For q = p^e, a polynomial of degree em over GF(p) names the same root, as it does in Sage and Magma.
    """
    if re.fullmatch(r"[\[( ]*[0-9]+([\s,:]+[0-9]+)*[\]) ]*", text):
        return tuple(map(int, re.findall("[0-9]+", text)))
    scalars = base_field(q)
    found = read_polynomial(text, q, scalars.e * m)
    degree, is_over_prime_field = len(found) - 1, max(found, default=0) < scalars.p
    if degree != m and not (degree == scalars.e * m and is_over_prime_field):
        raise ValueError(f"the modulus {text!r:.60} has degree {degree}, not m = {m}")
    if found[-1] != 1:
        raise ValueError(f"the modulus {text!r:.60} must have the leading coefficient 1")
    if degree == m:
        return found
    if not is_irreducible(scalars.p, found):
        raise ValueError(f"the modulus {text!r:.60} is reducible over GF({scalars.p})")
    return relative_modulus(q, m, found)
