"""Proof records: a lower bound, as the statement that the search one below it is impossible."""

from collections.abc import Mapping
from typing import Any

from rankmetric._arguments import as_integer
from rankmetric.search.proofs._decide import Decision, exhaustive_search

FORMAT = "rankmetric-proof/1"
METHOD = "exhaustive"
_CELL = ("q", "m", "n", "rho")


def proof_record(decision: Decision) -> dict[str, Any]:
    """Return the record of an impossible target. ``steps`` is there to be read; no check relies on it."""
    if decision.status != "impossible":
        raise ValueError(f"only an impossible target is a proof; this is {decision!r}")
    return {
        "format": FORMAT,
        **{name: getattr(decision, name) for name in _CELL},
        "linear": decision.dimension is not None,
        "lower": (decision.size or decision.dimension or 0) + 1,
        "method": METHOD,
        "check_seconds": round(decision.seconds, 2),
        "steps": list(decision.steps),
    }


def check_proof(record: Mapping[str, Any], progress: bool = False) -> None:
    """Run the search of a record again in full, and raise ``ValueError`` unless it proves the claim."""
    if not isinstance(record, Mapping):
        raise ValueError(f"a proof record is a JSON object, not {type(record).__name__}")
    for key in ("format", "method", "linear", "lower", *_CELL):
        if key not in record:
            raise ValueError(f"the proof record has no {key!r}")
    for key, expected in (("format", FORMAT), ("method", METHOD)):
        if record[key] != expected:
            raise ValueError(f"the {key} of a proof record must be {expected!r}, not {record[key]!r}")
    if not isinstance(record["linear"], bool):
        raise ValueError(f"linear must be true or false, not {record['linear']!r}")
    lower = as_integer(record["lower"], "lower", 1)
    size, dimension = (None, lower - 1) if record["linear"] else (lower - 1, None)
    q, m, n, rho = (record[name] for name in _CELL)
    decision = exhaustive_search(q, m, n, rho, size=size, dimension=dimension, progress=progress)
    if decision.status != "impossible":
        raise ValueError(f"the lower bound {lower} is false; {decision!r}")
