"""Cells past the core: the short cuts lose nothing, and the corners of the limits fit in memory."""

import json
import math
import subprocess
import sys
from itertools import product

import pytest

import rankmetric as rm
from rankmetric.cli import main
from rankmetric.known._dear import AT_BEST
from rankmetric.known._grid import Grid, checked_reasons
from rankmetric.known._reasons import Cell


def proper_cells(sides):
    return [(m, n, rho) for m in sides for n in range(2, m + 1) for rho in range(1, n)]


@pytest.mark.parametrize("q", [2, 3, 4])
def test_a_dear_bound_is_never_better_than_its_quick_limit(q):
    for (m, n, rho), (name, at_best) in product(proper_cells([2, 3, 4, 5, 6, 7, 9, 12]), AT_BEST.items()):
        bound, limit = rm.bounds.catalog[name], at_best(q, m, n, rho)
        if limit is not None and bound.applies(q, m, n, rho):
            value = bound(q, m, n, rho)
            assert value <= limit if bound.side == "lower" else value >= limit, (name, m, n, rho)


@pytest.mark.parametrize(("q", "size"), [(2, 11), (3, 10), (257, 5)])
def test_the_short_cuts_give_what_a_whole_grid_gives(q, size):
    grid = Grid(q, checked_reasons)
    for m, n, linear in product(range(2, size + 1), range(2, size + 1), (False, True)):
        for rho in range(1, min(m, n)):
            best = (rm.linear_covering_bounds if linear else rm.covering_bounds)(q, m, n, rho)
            cell = Cell(q, m, n, rho, linear)
            assert best.lower >= grid.best(cell, "lower").value, cell
            assert best.upper <= grid.best(cell, "upper").value, cell


@pytest.mark.parametrize("n", [8, 9, 16, 17, 20, 200])
def test_what_is_proved_for_every_size_holds_at_every_size(n):
    assert rm.covering_bounds(2, n, n, n - 2).lower >= 15
    assert rm.covering_bounds(2, n, n, n - 1).lower >= 6
    assert rm.covering_bounds(2, n + 1, n, n - 1).lower >= 7


@pytest.mark.parametrize("q", [2, 3])
def test_no_lower_bound_falls_as_the_space_grows(q):
    def lower(m, n, rho):
        return rm.covering_bounds(q, m, n, rho).lower

    for m, shorter, short in product((8, 16, 17), range(3), range(1, 4)):
        n, rho = m - shorter, m - shorter - short
        assert min(lower(m + 1, n, rho), lower(m, n + 1, rho), lower(m, n, rho - 1)) >= lower(m, n, rho)
        assert lower(m + 1, n + 1, rho + 1) >= min(lower(m, n, rho), (m + 1) * (q - 1) + 1)


def test_a_linear_record_carries_on_past_the_grid():
    for n in (5, 10, 15, 20, 105):
        assert rm.linear_covering_bounds(2, 5, n, 2).upper <= 2 + 3 * (n - 5) // 5


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this cap")
def test_the_corners_of_the_limits_answer_under_a_memory_cap():
    program = """
import resource
resource.setrlimit(resource.RLIMIT_DATA, (500 << 20, 500 << 20))
import rankmetric as rm
for cell in [(2, 512, 512, 100), (2, 1024, 1024, 1), (2, 1024, 1024, 700), (2, 1024, 1024, 1023),
             (2, 2048, 512, 256), (2, 2, 2048, 1), (16, 512, 512, 200), (2**1023, 32, 32, 20)]:
    for bounds in (rm.covering_bounds, rm.linear_covering_bounds):
        best = bounds(*cell)
        assert 1 <= best.lower <= best.upper and best.explain()
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_log2_is_rounded_outwards(capsys):
    assert main(["bounds", "3", "9", "7", "4", "--log2", "--format", "json"]) == 0
    for row in json.loads(capsys.readouterr().out)["bounds"]:
        excess = (row["log2"] - math.log2(row["value"])) * (1 if row["side"] == "upper" else -1)
        assert 0 <= excess < 0.001
    assert main(["bounds", "2", "4", "4", "1", "--log2"]) == 0
    assert "<= log2 K_R(2^4, 4, 1) <= 9.000" in capsys.readouterr().out
    assert main(["bounds", "2", "4", "4", "1", "--log2", "--linear"]) == 2
