import re
from pathlib import Path

import pytest

from rankmetric.report._compare import compared, totals
from rankmetric.report._tables import table_cells

ROOT = Path(__file__).parent.parent
README = (ROOT / "README.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("linear", [False, True])
def test_the_headline_figures_are_current(linear):
    assert "\n".join(f"- {line}" for line in totals(compared(table_cells(linear=linear)))) in README


def test_every_link_leads_to_a_file():
    targets = re.findall(r"\]\((.+?)\)", README)
    assert targets
    assert [target for target in targets if not (ROOT / target).is_file()] == []


def test_ci_runs_the_readmes_test_command():
    (command,) = re.findall(r"^python3 .*/tox$", README, re.MULTILINE)
    assert command in (ROOT / ".ci/run").read_text()
