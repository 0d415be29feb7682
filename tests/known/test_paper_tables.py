import pytest

import rankmetric as rm
from rankmetric.known._direct import bounds_for
from rankmetric.known._printed import CITED, printed_table

RECOMPUTED = {
    (7, 6, 2, "lower"): 422285,
    (7, 7, 1, "lower"): 34901004403,
    (5, 5, 2, "upper"): 2879,
    (6, 6, 2, "upper"): 413235,
    (7, 7, 2, "upper"): 239093886,
}
TIGHTER_BY_PROP_7 = {
    (6, 5, 4): 4,
    (7, 6, 5): 4,
    (7, 4, 3): 10,
    (7, 5, 3): 112,
    (7, 5, 4): 6,
    (7, 6, 3): 1585,
    (7, 7, 3): 23979,
    (7, 7, 5): 9,
}


def sides(linear):
    for cell, printed in printed_table(linear).items():
        for side in ("lower", "upper"):
            value = getattr(printed, side)
            corrected = value if linear else RECOMPUTED.get((*cell[1:4], side), value)
            yield cell, side, corrected, getattr(printed, f"{side}_letter")


def test_table_one_is_reproduced():
    assert len(printed_table(False)) == 56
    for cell, side, value, letter in sides(linear=False):
        reason = getattr(rm.covering_bounds(*cell.parameters, sources="paper"), f"{side}_reason")
        if side == "lower" and cell[1:4] in TIGHTER_BY_PROP_7:
            assert reason.value == TIGHTER_BY_PROP_7[cell[1:4]] == rm.bounds.overlap(*cell.parameters) > value
        else:
            assert (reason.value, reason.letter) == (value, letter), cell


def test_table_two_is_reproduced():
    assert len(printed_table(True)) == 61
    for cell, side, value, letter in sides(linear=True):
        reason = getattr(rm.linear_covering_bounds(*cell.parameters, sources="paper"), f"{side}_reason")
        assert reason.value == value, cell
        assert reason.letter == letter or (side, letter) == ("upper", ""), cell


@pytest.mark.parametrize("linear", [False, True])
def test_each_lettered_formula_gives_the_figure_that_carries_its_letter(linear):
    by_letter = {bound.letter: bound for bound in bounds_for(linear, "paper")}
    for cell, _, value, letter in sides(linear):
        if letter and letter not in CITED:
            assert by_letter[letter](*cell.parameters) == value, cell


def test_the_printed_lower_bound_at_7_6_2_is_below_the_sphere_covering_bound():
    assert rm.bounds.sphere_covering(2, 7, 6, 2) == 421863 > 42229


@pytest.mark.parametrize(("n", "printed"), [(5, 2881), (6, 413582), (7, 239280759)])
def test_the_printed_upper_bounds_at_radius_two_use_the_volume_for_the_minimum(n, printed):
    stated = rm.bounds.jsl.statement
    (least,) = (symbol for symbol in stated.parts if symbol.name == "t")
    loosened = stated.expand(stated.formula.subs(least, rm.ball_volume(rm.q, rm.m, rm.n, rm.rho)))
    assert rm.symbolic.evaluate(loosened, q=2, m=n, n=n, rho=2) == printed
