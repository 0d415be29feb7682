"""What Sage really prints, and its skew polynomials."""

import random

import pytest
from sage.all__sagemath_modules import GF, matrix
from sage.misc.latex import latex
from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing

import rankmetric as rm


@pytest.mark.parametrize(("q", "m"), [(2, 4), (3, 3), (4, 3), (2, 20)])
@pytest.mark.parametrize("name", ["a", None])
def test_a_printed_matrix_loads_as_the_matrix_converts(q, m, name, tmp_path):
    field, draw = GF(q**m, name), random.Random(q).randrange
    rows = matrix(field, [[field.from_integer(draw(q**m)) for _ in range(4)] for _ in range(3)])
    space = rm.RankSpace.from_field(field, 4, q)
    for text in rows.str(), latex(rows), rows.rows():
        (path := tmp_path / "code.txt").write_text(str(text))
        code = rm.load_code(path, q, m, modulus=str(field.modulus()))
        assert code.translates == tuple(map(space.vector, rows.rows()))


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_a_skew_polynomial_of_low_degree_is_a_message():
    field = GF(2**5, "a")
    a, code = field.gen(), rm.GabidulinCode(rm.RankSpace.from_field(field, 4), 3)
    x, other = (OrePolynomialRing(field, field.frobenius_endomorphism(s), "x").gen() for s in (1, 2))
    for message in 0 * x, a * x + 1, x**2 + a:
        assert code.encode(message) == code.space.vector([message(a**i) for i in range(4)])
    with pytest.raises(ValueError, match="twisted by"):
        code.encode(other)
