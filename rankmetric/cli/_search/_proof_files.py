"""Writing a proof record over a file: only a weaker proof for the same cell may go."""

import json
import sys
from pathlib import Path
from typing import Any

from rankmetric.known.shared import read_record

_CLAIM = ("q", "m", "n", "rho", "linear")


def held_bound(path: str | None, q: int, m: int, n: int, rho: int, linear: bool) -> int:
    """Return the lower bound that the proof in a file states, or 0. A proof for another cell is refused."""
    from rankmetric.codes.files import ADVICE, has_content

    if path is None or not has_content(path):
        return 0
    record = read_record(Path(path))
    held = record.cell
    sides = {(m, n)} if linear else {(m, n), (n, m)}
    if (held.q, held.rho, held.linear) != (q, rho, linear) or (held.m, held.n) not in sides:
        raise ValueError(f"{path} holds a proof for another cell, {held}; {ADVICE}")
    return record.value


def keep_proof(path: str, proof: dict[str, Any], **layout: Any) -> None:
    """Write a proof, unless the file states as much already. The caller holds the claim on the path."""
    from rankmetric.codes.files import write_atomically

    held = held_bound(path, *(proof[key] for key in _CLAIM))
    if held >= proof["lower"]:
        print(f"{path} is left as it is: it states the bound {held}", file=sys.stderr)
    else:
        write_atomically(path, [json.dumps(proof, **layout)], "proof")
