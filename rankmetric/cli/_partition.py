"""``rankmetric search --method partition``."""

import argparse
import json

from rankmetric.codes.files import write_atomically
from rankmetric.known import covering_bounds


def run(args: argparse.Namespace) -> int:
    from rankmetric.search.partition import partition_proof

    if args.linear or args.size is not None:
        raise ValueError(
            "the partition method takes no --linear, --size or --dimension: it finds its best bound"
        )
    budget = {} if args.time is None else {"time": args.time}
    proof = partition_proof(args.q, args.m, args.n, args.rho, **budget)
    known = covering_bounds(args.q, args.m, args.n, args.rho)
    print(f"{known.cell} >= {proof['lower']}, checked exactly; the best known lower bound is {known.lower}")
    if args.output:
        write_atomically(args.output, [json.dumps(proof, separators=(",", ":"))])
    return 0
