"""The shipped code records, and that their seeds find them again."""

import json
from importlib.resources import files

import pytest

import rankmetric as rm

FOLDER = files("rankmetric.known") / "records" / "codes"
RECORDS = {path.name.removesuffix(".json"): json.loads(path.read_text()) for path in FOLDER.iterdir()}


@pytest.mark.parametrize("name", sorted(RECORDS))
def test_a_record_is_named_for_its_cell_and_says_how_it_was_found(name):
    content = RECORDS[name]
    record, suffix = content["record"], "_linear" * (content["span"] == "extension")
    assert name == f"q{content['q']}_m{content['m']}_n{content['n']}_rho{record['rho']}{suffix}"
    assert record.keys() >= {"size", "method", "seed", "check_seconds", "check_cost"}
    assert record["size"] == rm.load_code(FOLDER / f"{name}.json").size


@pytest.mark.parametrize(
    "name",
    [
        "q2_m4_n3_rho2",
        "q2_m4_n4_rho2",
        "q2_m6_n5_rho3",
        "q2_m6_n6_rho4_linear",
        "q2_m7_n6_rho3",
        "q3_m5_n4_rho2",
    ],
)
def test_one_trial_finds_a_shipped_code_again(name):
    content = RECORDS[name]
    record = content["record"]
    cell = (content["q"], content["m"], content["n"], record["rho"])
    settings = {"method": record["method"], "seed": record["seed"], **record["options"]}
    result = rm.search.find_covering_code(*cell, trials=1, workers=1, **settings)
    assert result.code == rm.load_code(FOLDER / f"{name}.json")
