"""``rankmetric search --method partition``."""

import argparse

from rankmetric.cli._search._proof_files import held_bound, keep_proof
from rankmetric.known import covering_bounds


def run(args: argparse.Namespace) -> int:
    from rankmetric.codes.files import claimed
    from rankmetric.search.partition import partition_proof

    if args.linear or args.size is not None:
        raise ValueError(
            "the partition method takes no --linear, --size or --dimension: it finds its best bound"
        )
    budget = {} if args.time is None else {"time": args.time}
    cell = args.q, args.m, args.n, args.rho
    with claimed(args.output, "proof"):
        held_bound(args.output, *cell, linear=False)
        proof, known = partition_proof(*cell, **budget), covering_bounds(*cell)
        print(
            f"{known.cell} >= {proof['lower']}, checked exactly; the best known lower bound is {known.lower}"
        )
        if args.output:
            keep_proof(args.output, proof, separators=(",", ":"))
    return 0
