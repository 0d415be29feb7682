"""The public search, its records and its command."""

import json
from itertools import combinations, count, product
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import rankmetric as rm
from rankmetric.cli import main
from rankmetric.search import check_proof, exhaustive_search
from rankmetric.search.proofs import _linear, _run

RECORDS = sorted((Path(rm.__file__).parent / "known" / "records" / "proofs").glob("*.json"))
RECORD = {"format": "rankmetric-proof/1", "method": "exhaustive", "linear": False}
RECORD |= {"q": 2, "m": 3, "n": 3, "rho": 2, "lower": 4}


def least(cell, target):
    decisions = (exhaustive_search(*cell, **{target: value}) for value in count())
    return next(decision for decision in decisions if decision.status != "impossible")


@pytest.mark.parametrize(
    "cell", [(2, 2, 2, 1), (2, 3, 2, 1), (2, 2, 3, 1), (3, 2, 2, 1), (2, 2, 2, 0), (2, 1, 3, 1)]
)
def test_the_least_size_is_that_of_an_integer_program(cell):
    q, m, n, rho = cell
    space, vectors = rm.RankSpace(q, m, n), list(product(range(q**m), repeat=n))
    near = space.ranks(np.array([[space.subtract(x, y) for x in vectors] for y in vectors])) <= rho
    ones = np.ones(len(vectors))
    zero_is_a_word = (np.eye(1, len(vectors))[0], ones)
    program = milp(ones, constraints=LinearConstraint(near, lb=1), integrality=ones, bounds=zero_is_a_word)
    decision = least(cell, "size")
    assert decision.size == decision.code.size == round(program.fun)
    assert decision.code.space == space
    assert decision.code.covering_radius() == rho


@pytest.mark.parametrize(
    ("cell", "size"), [((2, 3, 3, 2), 4), ((2, 4, 3, 2), 6), ((2, 3, 4, 2), 6), ((2, 4, 4, 3), 5)]
)
def test_known_codes_are_found_and_none_smaller(cell, size):
    decision = least(cell, "size")
    assert (decision.status, decision.code.size, decision.code.covering_radius()) == ("found", size, cell[3])


@pytest.mark.parametrize(
    "cell", [(2, 3, 3, 1), (2, 4, 4, 2), (2, 2, 3, 1), (2, 2, 4, 1), (2, 3, 4, 2), (3, 2, 3, 1), (4, 2, 3, 1)]
)
def test_the_least_dimension_is_that_of_trying_every_code(cell):
    q, m, n, rho = cell
    space, decision = rm.RankSpace(q, m, n), least(cell, "dimension")
    assert decision.code.dimension == decision.dimension
    assert decision.code.covering_radius() <= rho
    k = decision.dimension - 1
    # Up to the order of the coordinates, a code has a generator matrix [I | P].
    for rest in combinations(product(range(q**m), repeat=n - k), k):
        if k:
            rows = [[*unit, *tail] for unit, tail in zip(np.eye(k, dtype=int).tolist(), rest, strict=True)]
            assert not rm.LinearCode(space, rows).covers(rho)


@pytest.mark.parametrize(("cell", "k"), [((2, 5, 5, 3), 1), ((2, 5, 5, 2), 2), ((2, 7, 7, 5), 1)])
def test_known_linear_codes_are_found(cell, k):
    code = exhaustive_search(*cell, dimension=k).code
    assert (code.dimension, code.covering_radius()) == (k, cell[3])


def test_the_exact_check_decides_when_sampling_finds_nothing(monkeypatch):
    monkeypatch.setattr(_linear, "SAMPLED_RANKS", 0)
    monkeypatch.setattr(_linear, "MORE_SAMPLED_RANKS", 0)
    assert exhaustive_search(2, 6, 5, 3, dimension=1).status == "impossible"
    monkeypatch.setattr(rm.codes.Code, "covering_cost", lambda *_: 10**30)
    assert exhaustive_search(2, 6, 5, 3, dimension=1, time=1000).status == "out of time"


def test_a_false_hole_is_noticed(monkeypatch):
    monkeypatch.setattr(_linear, "_sample_hole", lambda *_: np.array([1, 0, 0, 0]))
    with pytest.raises(RuntimeError, match="a hole is far from every codeword"):
        exhaustive_search(2, 4, 4, 2, dimension=1)


@pytest.mark.parametrize(
    ("cell", "target"),
    [((2, 4, 3, 2), {"size": 6}), ((2, 4, 4, 3), {"size": 5}), ((2, 5, 5, 3), {"dimension": 1})],
)
def test_out_of_time_at_any_moment_is_never_impossible(monkeypatch, cell, target):
    monkeypatch.setattr(_run, "working_seconds", count().__next__)
    statuses = {exhaustive_search(*cell, **target, time=ticks).status for ticks in (0, 1, 3, 9, 27, 10**9)}
    assert statuses == {"out of time", "found"}


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((6, 2, 2, 1), {"size": 2}, "prime power"),
        ((2, 0, 2, 1), {"size": 2}, "m must be at least 1"),
        ((2, 2, 2, 1), {}, "exactly one"),
        ((2, 2, 2, 1), {"size": 2, "dimension": 1}, "exactly one"),
        ((2, 2, 2, 1), {"size": 2.5}, "must be an integer"),
        ((2, 2, 2, 1), {"size": 2, "time": float("nan")}, "seconds"),
        ((2, 6, 6, 4), {"size": 20}, r"2\^36 points; the limit"),
        ((2, 7, 7, 6), {"size": 8}, "points; the limit"),
        ((2, 4, 3, 1), {"size": 50}, "give a time limit"),
        ((2, 8, 8, 3), {"dimension": 4}, r"2\^32 words"),
        ((2, 10**6, 10**6, 3), {"size": 4}, "the limit"),
    ],
)
def test_bad_and_hopeless_requests_are_refused(arguments, options, message):
    with pytest.raises(ValueError, match=message):
        exhaustive_search(*arguments, **options)


@pytest.mark.parametrize("path", RECORDS, ids=lambda path: path.stem)
def test_a_shipped_record_is_named_for_its_claim_and_holds_if_cheap(path):
    record = json.loads(path.read_text())
    assert path.stem == "q{q}_m{m}_n{n}_rho{rho}".format(**record) + "_linear" * record["linear"]
    if record["check_seconds"] <= 0.5:
        check_proof(record)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lower": 5}, "lower bound 5 is false"),
        ({"rho": 3}, "lower bound 4 is false"),
        ({"linear": True}, "lower bound 4 is false"),
        ({"m": 5, "n": 5, "rho": 3, "linear": True, "lower": 2}, "lower bound 2 is false"),
        ({"m": 5, "n": 5, "rho": 3, "lower": 20}, "limit"),
        ({"lower": "4"}, "lower must be an integer"),
        ({"linear": "no"}, "true or false"),
        ({"format": "rankmetric-proof/2"}, "format"),
        ({"method": "trust"}, "method"),
    ],
)
def test_a_changed_record_fails(change, message):
    with pytest.raises(ValueError, match=message):
        check_proof(RECORD | change)


@pytest.mark.parametrize("key", RECORD)
def test_a_record_needs_each_key(key):
    with pytest.raises(ValueError, match=f"has no '{key}'"):
        check_proof({name: value for name, value in RECORD.items() if name != key})


def command(capsys, line, *paths):
    status = main(["search", "--method", "exhaustive", *line.split(), *map(str, paths)])
    return status, *capsys.readouterr()


def test_the_command_writes_a_proof_or_a_code_and_mixes_up_neither(capsys, tmp_path):
    proof, code = tmp_path / "proof.json", tmp_path / "code.json"
    status, out, _ = command(capsys, "2 4 3 2 --size 5 --proof", proof, "-o", code)
    assert (status, out.split(":")[0], code.exists()) == (0, "impossible", False)
    assert json.loads(proof.read_text())["lower"] == 6
    check_proof(json.loads(proof.read_text()))
    status, out, _ = command(capsys, "2 4 3 2 -o", code)
    assert (status, out.splitlines()[-1]) == (0, "the least size is 6")
    assert rm.load_code(code).covering_radius() == 2
    for path, cause in ((proof, "holds a proof"), (tmp_path / "missing" / "code.json", "No such file")):
        status, out, error = command(capsys, "2 4 3 2 -o", path)
        assert (status, out) == (2, "")
        assert cause in error


def test_the_command_works_upwards_from_the_known_bound(capsys):
    status, out, _ = command(capsys, "3 2 2 1")
    assert (status, out.splitlines()[-1]) == (0, "the least size is 5")
    status, out, _ = command(capsys, "5 4 4 2 --linear")
    assert [line.split(":")[0] for line in out.splitlines()[:2]] == ["impossible", "found"]


def test_the_command_exits_1_when_undecided(capsys):
    status, out, _ = command(capsys, "2 4 4 2 --size 15 --time 0")
    assert (status, out.split(":")[0]) == (1, "out of time")
