"""``rankmetric bounds``."""

import argparse

from rankmetric.cli._options import add_cell, add_format, add_linear, add_sources, show
from rankmetric.known.shared import best_bounds, checked_cell
from rankmetric.report.shared import cell_sheet

EXAMPLES = [
    "rankmetric bounds 2 4 4 2 --explain",
    "rankmetric bounds 2 5 5 2 --linear",
    "rankmetric bounds 2 127 127 40 --format json",
    "rankmetric bounds 2 181 537 16 --log2",
]


def configure(parser: argparse.ArgumentParser) -> None:
    add_cell(parser)
    add_linear(parser)
    parser.add_argument(
        "--explain", action="store_true", help="show the chain of reasons behind the best bounds"
    )
    parser.add_argument("--log2", action="store_true", help="print log2 of each size, rounded outwards")
    add_sources(parser)
    add_format(parser)


def run(args: argparse.Namespace) -> int:
    best = best_bounds(checked_cell(args.q, args.m, args.n, args.rho, args.linear), args.sources)
    show(cell_sheet(best, args.explain, args.log2), args)
    return 0
