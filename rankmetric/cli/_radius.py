"""``rankmetric radius``: the size, covering radius and a deepest hole of a code in a file."""

import argparse
import json
import re
from typing import Any

from flint import fmpz

import rankmetric as rm

EXAMPLES = [
    "rankmetric radius code.json",
    "rankmetric radius code.json --distribution --format json",
    "rankmetric radius code.skip --q 2 --m 4 --n 3",
    "rankmetric radius generators.csv --q 2 --m 5 --span extension --modulus 1,0,1,0,0,1",
]


def _coefficients(text: str) -> list[int]:
    parts = re.split(r"[\s,:]+", text.strip("[]() "))
    if not all(part.isdecimal() for part in parts):
        raise argparse.ArgumentTypeError(
            f"expected coefficients, lowest first, such as 1,1,0,1, not {text!r}"
        )
    return list(map(int, parts))


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the options."""
    parser.add_argument("file", metavar="FILE", help="a code file: JSON, a skip vector, or a table of rows")
    parser.add_argument("--format", choices=["text", "json"], default="text", help="form of the output")
    parser.add_argument("--distribution", action="store_true", help="also count the cosets at each distance")
    source = parser.add_argument_group("for a file that does not state its space")
    source.add_argument("--q", type=int, help="order of the base field")
    source.add_argument("--m", type=int, help="degree of the extension")
    source.add_argument("--n", type=int, help="length of the code")
    source.add_argument("--modulus", type=_coefficients, help="coefficients, lowest first (default: Conway)")
    source.add_argument(
        "--span", choices=["base", "extension"], help="read the rows as generators over GF(q) or GF(q^m)"
    )
    source.add_argument(
        "--input-format", choices=["json", "skip", "csv", "text"], help="default: by contents and suffix"
    )
    effort = parser.add_argument_group("effort")
    effort.add_argument(
        "--method", choices=["auto", "syndromes", "columns", "projections"], help="default: the cheapest"
    )
    effort.add_argument("--limit", type=float, metavar="STEPS", help="refuse a larger job (default: 1e12)")
    effort.add_argument("--memory", type=int, metavar="MIB", help="budget for the bitmaps (default: 256)")
    effort.add_argument("--threads", type=int, help="default: one for each core")
    effort.add_argument("--quiet", action="store_true", help="show no progress")


def run(args: argparse.Namespace) -> int:
    """Print what was asked for."""
    code = rm.load_code(
        args.file, args.q, args.m, args.n, args.modulus, span=args.span, format=args.input_format
    )
    if args.memory is not None and args.memory < 1:
        raise ValueError(f"--memory must be at least 1 MiB, not {args.memory}")
    memory = args.memory and args.memory * 2**20
    chosen = {"method": args.method, "limit": args.limit, "memory": memory, "threads": args.threads}
    options = {key: value for key, value in chosen.items() if value is not None} | {
        "progress": not args.quiet
    }
    counts = code.coset_distribution(**options) if args.distribution else None
    hole = code.deepest_hole(**options)
    # FLINT prints integers past the 4300 digits at which Python stops.
    facts: dict[str, Any] = {"size": fmpz(code.size), "covering_radius": code.covering_radius()}
    facts["deepest_hole"] = list(hole)
    if counts:
        facts["coset_distribution"] = counts
    space = code.space
    if args.format == "json":
        facts = {"q": space.q, "m": space.m, "n": space.n, "modulus": list(space.modulus)} | facts
        print("{" + ", ".join(f"{json.dumps(key)}: {value}" for key, value in facts.items()) + "}")
    else:
        print(code, *(f"{key.replace('_', ' ')}: {value}" for key, value in facts.items()), sep="\n")
    return 0
