import csv
import io
import json
import re
import shlex
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import rankmetric as rm
from rankmetric._integers import short_form
from rankmetric.cli import _bounds, _formula, _table, main
from rankmetric.cli._main import COMMANDS
from rankmetric.report._sheet import FORMATS, Sheet


@pytest.fixture
def run(capsys):
    def run(line):
        try:
            status = main(shlex.split(line))
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("option", "count"), [("", 76), ("--linear", 61), ("--q 9 --max-m 3 --sources paper", 7)]
)
def test_json_and_csv_hold_the_cells_of_the_library(run, option, count):
    cells = json.loads(run(f"table {option} --format json")[1])
    rows = list(csv.DictReader(io.StringIO(run(f"table {option} --format csv")[1])))
    assert len(cells) == count
    assert rows == [{key: str(value) for key, value in cell.items()} for cell in cells]
    function = rm.linear_covering_bounds if "linear" in option else rm.covering_bounds
    for cell in cells:
        best = function(cell["q"], cell["m"], cell["n"], cell["rho"], "paper" if "paper" in option else "all")
        for key in ("lower", "upper", "lower_source", "upper_source"):
            assert cell[key] == getattr(best, key)


def test_the_text_table_reads_as_the_papers(run):
    output = run("table --sources paper")[1]
    assert re.search(r"5 +5 +e 34894-2\^17 C +e 233-2879 E +a 9-32 H +b 3-8 C +1\n", output)
    assert "*" not in output
    assert "F greedy search, cited" in output


def test_a_narrow_terminal_splits_the_table_and_loses_nothing():
    sheet = rm.report.bounds_table(sources="paper")
    narrow = sheet.render(width=60)
    assert max(map(len, narrow.splitlines())) <= 60
    assert all(entry.plain in narrow for row in sheet.rows for entry in row[2:] if entry)


def test_compare_lists_the_thirteen_differences_and_the_totals(run):
    _, output, totals = run("table --compare --sources paper --format json")
    cells = json.loads(output)
    assert len(cells) == 13
    assert {"m": 7, "n": 6, "rho": 2, "printed_lower": 42229, "lower": 422285}.items() <= cells[6].items()
    assert "102.9 (107.7 as printed, 102.9 recomputed)" in totals


def test_the_tables_meet_their_aims(run):
    text = run("table --compare")[1] + run("table --compare --linear")[1]
    settled, settled_linear = map(int, re.findall(r"Settled: (\d+)", text))
    tighter, _, uppers = map(int, re.search(r"(\d+) cells \((\d+) lower bounds, (\d+) upper", text).groups())
    assert settled >= 13
    assert settled_linear >= 18
    assert tighter >= 40
    assert uppers >= 20
    assert float(re.search(r"lower\): ([\d.]+)", text)[1]) <= 78


@pytest.mark.parametrize("format", FORMATS)
def test_huge_numbers_are_whole_for_programs_and_short_for_people(run, format):
    status, output, _ = run(f"bounds 2 251 113 8 --explain --format {format}")
    best = rm.covering_bounds(2, 251, 113, 8)
    assert status == 0
    assert (str(best.upper) in output) == (format in ("json", "csv"))
    if format == "json":
        assert json.loads(output, parse_int=str)["lower"] == str(best.lower)


@given(st.integers(1, 10**40), st.sampled_from([2, 3, 4]))
def test_a_shortened_bound_is_still_a_bound(value, q):
    def read(text):
        return q ** int(text.split("^")[1]) if "^" in text else Decimal(text)

    for number in (value, 10 ** len(str(value)) - 1, q ** len(str(value))):
        lower, upper = (read(short_form(number, q, side)) for side in ("lower", "upper"))
        assert lower <= number <= upper <= lower * Decimal("1.00011")


def test_bounds_marks_the_best_on_each_side(run):
    cell = json.loads(run("bounds 2 4 4 1 --sources paper --format json")[1])
    assert {(row["source"], row["value"]) for row in cell["bounds"] if row["best"]} == {
        ("excess", 293),
        ("cited", 722),
    }


def test_text_stays_text_in_latex_and_markdown():
    sheet = Sheet("a_b", ["50%"], [[r"\input{x} | <b>"]], [])
    assert r"\textbackslash{}input\{x\}" in sheet.render("latex")
    assert r"\\input{x} \| \<b\>" in sheet.render("markdown")


@pytest.mark.parametrize("line", [*_bounds.EXAMPLES, *_table.EXAMPLES, *_formula.EXAMPLES])
def test_the_help_examples_run(run, line):
    status, output, _ = run(line.removeprefix("rankmetric ").split(" > ")[0])
    assert status == 0
    assert output.strip()


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help_with_examples(run, command):
    status, output, _ = run(f"{command} --help")
    assert status == 0
    assert f"\n  rankmetric {command}" in output


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bounds 6 3 3 1", "prime power"),
        ("bounds 1 3 3 1", "prime power"),
        ("bounds 2 -3 3 1", "m must be at least 1"),
        ("bounds 2 3 2.5 1", "argument N: invalid int value: '2.5'"),
        ("bounds 2 2000 2000 1", "size limit"),
        ("bounds 2 3 3", "required: RHO"),
        ("table --max-m 99", "cells and would take"),
        ("table --max-m 1", "at least 2"),
        ("table --min-m 9", "past max_m"),
        ("table --q 3 --compare", "prints none"),
        ("table --format html", "invalid choice"),
        ("formula exces", "did you mean 'excess'"),
        ("formula excess q=2.5", "not an integer"),
        ("formula overlap_mrd n=3 rho=2", "needs 2*rho <= n"),
        ("code 2 3 3 1 -o no/such/folder/code.json", "No such file"),
        ("verify no-such-file.json", "No such file"),
        ("tabel", "did you mean 'table'"),
        ("", "required: COMMAND"),
    ],
)
def test_bad_input_exits_with_one_line(run, line, message):
    status, output, error = run(line)
    assert (status, output, error.count("\n")) == (2, "", 1)
    assert message in error
