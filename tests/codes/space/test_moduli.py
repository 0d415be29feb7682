import gc
import json

import flint
import galois
import pytest

import rankmetric as rm
from rankmetric.codes.space import _field, _moduli, polynomial_text


@pytest.mark.parametrize(
    ("p", "degree", "text"),
    [  # As python-flint 0.9.0 gives them.
        (2, 128, "x^128 + x^7 + x^2 + x + 1"),
        (2, 93, "x^93 + x^2 + 1"),
        (2, 512, "x^512 + x^8 + x^5 + x^2 + 1"),
        (3, 100, "x^100 + x^25 + 2"),
        (65537, 1, "x"),
        (65537, 2, "x^2 + 3"),
        (65537, 4, "x^4 + 7*x^2 + 48035*x + 3"),
        (109987, 5, "x^5 + x^2 + 6"),
        (2**61 - 1, 4, "x^4 + x + 1"),
    ],
)
def test_the_default_modulus_is_fixed(p, degree, text):
    assert polynomial_text(rm.RankSpace(p, degree, 1).modulus) == text


@pytest.mark.skipif(not flint.__version__.startswith("0.9."), reason="other versions choose otherwise")
def test_the_default_moduli_are_those_of_python_flint_0_9():
    fields = [(2, d) for d in range(1, 200)] + [(3, d) for d in range(50, 100)]
    fields += [(p, d) for p in (5, 101, 263, 2689, 2693, 65521, 65537, 110017) for d in range(1, 26)]
    for p, degree in fields:
        theirs = flint.fq_default_ctx(p, degree, fq_type="FQ_NMOD").modulus()
        assert _moduli.default_modulus(p, degree) == tuple(map(int, theirs.coeffs()))


def test_the_list_of_conway_polynomials_is_that_of_galois():
    for p, degree in ((p, d) for p in (2, 7, 151, 293, 2797, 65537, 110017) for d in range(1, 130, 3)):
        try:
            is_known = galois._databases.ConwayPolyDatabase().fetch(p, degree) is not None
        except LookupError:
            is_known = False
        assert _moduli.has_conway_polynomial(p, degree) == is_known


@pytest.mark.parametrize(
    ("q", "m", "text", "modulus"),
    [
        (2, 4, "x^4+x+1", (1, 1, 0, 0, 1)),
        (2, 4, "1 + D**3 + D⁴", (1, 0, 0, 1, 1)),
        (2, 4, "$\\alpha^{4} + \\alpha + 1$", (1, 1, 0, 0, 1)),
        (2, 4, "[1, 1, 0, 0, 1]", (1, 1, 0, 0, 1)),
        (3, 2, "x^2 - x - 1", (2, 2, 1)),
        (3, 2, "$.1^2 + 2*$.1 + 2", (2, 2, 1)),
        (4, 2, "x^2 + x + 2", (2, 1, 1)),
        (4, 2, "y^2 + (w + 1)*y + w^2", (3, 3, 1)),
        (4, 2, "x^4 + x + 1", (2, 1, 1)),
    ],
)
def test_a_modulus_may_be_text(q, m, text, modulus):
    assert rm.RankSpace(q, m, 1, text).modulus == modulus


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x^4+1", "reducible"),
        ("x^3+x+1", "degree 3, not m = 4"),
        ("x^99999999999+1", "outside its degree"),
        ("x^4+y+1", "expected a modulus"),
        ("x^4+3*x+1", "coefficient 3"),
        ("exit()", "expected a modulus"),
        ("", "expected a modulus"),
    ],
)
def test_a_bad_modulus_is_named(text, message):
    with pytest.raises(ValueError, match=message):
        rm.RankSpace(2, 4, 1, text)


@pytest.mark.parametrize("suffix", ["json", "csv", "skip"])
def test_a_file_states_a_base_modulus_that_is_not_conways(suffix, tmp_path):
    for q, is_stated in (65537**2, True), (9, False):
        code = rm.codes.Code.from_words(rm.RankSpace(q, 2, 2), [[1, q + 5], [q - 1, 7]])
        code.save(path := tmp_path / f"{q}.{suffix}")
        assert ("base_modulus" in path.read_text()) == is_stated and rm.load_code(path) == code


def test_a_file_over_another_basis_of_the_base_field_keeps_its_ranks(tmp_path):
    """With w^2 = -1, 1 + wα and w - α are proportional. With Conway's w^2 = w + 1 they are not."""
    data = {"format": "rankmetric-code/1", "q": 9, "m": 2, "n": 2, "translates": [[1 + 3 * 9, 3 + 2 * 9]]}
    for more, rank in ({}, 2), ({"base_modulus": [1, 0, 1]}, 1):
        (path := tmp_path / "code.json").write_text(json.dumps(data | more))
        code = rm.load_code(path)
        assert code.space.rank(code.translates[0]) == rank


def test_fields_leave_the_cache_but_not_the_spaces_that_hold_them():
    held = rm.RankSpace(2, 40, 2)
    for m in range(41, 90):
        rm.RankSpace(2, m, 2)
    gc.collect()
    assert (2, _moduli.default_modulus(2, 41)) not in _field._in_use
    assert held == rm.RankSpace(2, 40, 2)
