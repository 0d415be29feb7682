"""Partition proofs as records."""

import math
import time as clock
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from rankmetric._arguments import LimitError, as_field_order, as_integer
from rankmetric.bounds import catalog
from rankmetric.bounds.optimisers import MAX_THOROUGH_ENTRIES
from rankmetric.search.partition._check import Checker, Counts, State
from rankmetric.search.partition._solver import OutOfTimeError, Solver

METHOD = "partition"
DEFAULT_SECONDS = 10
#: The solver's floats must tell neighbouring counts apart.
MAX_WORDS = 2**50


def _cell(q: Any, m: Any, n: Any, rho: Any) -> tuple[int, int, int, int]:
    q, m, n = as_field_order(q), as_integer(m, "m", 1), as_integer(n, "n", 1)
    m, n, rho = max(m, n), min(m, n), as_integer(rho, "rho", 0)
    if not 0 < rho < n:
        raise ValueError(f"the partition method needs 0 < rho < min(m, n), not rho = {rho}")
    if m * n > MAX_THOROUGH_ENTRIES:
        raise LimitError(
            f"the matrices have {m * n} entries; the partition method's limit is {MAX_THOROUGH_ENTRIES}"
        )
    return q, m, n, rho


def partition_proof(q: Any, m: Any, n: Any, rho: Any, time: float = DEFAULT_SECONDS) -> dict[str, Any]:
    """Prove a lower bound on K_R by linear programs on the partition of the space by first columns.

    It needs the extra ``solver``. The best bound proved within ``time`` seconds is returned, after its
    dual weights have been checked in exact arithmetic.

    Returns
    -------
    dict
        A proof record, which :func:`check_proof` checks without a solver. ``"lower"`` is the bound.

    Examples
    --------
    >>> import rankmetric as rm
    >>> proof = rm.search.partition_proof(2, 4, 4, 1)
    >>> proof["lower"], rm.covering_bounds(2, 4, 4, 1, sources="paper").lower
    (297, 293)
    """
    cell = _cell(q, m, n, rho)
    if not 0 < time < math.inf:
        raise ValueError(f"time must be a positive number of seconds, not {time}")
    words = catalog["sphere_covering"](*cell) - 2
    if words > MAX_WORDS:
        raise LimitError(
            f"the code has about 2^{words.bit_length()} words; the partition method's limit is 2^50"
        )
    deadline = clock.monotonic() + time
    weights: dict[State, Counts] = {}
    # Shallow searches are quick, and leave a bound in hand when time runs out.
    with suppress(OutOfTimeError, LimitError):
        for depth in range(cell[2] + 1):
            solver, step = Solver(*cell, depth, deadline), 1
            while step:
                if solver.leaves_a_hole(words + step):
                    words, weights, step = words + step, solver.weights, 2 * step
                else:
                    step = int(step > 1)
    checker, start = Checker(*cell, weights), clock.process_time()
    if not checker.leaves_a_hole(words):
        raise RuntimeError(f"the exact check rejects the solver's weights for {words} words at {cell}")
    return {
        "format": "rankmetric-proof/1",
        **dict(zip(("q", "m", "n", "rho"), cell, strict=True)),
        "linear": False,
        "lower": words + 1,
        "method": METHOD,
        "check_seconds": round(clock.process_time() - start, 2),
        "weights": [
            [level, list(counts), list(dual)] for (level, counts), dual in sorted(checker.used.items())
        ],
    }


def check_partition_proof(record: Mapping[str, Any]) -> None:
    """Check the dual weights of a record in exact arithmetic, and raise ``ValueError`` if they fall short."""
    try:
        cell = _cell(*(record[key] for key in ("q", "m", "n", "rho")))
        lower = as_integer(record["lower"], "lower", 1)
        if record["linear"] is not False:
            raise ValueError("a partition proof bounds the size of any code, so linear must be false")
        weights = {
            (as_integer(level, "a level"), _vector(counts, cell[3])): _vector(dual, cell[3])
            for level, counts, dual in record["weights"]
        }
    except KeyError as error:
        raise ValueError(f"the proof record has no {error}") from None
    except TypeError as error:
        raise ValueError(f"the proof record is malformed: {error}") from None
    if not Checker(*cell, weights).leaves_a_hole(lower - 1):
        raise ValueError(f"the weights do not show that {lower - 1} words leave a hole")


def _vector(values: Any, rho: int) -> Counts:
    if len(values) != rho + 1:
        raise ValueError(f"counts and weights have rho + 1 = {rho + 1} entries, unlike {values}")
    return tuple(as_integer(value, "a count or weight", 0) for value in values)
