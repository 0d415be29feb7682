"""The shipped notebook, and what else a notebook displays, in a real kernel."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).parents[2]
MORE = {
    "table": "rm.report.bounds_table(max_m=3, sources='paper')",
    "text": "print(rm.report.bounds_table(max_m=3, sources='paper').render('text'))",
    "refuted": "rm.symbolic.check_identity(rm.qbinomial(m, 2, q), rm.qbinomial(m, 1, q))",
    "proof": "rm.symbolic.check_identity(Sum(rm.sphere_size(q, 3, m, k), (k, 0, m)), q**(3*m)).explain()",
    "recurrence": "rm.symbolic.find_recurrence(Sum(rm.qbinomial(m, k, q), (k, 0, m)), m)",
}


def shipped():
    return nbformat.read(ROOT / "doc/derivation.ipynb", as_version=4)


@pytest.fixture(scope="module")
def cells():
    notebook = shipped()
    notebook.cells += [nbformat.v4.new_code_cell(code, id=name) for name, code in MORE.items()]
    NotebookClient(
        notebook, timeout=300, coalesce_streams=True, resources={"metadata": {"path": ROOT}}
    ).execute()
    return {cell.id: cell.get("outputs", []) for cell in notebook.cells}


def texts(outputs):
    results = [output for output in outputs if output.get("name") != "stderr"]
    return [output.get("text") or (sorted(output.data), output.data["text/plain"]) for output in results]


def test_the_notebook_gives_the_outputs_that_it_ships_with(cells):
    for cell in shipped().cells:
        assert texts(cells[cell.id]) == texts(cell.get("outputs", []))
    assert any("image/png" in output.get("data", {}) for outputs in cells.values() for output in outputs)


def test_a_table_is_displayed_once_and_its_text_is_whole(cells):
    [shown], [printed] = cells["table"], cells["text"]
    assert "11-16" in shown.data["text/markdown"] and "11-16" in shown.data["text/plain"]
    assert printed.text == shown.data["text/plain"] + "\n"


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("refuted", "Refuted at $m = 1$, $q = 2$: the sides are $0$ and $1$."),
        ("proof", "Proof.\n\n1.  "),
        ("recurrence", "$$\nS(m + 2) - 2 S(m + 1)"),
    ],
)
def test_verdicts_proofs_and_recurrences_are_displayed_as_mathematics(cells, cell, expected):
    [shown] = cells[cell]
    assert expected in shown.data["text/markdown"]
