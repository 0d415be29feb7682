"""``rankmetric table``."""

import argparse
import sys

from rankmetric.cli._options import add_format, add_linear, add_sources, show
from rankmetric.report import bounds_table
from rankmetric.report.shared import compared, comparison_sheet, table_cells, totals

EXAMPLES = [
    "rankmetric table --sources paper",
    "rankmetric table --compare",
    "rankmetric table --linear --format latex > table.tex",
    "rankmetric table --q 3 --max-m 5 --format csv",
]
_RANGES = {
    "min_m": "least m (default: 2, or 4 if linear)",
    "max_m": "greatest m (default: 7, or 8 if linear)",
    "max_n": "greatest n (default: m)",
    "max_rho": "greatest radius",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add_linear(parser)
    parser.add_argument("--q", type=int, default=2, help="order of the base field (default: 2)")
    for name, meaning in _RANGES.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=int, metavar=name[4:].upper(), help=meaning)
    parser.add_argument(
        "--compare",
        action="store_true",
        help="list the cells that differ from the printed table, with totals",
    )
    add_sources(parser)
    add_format(parser)


def run(args: argparse.Namespace) -> int:
    options = {name: getattr(args, name) for name in ("linear", "sources", *_RANGES)}
    if not args.compare:
        show(bounds_table(args.q, **options), args)
        return 0
    cells = table_cells(args.q, **options)
    show(comparison_sheet(cells, args.sources), args)
    if args.format in ("json", "csv"):
        print("\n".join(totals(compared(cells))), file=sys.stderr)
    return 0
