"""``rankmetric search --method exhaustive``: find a code or prove that none exists."""

import argparse
import json
import sys
from itertools import count
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING

from rankmetric._arguments import LimitError

if TYPE_CHECKING:
    from rankmetric.search.proofs import Decision

UNDECIDED = 1


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--proof",
        metavar="FILE",
        help="with --method exhaustive: JSON file for the record of an impossible target",
    )


def _check_files(args: argparse.Namespace) -> None:
    """Refuse before the search what would fail, or destroy a file, after it."""
    paths = [Path(name) for name in (args.output, args.proof) if name is not None]
    for path in paths:
        if path.exists():
            raise ValueError(f"{path} exists; the exhaustive method replaces no file")
        if not path.parent.is_dir():
            raise ValueError(f"there is no directory {path.parent} for {path.name}")
    if len({path.resolve() for path in paths}) < len(paths):
        raise ValueError("--output and --proof must name different files")


def _decide(args: argparse.Namespace, target: int, seconds: float | None) -> "Decision":
    from rankmetric.codes.files import write_atomically
    from rankmetric.search.proofs import exhaustive_search, proof_record

    size, dimension = (None, target) if args.linear else (target, None)
    decision = exhaustive_search(
        args.q, args.m, args.n, args.rho, size=size, dimension=dimension, time=seconds, progress=True
    )
    print(decision, flush=True)
    if decision.status == "impossible" and args.proof is not None:
        write_atomically(args.proof, [json.dumps(proof_record(decision), indent=1)])
    if decision.code is not None and args.output is not None:
        decision.code.save(args.output)
    elif decision.code is not None:
        print("generators", json.dumps(decision.code.generators))
        print("translates", json.dumps(decision.code.translates))
    return decision


def _work_upwards(args: argparse.Namespace) -> int:
    from rankmetric.known import covering_bounds, linear_covering_bounds

    known = (linear_covering_bounds if args.linear else covering_bounds)(args.q, args.m, args.n, args.rho)
    noun, start = "dimension" if args.linear else "size", monotonic()
    print(f"the least {noun} is known to lie between {known.lower} and {known.upper}", file=sys.stderr)
    for target in count(known.lower):
        seconds = args.time
        if seconds is not None and target > known.lower:
            seconds = max(0, seconds - (monotonic() - start))
        try:
            status: str = _decide(args, target, seconds).status
        except LimitError as error:
            if target < known.upper and target == known.lower:
                raise
            print(error, file=sys.stderr)
            status = "past the limits"
        if status != "impossible":
            break
    if status == "found" or target == known.upper:
        print(f"the least {noun} is {target}")
        if status == "found" or args.output is None:
            return 0
        print("no file was written; 'rankmetric code' writes a code that attains it", file=sys.stderr)
    else:
        print(f"the least {noun} is at least {target}")
    return UNDECIDED


def run(args: argparse.Namespace) -> int:
    _check_files(args)
    if args.linear and args.size is not None:
        raise ValueError("with --linear the exhaustive method takes --dimension, not --size")
    target = args.dimension if args.linear else args.size
    if target is None:
        return _work_upwards(args)
    return UNDECIDED if _decide(args, target, args.time).status == "out of time" else 0
