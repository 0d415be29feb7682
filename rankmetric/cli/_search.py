"""``rankmetric search``: look for a covering code, or prove that none exists."""

import argparse
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rankmetric._arguments import as_field_order, as_integer
from rankmetric.cli import _exhaustive, _partition
from rankmetric.cli._options import add_cell
from rankmetric.cli._status import INTERRUPTED

EXAMPLES = [
    "rankmetric search 2 5 4 2 --time 60 -o code.json",
    "rankmetric search 2 7 7 4 --linear --dimension 2 -o linear.json",
    "rankmetric search 2 6 6 3 --time 3600 --scheduler tcp://127.0.0.1:8786 -o code.json",
    "rankmetric search 2 4 3 2 --method exhaustive --size 5",
]
NOT_FOUND = 1
CONNECT_SECONDS = 10
_PROVERS = {"exhaustive": _exhaustive, "partition": _partition}
_HEURISTIC_OPTIONS = ("seed", "trials", "first_trial", "workers", "scheduler")


def configure(parser: argparse.ArgumentParser) -> None:
    add_cell(parser)
    option = parser.add_argument
    option(
        "--method",
        default="auto",
        help="auto (default), greedy, local, linear, additive, cosets, orbits or subfield to find codes; "
        "exhaustive or partition to prove lower bounds",
    )
    option("--linear", action="store_true", help="keep to codes that are linear over GF(q^m)")
    target = parser.add_mutually_exclusive_group()
    target.add_argument("--size", type=int, metavar="K", help="look only for at most K words, and stop there")
    target.add_argument(
        "--dimension", type=int, metavar="k", help="the same for a linear code of dimension k"
    )
    option(
        "--time",
        type=float,
        metavar="SECONDS",
        help="time budget (default 10, except with --trials or a proof)",
    )
    option("--seed", type=int, help="fixes the sequence of trials (default 0)")
    option("--trials", type=int, metavar="N", help="stop after N trials")
    option("--first-trial", type=int, metavar="I", help="start at trial I, as a record's options give it")
    place = parser.add_mutually_exclusive_group()
    place.add_argument(
        "--workers", type=int, metavar="N", help="local processes (default: one for each core)"
    )
    place.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    option("-o", "--output", metavar="FILE", help="JSON file for the best code; if it exists, go on from it")
    _exhaustive.add_options(parser)


@contextmanager
def _workers(args: argparse.Namespace) -> Iterator[dict[str, Any]]:
    if args.scheduler is None:
        yield {"workers": args.workers}
        return
    try:
        from distributed import Client
    except ImportError:
        raise ImportError("--scheduler needs Dask: pip install 'rankmetric[dask]'") from None
    if not args.scheduler.strip():
        raise ValueError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    with Client(args.scheduler, timeout=CONNECT_SECONDS, set_as_default=False) as client:
        threads = sum(client.nthreads().values())
        if not threads:
            print("the cluster has no workers yet", file=sys.stderr)
        yield {"executor": client.get_executor(pure=False), "workers": max(1, threads)}


def run(args: argparse.Namespace) -> int:
    args.linear = args.linear or args.dimension is not None
    if args.proof is not None and args.method != "exhaustive":
        raise ValueError("--proof applies only to the exhaustive method")
    if args.method in _PROVERS:
        for name in _HEURISTIC_OPTIONS:
            if getattr(args, name) is not None:
                raise ValueError(f"--{name.replace('_', '-')} does not apply to the {args.method} method")
        return _PROVERS[args.method].run(args)
    from rankmetric.search import find_covering_code

    size = args.size
    if args.dimension is not None:
        dimension = min(as_integer(args.dimension, "the dimension", 0), as_integer(args.n, "n", 1))
        size = as_field_order(args.q) ** (as_integer(args.m, "m", 1) * dimension)
    with _workers(args) as place:
        result = find_covering_code(
            *(args.q, args.m, args.n, args.rho),
            method=args.method,
            linear=args.linear,
            size=size,
            time=args.time,
            seed=args.seed or 0,
            trials=args.trials,
            first_trial=args.first_trial,
            output=args.output,
            progress=True,
            **place,
        )
    print(result)
    if result.code is not None:
        print(f"size {result.code.size}")
        if args.output is None:
            print("generators", json.dumps(result.code.generators))
            print("translates", json.dumps(result.code.translates))
    if result.stopped == "interrupted":
        print(
            "interrupted" + (": the same command goes on from here" if args.output else ""), file=sys.stderr
        )
        return INTERRUPTED
    if result.code is None or (size is not None and result.code.size > size):
        print("the target was not reached, which does not show that no such code exists", file=sys.stderr)
        return NOT_FOUND
    return 0
