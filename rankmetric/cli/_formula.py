"""``rankmetric formula``."""

import argparse

from rankmetric.bounds import catalog
from rankmetric.cli._options import add_format, terminal
from rankmetric.report import formula
from rankmetric.report.shared import COUNTS

EXAMPLES = [
    "rankmetric formula excess",
    "rankmetric formula overlap_mrd q=2 n=3 rho=1 --closed-form",
    "rankmetric formula jsl --format latex --fragment",
    "rankmetric formula mrd_embedding --rate",
    "rankmetric formula ball_volume m=4 n=4 rho=2 --series q",
]


def configure(parser: argparse.ArgumentParser) -> None:
    names = ", ".join([*catalog, *COUNTS])
    parser.add_argument("name", metavar="NAME", help=f"one of: {names}")
    parser.add_argument("values", metavar="SYMBOL=VALUE", nargs="*", help="such as q=2 or rho=n-1")
    form = parser.add_mutually_exclusive_group()
    form.add_argument(
        "--closed-form", action="store_true", help="free of sums and q-functions, where possible"
    )
    form.add_argument("--rate", action="store_true", help="lim log_q / (m n), with n/m -> b and rho/n -> r")
    form.add_argument(
        "--series",
        nargs="?",
        const="",
        choices=("q", "m", ""),
        metavar="q|m",
        help="the expansion as q or m grows (default: m if it has no value, otherwise q)",
    )
    parser.add_argument("--order", type=int, default=3, help="terms of the series (default: 3)")
    add_format(parser, "pretty", "python")


def run(args: argparse.Namespace) -> int:
    shown = formula(args.name, args.values)
    if args.closed_form:
        shown = shown.closed()
    elif args.rate:
        shown = shown.rate()
    elif args.series is not None:
        shown = shown.series(args.series, args.order)
    print(shown.render(args.format, fragment=args.fragment, **terminal()))
    return 0
