import pickle
from itertools import product

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import rankmetric as rm
from rankmetric import m, n, q, rho
from rankmetric.known._grid import Grid, checked_reasons, grid_over
from rankmetric.known._printed import printed_table
from rankmetric.known._reasons import Cell
from rankmetric.known._rules import RULES


@pytest.mark.parametrize("order", [2, 3, 4, 5, 7, 8, 9])
def test_no_lower_bound_exceeds_an_upper_bound(order):
    for rows, length in product(range(1, 13), repeat=2):
        for radius in range(min(rows, length) + 2):
            cell = order, rows, length, radius
            size, dimension = rm.covering_bounds(*cell), rm.linear_covering_bounds(*cell)
            for best in (size, dimension):
                assert best.lower == max(reason.value for reason in best.reasons if reason.side == "lower")
                assert best.upper == min(reason.value for reason in best.reasons if reason.side == "upper")
                assert best.lower <= best.upper
            assert size.lower <= order ** (rows * dimension.lower)
            assert size.upper <= order ** (rows * dimension.upper)


@given(st.sampled_from([2, 3, 4]), st.integers(1, 20), st.integers(1, 20), st.integers(0, 20))
def test_transposing_changes_nothing_and_the_project_is_never_worse(order, rows, length, radius):
    best, turned = (
        rm.covering_bounds(order, rows, length, radius),
        rm.covering_bounds(order, length, rows, radius),
    )
    assert (best.lower, best.upper, best.lower_source) == (turned.lower, turned.upper, turned.lower_source)
    for function in (rm.covering_bounds, rm.linear_covering_bounds):
        ours, paper = (function(order, rows, length, radius, sources) for sources in ("all", "paper"))
        assert paper.lower <= ours.lower <= ours.upper <= paper.upper
        assert {reason.kind for reason in paper.reasons} <= {"trivial", "formula", "cited"}


def test_trivial_radii():
    for function, whole, single in ((rm.covering_bounds, 3**20, 1), (rm.linear_covering_bounds, 5, 0)):
        for radius, value in ((0, whole), (4, single), (99, single)):
            best = function(3, 4, 5, radius)
            assert best.lower == best.upper == value


def test_the_linear_problem_changes_under_transposition():
    assert rm.linear_covering_bounds(2, 4, 2, 1).upper * 4 == 4
    assert rm.linear_covering_bounds(2, 2, 4, 1).lower * 2 == 4
    assert rm.linear_covering_bounds(2, 5, 2, 1).upper * 5 == 5
    assert rm.linear_covering_bounds(2, 2, 5, 1).lower * 2 == 4


def test_no_bound_rests_on_a_citation():
    for cell in (*printed_table(False), *printed_table(True)):
        best = (rm.linear_covering_bounds if cell.linear else rm.covering_bounds)(*cell.parameters)
        steps = (*best.lower_reason.chain(), *best.upper_reason.chain())
        assert "cited" not in {reason.kind for _, reason in steps}, best.explain()


def test_propagation_ends_at_a_fixed_point():
    def known(cell, side):
        return grid_over(2).best(cell, side).value if max(cell.m, cell.n) <= 8 else None

    for cell in (*printed_table(False), *printed_table(True)):
        for side, rules in RULES.items():
            sign = 1 if side == "lower" else -1
            steps = [step for rule in rules for step in rule(cell, known)] if not cell.is_trivial else []
            assert all(sign * step.value <= sign * known(cell, side) for step in steps), cell


def test_each_rule_is_consistent_with_the_best_bounds_on_the_other_side():
    for order in (2, 3):
        grid = grid_over(order)

        def known(cell, side, grid=grid):
            return grid.best(cell, side).value if max(cell.m, cell.n) <= 8 else None

        for rows, length, linear in product(range(2, 8), range(2, 8), (False, True)):
            for radius in range(1, min(rows, length)):
                cell = Cell(order, rows, length, radius, linear)
                lowers, uppers = (
                    [step.value for rule in RULES[side] for step in rule(cell, known)]
                    for side in ("lower", "upper")
                )
                assert max(lowers) <= known(cell, "upper")
                assert min(uppers) >= known(cell, "lower")


def test_an_answer_does_not_depend_on_earlier_questions():
    cell, fresh, used = Cell(2, 9, 8, 7), Grid(2, checked_reasons), Grid(2, checked_reasons)
    used.best(Cell(2, 10, 10, 3), "lower")
    assert [fresh.best(cell, side) for side in RULES] == [used.best(cell, side) for side in RULES]


def test_explain_shows_the_chain_down_to_a_record():
    lines = rm.covering_bounds(2, 9, 5, 2, "all").explain(), rm.linear_covering_bounds(2, 5, 10, 2).explain()
    assert "Cor. 6" in lines[0]
    assert "k_R(2^5, 10, 2) <= 5 by gabidulin_sum" in lines[1]
    assert "\n    k_R(2^5, 5, 2) <= 2 by code (linear; record codes/q2_m5_n5_rho2_linear.json)" in lines[1]


@pytest.mark.parametrize("cell", [(2, 127, 127, 40), (2, 251, 113, 8), (16, 73, 47, 9)])
def test_the_sizes_of_cryptography_are_exact_and_print(cell):
    best = rm.covering_bounds(*map(np.int16, cell))
    size, volume = cell[0] ** (cell[1] * cell[2]), int(rm.ball_volume(*cell))
    assert size < best.lower * volume < 2 * size
    assert best.lower < best.upper < best.lower * volume.bit_length()
    assert str(best.lower) == f"{best.lower}" == repr(pickle.loads(pickle.dumps(best)).lower)
    assert str(best.lower)[-9:] == f"{best.lower % 10**9:09}"
    assert len(best.explain()) < 500


def test_the_closed_form_comes_back_symbolically():
    spare = sympy.Symbol("s", integer=True, nonnegative=True)
    wide = rm.covering_bounds(q, 2 * n - 1 + spare, n, n - 1)
    assert wide.is_exact
    assert wide.lower == q ** (n + spare)
    general = rm.covering_bounds(q, m, n, n - 1)
    assert general.lower.subs({m: 9, n: 4}) == general.upper.subs({m: 9, n: 4}) == q**6
    assert general.lower.subs({q: 2, m: 5, n: 4}) == 5
    assert not rm.covering_bounds(q, 6, 4, 3).is_exact


@pytest.mark.parametrize("cell", [(2, 7, 6, 3), (3, 5, 4, 1), (4, 4, 4, 3)])
def test_symbolic_bounds_hold_at_integers(cell):
    values = dict(zip((q, m, n, rho), cell, strict=True))
    for function in (rm.covering_bounds, rm.linear_covering_bounds):
        best = function(*cell)
        for general in (
            function(q, m, n, rho),
            function(q, cell[2], cell[1], cell[3])
            if function is rm.covering_bounds
            else function(q, *cell[1:]),
        ):
            assert 0 <= general.lower.subs(values) <= best.lower <= best.upper <= general.upper.subs(values)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((6, 3, 3, 1), "prime power"),
        ((1, 3, 3, 0), "prime power"),
        ((2, 0, 3, 1), "m must be at least 1"),
        ((2, 3, 3, -1), "rho must be at least 0"),
        ((2, 3, 2.5, 1), "n must be an integer"),
        ((2, 3, 3, True), "rho must be an integer"),
        ((2, 3, 3, None), "rho must be an integer"),
        ((2, 2049, 3, 1), "limit is m, n <= 2048"),
        ((2, 3, 3, 1, "papers"), "did you mean 'paper'"),
    ],
)
def test_bad_arguments_name_the_cause(arguments, message):
    for function in (rm.covering_bounds, rm.linear_covering_bounds):
        with pytest.raises(ValueError, match=message):
            function(*arguments)
