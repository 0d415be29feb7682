"""``rankmetric code``."""

import argparse
from pathlib import Path

from rankmetric._integers import short_form
from rankmetric.cli._options import add_cell, add_linear
from rankmetric.codes.files import SUFFIXES, claimed, held_code, replace_code
from rankmetric.known.shared import best_bounds, build, checked_cell, constructive_reason

EXAMPLES = [
    "rankmetric code 2 4 4 2 -o code.json",
    "rankmetric code 2 7 7 3 --linear -o linear.json",
    "rankmetric code 2 4 3 2 -o code.skip",
]


def configure(parser: argparse.ArgumentParser) -> None:
    add_cell(parser)
    add_linear(parser)
    parser.add_argument(
        "-o", "--output", metavar="FILE", required=True, help="JSON, unless it ends in .skip, .csv or .txt"
    )


def run(args: argparse.Namespace) -> int:
    cell = checked_cell(args.q, args.m, args.n, args.rho, args.linear)
    is_text = SUFFIXES.get(Path(args.output).suffix.lower(), "json") != "json"
    with claimed(args.output, "code"):
        held_code(args.output, cell.q, cell.m, cell.n)
        reason = constructive_reason(cell, in_full=is_text)
        code = build(reason)
        replace_code(args.output, code, cell.rho)
    size = short_form(code.size, cell.q, "upper")
    print(f"{args.output}: {code}; size {size}, covering radius at most {cell.rho}")
    print("\n".join(reason.lines()))
    best = best_bounds(cell, "all").upper_reason
    if is_text and (noted := constructive_reason(cell)).beats(reason):
        print(f"A smaller code has too many words for this form; a .json file can hold it: {noted}")
    elif best.beats(reason):
        print(f"A smaller code exists, but its proof builds none: {best}")
    return 0
