"""``rankmetric search --method exhaustive``: find a code or prove that none exists."""

import argparse
import json
import os
import sys
from itertools import count
from typing import TYPE_CHECKING

from rankmetric._arguments import LimitError
from rankmetric._integers import digits
from rankmetric.cli._search._proof_files import held_bound, keep_proof

if TYPE_CHECKING:
    from rankmetric.codes import Code
    from rankmetric.search.proofs import Decision

UNDECIDED = 1


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--proof",
        metavar="FILE",
        help="with --method exhaustive: JSON file for the record of an impossible target",
    )
    parser.add_argument(
        "--state",
        metavar="FILE",
        help="with --method exhaustive: where to note the progress, so that the same command goes on "
        "(default: beside the proof or the output)",
    )


def print_words(code: "Code") -> None:
    """Print a code that no file holds."""
    print("generators", json.dumps(code.generators))
    print("translates", json.dumps(code.translates))


def _state_path(args: argparse.Namespace) -> str | None:
    from rankmetric.codes.files import is_stream

    files = [name for name in (args.proof, args.output) if name is not None and not is_stream(name)]
    return args.state or (f"{files[0]}.exhaustive.state" if files else None)


def _check_files(args: argparse.Namespace) -> None:
    """Refuse before the search what would fail, or destroy a file, after it."""
    from rankmetric.codes import LinearCode
    from rankmetric.codes.files import ADVICE, check_held_radius, held_code

    held_bound(args.proof, args.q, args.m, args.n, args.rho, args.linear)
    if args.output is not None and (code := held_code(args.output, args.q, args.m, args.n)) is not None:
        if args.linear and not isinstance(code, LinearCode):
            raise ValueError(f"{args.output} holds a code that is not given as linear; {ADVICE}")
        check_held_radius(args.output, code, args.rho)


def _keep_code(args: argparse.Namespace, code: "Code") -> None:
    from rankmetric.codes.files import held_code, replace_code

    if args.output is None:
        print_words(code)
    elif (held := held_code(args.output, args.q, args.m, args.n)) is not None and held.size <= code.size:
        print_words(code)
        print(f"{args.output} is left as it is: its code has {digits(held.size)} words", file=sys.stderr)
    else:
        try:
            replace_code(args.output, code, args.rho)
        except (OSError, ValueError):
            print_words(code)
            raise


def _decide(args: argparse.Namespace, target: int, seconds: float | None) -> "Decision":
    from rankmetric.search.proofs import exhaustive_search, proof_record

    size, dimension = (None, target) if args.linear else (target, None)
    decision = exhaustive_search(
        *(args.q, args.m, args.n, args.rho),
        size=size,
        dimension=dimension,
        time=seconds,
        progress=True,
        state=_state_path(args),
    )
    print(decision, flush=True)
    if decision.status == "impossible" and args.proof is not None:
        keep_proof(args.proof, proof_record(decision), indent=1)
    if decision.code is not None:
        _keep_code(args, decision.code)
    if decision.status == "out of time" and _state_path(args):
        print("the same command goes on from here", file=sys.stderr)
    return decision


def _work_upwards(args: argparse.Namespace) -> int:
    from rankmetric._jit import working_seconds
    from rankmetric.known import covering_bounds, linear_covering_bounds

    known = (linear_covering_bounds if args.linear else covering_bounds)(args.q, args.m, args.n, args.rho)
    noun, start = "dimension" if args.linear else "size", working_seconds()
    print(f"the least {noun} is known to lie between {known.lower} and {known.upper}", file=sys.stderr)
    for target in count(known.lower):
        seconds = args.time
        if seconds is not None and target > known.lower:
            seconds = max(0, seconds - (working_seconds() - start))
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


def _search(args: argparse.Namespace) -> int:
    target = args.dimension if args.linear else args.size
    if target is None:
        return _work_upwards(args)
    return UNDECIDED if _decide(args, target, args.time).status == "out of time" else 0


def run(args: argparse.Namespace) -> int:
    from rankmetric.codes.files import claimed, has_content

    if args.linear and args.size is not None:
        raise ValueError("with --linear the exhaustive method takes --dimension, not --size")
    state = _state_path(args)
    names = [os.path.realpath(name) for name in (args.output, args.proof, state) if name is not None]
    if len(set(names)) < len(names):
        raise ValueError("--output, --proof and --state must name different files")
    with claimed(args.output, "code"), claimed(args.proof, "proof"), claimed(state, "search state"):
        _check_files(args)
        status = _search(args)
        if not status and args.state is None and state and has_content(state):
            os.remove(state)
    return status
