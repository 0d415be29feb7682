import math
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

import rankmetric as rm
from rankmetric.cli import main
from rankmetric.report import plot_convergence, plot_gaps, plot_rates


@pytest.fixture
def ax():
    return Figure().subplots()


def curve(ax, name):
    [found] = [line for line in ax.lines if name in line.get_label().replace(",", " ").split()]
    return map(np.array, found.get_data())


@pytest.mark.parametrize("b", [0.8, 1, 2])
def test_rates_are_theorem_1_between_the_lower_and_the_upper_bounds(ax, b):
    assert plot_rates(ax, b=b) is ax
    r, rate = curve(ax, "jsl")
    theorem = (1 - r) * (1 - b * r)
    assert np.allclose(rate, theorem) and r[-1] < min(1, 1 / b)
    for line in ax.lines:
        sign = 1 if "upper" in line.get_label() else -1
        assert np.nanmin(sign * (np.array(line.get_ydata()) - theorem)) > -1e-12
    assert not any("axes" in line.get_label() for line in ax.lines)


def test_a_rate_is_drawn_only_where_its_bound_applies(ax):
    r, rate = curve(plot_rates(ax, b="2/3", bounds=rm.bounds.overlap_mrd), "overlap_mrd")
    assert list(np.isnan(rate)) == list(r > 0.5)


def test_the_rate_of_direct_sums_is_near_their_exact_size(ax):
    r, rate = curve(plot_rates(ax, b=0.8, bounds="direct_sum"), "direct_sum")
    assert np.interp(0.5, r, rate) == pytest.approx(
        math.log2(rm.bounds.direct_sum(2, 50, 40, 20)) / 2000, abs=2e-3
    )


@pytest.mark.parametrize(("q", "b", "r"), [(2, 1, 0.5), (3, 2, 0.25), (4, 0.5, 0.5)])
def test_exact_bounds_close_in_on_theorem_1(ax, q, b, r):
    plot_convergence(ax, q=q, b=b, r=r, max_m=20, bounds="jsl_logarithmic, sphere_covering")
    (_, upper), (_, lower) = curve(ax, "jsl_logarithmic"), curve(ax, "sphere_covering")
    limit = (1 - r) * (1 - b * r)
    assert ax.lines[-1].get_ydata()[0] == pytest.approx(limit)
    assert all(lower <= upper) and lower[-1] < limit < upper[-1]
    assert upper[-1] - lower[-1] < (upper[1] - lower[1]) / 3


def test_gaps_add_up_to_the_recomputed_table(ax):
    gaps = plot_gaps(ax, sources="paper").images[0].get_array()
    assert (gaps.count(), round(gaps.sum(), 1), (gaps == 0).sum()) == (56, 102.9, 3)


def test_linear_gaps_show_the_open_cells(ax):
    assert (plot_gaps(ax, linear=True, sources="paper").images[0].get_array() > 0).sum() == 27


@pytest.mark.parametrize(
    ("arguments", "start"),
    [
        ("rates --bounds singleton,gilbert_varshamov -o a.png", b"\x89PNG"),
        ("convergence --max-m 6 --r 0.4 -o a.PDF", b"%PDF"),
        ("gaps --q 3 --max-m 9 --sources paper -o a.svg", b"<?xml"),
    ],
)
def test_the_command_writes_the_format_asked(arguments, start, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["plot", *arguments.split()]) == 0
    [written] = tmp_path.iterdir()
    assert written.read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("rates -o a.txt", "must end in .png, .svg or .pdf"),
        ("rates --bounds jsl -o missing/a.png", "No such file or directory: 'missing"),
        ("rates --b 0 -o a.png", "b must be from"),
        ("rates --b 1e999999999 -o a.png", "b must be a number"),
        ("rates --bounds exces -o a.png", "did you mean 'excess'"),
        ("rates --bounds axes -o a.png", "on no interval of r"),
        ("rates --bounds jsl,singleton -o a.png", "different quantities"),
        ("convergence --b 2 --r 1/2 -o a.png", "r must be below"),
        ("convergence --q 6 -o a.png", "prime power"),
        ("convergence --max-m 100000 -o a.png", "limit"),
        ("gaps --max-m 100 -o a.png", "limit"),
    ],
)
def test_bad_input_gets_one_line_and_no_file(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["plot", *arguments.split()]) == 2
    [error] = capsys.readouterr().err.splitlines()
    assert message in error and not list(tmp_path.iterdir())


def test_without_matplotlib_the_command_says_what_to_install(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert main(["plot", "rates", "-o", str(tmp_path / "a.png")]) == 2
    assert "pip install matplotlib" in capsys.readouterr().err
