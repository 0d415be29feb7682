"""Arguments and output that several subcommands share."""

import argparse
import shutil
import sys

from rankmetric.report.shared import FORMATS, Sheet


def add_cell(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("q", metavar="Q", type=int, help="order of the base field, a prime power")
    parser.add_argument("m", metavar="M", type=int, help="degree of the extension field")
    parser.add_argument("n", metavar="N", type=int, help="length")
    parser.add_argument("rho", metavar="RHO", type=int, help="covering radius")


def add_linear(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--linear", action="store_true", help="GF(q^m)-linear codes, by dimension")


def add_sources(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sources",
        choices=("paper", "all"),
        default="all",
        help="the paper's results alone, or also the project's (default: all)",
    )


def add_format(parser: argparse.ArgumentParser, *more: str) -> None:
    parser.add_argument("--format", choices=(*FORMATS, *more), default="text", help="default: text")
    parser.add_argument(
        "--fragment", action="store_true", help="LaTeX without a preamble, to paste into a paper"
    )


def show(sheet: Sheet, args: argparse.Namespace) -> None:
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
    print(sheet.render(args.format, fragment=args.fragment, width=width))
