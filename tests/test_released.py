"""What worked with a release keeps working: its names, arguments and flags, and the files that it stored."""

import argparse
import dataclasses
import functools
import inspect
import json
import pickle
import re
import shutil
from pathlib import Path

import pytest
import sympy

import rankmetric as rm
from rankmetric.cli._main import build_parser

RELEASE = Path(__file__).parent / "data/released/a71912a"
SURFACE = (RELEASE / "surface.txt").read_text(encoding="utf-8").splitlines()
EXPECTED = json.loads((RELEASE / "expected.json").read_text(encoding="utf-8"))
CELL = {rm.q: 2, rm.m: 4, rm.n: 4, rm.rho: 2, rm.symbolic.d: 2}


def stored(name):
    return pickle.loads((RELEASE / name).read_bytes())


def resolve(path):
    *owners, name = path.split(".")[1:]
    owner = functools.reduce(getattr, owners, rm)
    if dataclasses.is_dataclass(owner) and name in owner.__dataclass_fields__:
        return owner.__dataclass_fields__[name]
    return getattr(owner, name)


def parameters(path):
    return list(inspect.signature(resolve(path)).parameters.values())


def released_arguments():
    arguments = {}
    for line in SURFACE:
        if found := re.fullmatch(r"([\w.]+)\((\w+)(?: at (\d+))?\)", line):
            arguments.setdefault(found[1], {})[found[2]] = found[3] and int(found[3])
    return arguments


def test_every_name_is_there():
    names = [line for line in SURFACE if re.fullmatch(r"[\w.]+", line)]
    assert len(names) == 333
    for name in names:
        resolve(name)


def test_every_argument_keeps_its_name_and_place_and_no_other_is_required():
    for path, released in released_arguments().items():
        current = parameters(path)
        for name, place in released.items():
            (parameter,) = (each for each in current if each.name == name)
            assert parameter.kind is not parameter.POSITIONAL_ONLY, (path, name)
            if place is not None:
                assert current[place] == parameter, (path, name)
                assert parameter.kind is parameter.POSITIONAL_OR_KEYWORD, (path, name)
        named = (each for each in current if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL))
        assert {each.name for each in named if each.default is each.empty} <= {"self", *released}, path


def subcommands(parser):
    return next((a.choices for a in parser._actions if isinstance(a, argparse._SubParsersAction)), {})


def flags_of(parser):
    return set(parser._option_string_actions).union(*map(flags_of, subcommands(parser).values()))


def test_every_flag_is_there():
    commands = subcommands(build_parser())
    flags = [line.split() for line in SURFACE if " --" in line]
    assert len(flags) == 56
    for command, flag in flags:
        assert flag in flags_of(commands[command]), (command, flag)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_code_file_opens(name):
    code = rm.load_code(RELEASE / name)
    assert {"size": code.size, "covering_radius": code.covering_radius()} == EXPECTED[name]


@pytest.mark.parametrize("name", ["partition-proof.json", "exhaustive-proof.json"])
def test_a_proof_checks_and_a_stronger_claim_does_not(name):
    record = json.loads((RELEASE / name).read_text(encoding="utf-8"))
    rm.search.check_proof(record)
    with pytest.raises(ValueError):
        rm.search.check_proof(record | {"lower": 5 if record["method"] == "exhaustive" else 65})


def test_a_search_goes_on_where_it_stopped(tmp_path):
    for name in ("search.json", "search.json.state"):
        shutil.copyfile(RELEASE / name, tmp_path / name)
    result = rm.search.find_covering_code(
        2, 4, 4, 1, seed=1, trials=1, workers=1, output=tmp_path / "search.json"
    )
    assert result.next_trial == 4
    assert result.code.size <= 766


def test_pickled_expressions_are_whole():
    objects = stored("objects.pickle")
    assert len(objects["expressions"]) == 28
    for name, expr in objects["expressions"].items():
        bound = rm.bounds.catalog[name]
        if bound.source == "paper":
            assert expr == bound.expr, name
        elif bound.applies(2, 4, 4, 2):
            assert expr.subs(CELL) == bound(2, 4, 4, 2), name
    assert rm.ball_volume(rm.q, rm.m, rm.n, rm.rho) in objects["functions"]
    assert objects["bound"] is rm.bounds.excess
    assert (objects["best"].lower, objects["best"].upper) == (15, 16)
    assert str(objects["best"]) == "15 <= K_R(2^4, 4, 2) <= 16"
    assert str(objects["volume"]).startswith("2270824638252786886")
    assert repr(objects["verdict"]) == "Proved for q > 1"


def test_pickled_codes_are_whole():
    objects = stored("objects.pickle")
    assert objects["space"] == rm.RankSpace(2, 5, 5)
    for name, code in objects["codes"].items():
        assert code == rm.load_code(RELEASE / f"{name}.json")
        assert code.covering_radius() == EXPECTED[f"{name}.json"]["covering_radius"]


def test_other_pickled_results_are_whole():
    objects = stored("more-objects.pickle")
    assert all(map(repr, objects.values()))
    assert objects["long_mrd"] == rm.codes.mrd_code(rm.RankSpace(2, 2, 4), 2)
    assert objects["transposed_mrd"].minimum_distance() == 2
    assert objects["embedding"].covers(1) and objects["redundancy"].covers(1)
    assert objects["gabidulin"].decode([1, 2, 5]) == rm.GabidulinCode(rm.RankSpace(2, 3, 3), 1).decode(
        [1, 2, 5]
    )
    assert objects["optimum"] == (4096, ((4, 1), (1, 1)))
    assert objects["long"] == 2 ** (60 * 57)
    assert objects["general"].upper == rm.q**rm.n
    assert objects["refuted"].status == "refuted"
    assert objects["formula"].expr == rm.bounds.excess.expr
    assert sympy.expand(objects["rate"].expr - (1 - rm.r) * (1 - rm.b * rm.r)) == 0
    assert objects["sheet"].render("csv")
    assert objects["function"] is rm.qbinomial and objects["verb"] is rm.closed_form


@pytest.mark.parametrize("name", ["objects.pickle", "more-objects.pickle"])
def test_a_pickle_made_now_names_no_private_file(name):
    for key, value in stored(name).items():
        # Python itself names a bare function or class by the file that defines it.
        if key not in ("function", "verb"):
            data = pickle.dumps(value)
            assert not re.findall(rb"rankmetric[\w.]*[.:]_\w+", data), key
            assert repr(pickle.loads(data)) == repr(value), key


def test_every_bound_pickles_by_faces():
    for bound in rm.bounds.catalog.values():
        data = pickle.dumps((bound, bound.expr, bound.conditions))
        assert not re.findall(rb"rankmetric[\w.]*[.:]_\w+", data), bound.name
        assert pickle.loads(data) == (bound, bound.expr, bound.conditions)
