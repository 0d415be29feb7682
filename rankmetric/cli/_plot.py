"""``rankmetric plot``."""

import argparse
import inspect
import sys
from pathlib import Path
from typing import Any

from rankmetric.report.shared import PLOTS, blank_axes, image_format, save

EXAMPLES = [
    "rankmetric plot rates --b 4/5 -o rates.png",
    "rankmetric plot rates --bounds singleton,sphere_packing,gilbert_varshamov -o packing.svg",
    "rankmetric plot convergence --r 1/3 --max-m 60 -o convergence.pdf",
    "rankmetric plot gaps --sources paper -o gaps.png",
]
_SUMMARIES = {
    "rates": "the asymptotic rate of each bound against r",
    "convergence": "exact bounds beside the limit of Theorem 1",
    "gaps": "a heat map of the gap between the best bounds",
}
_OPTIONS: dict[str, dict[str, Any]] = {
    "q": {"type": int, "help": "order of the base field"},
    "b": {"help": "the ratio n/m, such as 0.8 or 2/3"},
    "r": {"help": "the ratio rho/n"},
    "max_m": {"type": int, "metavar": "M", "help": "greatest m"},
    "bounds": {"metavar": "NAME,...", "help": "the bounds to draw"},
    "linear": {"action": "store_true", "help": "GF(q^m)-linear codes, by dimension"},
    "sources": {"choices": ("paper", "all"), "help": "the paper's results alone, or also the project's"},
}


def configure(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(dest="kind", metavar="KIND", required=True)
    for kind, plot in PLOTS.items():
        subparser = kinds.add_parser(kind, help=_SUMMARIES[kind], description=_SUMMARIES[kind])
        for name, default in inspect.getfullargspec(plot).kwonlydefaults.items():  # type: ignore[union-attr]
            option = _OPTIONS[name] | {
                "help": _OPTIONS[name]["help"] + f" (default: {default})" * bool(default)
            }
            subparser.add_argument(f"--{name.replace('_', '-')}", default=default, **option)
        subparser.add_argument(
            "-o", "--output", metavar="FILE", type=Path, required=True, help="a .png, .svg or .pdf file"
        )


def run(args: argparse.Namespace) -> int:
    from rankmetric.codes.files import claimed

    image_format(args.output)
    options = {name: value for name, value in vars(args).items() if name in _OPTIONS}
    with claimed(args.output, "plot"):
        save(PLOTS[args.kind](blank_axes(), **options).figure, args.output)
    print(f"wrote {args.output}", file=sys.stderr)
    return 0
