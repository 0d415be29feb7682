"""An exhaustive search that is cut again and again ends as one that is never cut."""

import json
from itertools import count

import pytest

from rankmetric.cli import main
from rankmetric.search import exhaustive_search
from rankmetric.search.proofs._ledger import Ledger
from rankmetric.search.proofs._run import OutOfTimeError, Run


def cut_after(ticks, error, monkeypatch):
    """Stop each run at so many ticks of new work."""

    def tick(run, activity=None):
        run.ticks = getattr(run, "ticks", 0) + (not run._is_catching_up)
        if run.ticks > ticks:
            raise error

    monkeypatch.setattr(Run, "tick", tick)


@pytest.mark.parametrize(
    ("cell", "target"),
    [
        ((4, 2, 2, 1), {"size": 6}),
        ((3, 2, 2, 1), {"size": 5}),
        ((2, 4, 3, 2), {"size": 5}),
        ((2, 4, 4, 3), {"size": 4}),
        ((2, 6, 5, 3), {"dimension": 1}),
        ((2, 6, 6, 4), {"dimension": 1}),
    ],
)
def test_a_search_in_parts_equals_the_whole(cell, target, tmp_path, monkeypatch):
    ticks = count()
    monkeypatch.setattr(Run, "tick", lambda *_: next(ticks))
    whole = exhaustive_search(*cell, **target)
    cut_after(2 * next(ticks) // 5, OutOfTimeError, monkeypatch)
    for parts in count(1):
        decision = exhaustive_search(*cell, **target, state=tmp_path / "state")
        assert parts < 9
        if decision.status != "out of time":
            break
    assert parts > 1 and decision == whole


def test_each_item_is_worked_on_once_and_other_items_are_noticed(tmp_path):
    worked = []

    def work(item):
        if item == 3 and 3 not in worked:
            worked.append(item)
            raise KeyboardInterrupt
        worked.append(item)
        return [(item,)] * (item % 2)

    def loop(items):
        ledger = Ledger(tmp_path / "state", (2, 2, 2, 1))
        with ledger.held():
            return list(Run(ledger=ledger).each("loop", items, work))

    with pytest.raises(KeyboardInterrupt):
        loop(range(6))
    assert loop(range(6)) == [(1,), (3,), (5,)] and worked == [0, 1, 2, 3, 3, 4, 5]
    for other in (range(1, 9), range(5)):
        with pytest.raises(ValueError, match="does not match"):
            loop(other)


def test_the_command_goes_on_after_ctrl_c_and_believes_no_other_state(tmp_path, monkeypatch, capsys):
    proof, state = tmp_path / "proof.json", tmp_path / "proof.json.exhaustive.state"
    words = ["2", "2", "1", "--method", "exhaustive", "--size", "6", "--proof", str(proof)]
    with monkeypatch.context() as patch:
        cut_after(30, KeyboardInterrupt, patch)
        assert main(["search", "4", *words]) == 130
    assert main(["search", "3", *words]) == 2 and "another cell" in capsys.readouterr().err
    intact = state.read_text()
    state.write_text(json.dumps(json.loads(intact) | {"notes": {}}))
    assert main(["search", "4", *words]) == 2 and "not the intact state" in capsys.readouterr().err
    state.write_text(intact)
    assert main(["search", "4", *words]) == 0 and "going on after" in capsys.readouterr().err
    assert json.loads(proof.read_text())["lower"] == 7 and list(tmp_path.iterdir()) == [proof]
