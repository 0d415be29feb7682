"""``rankmetric prove``."""

import argparse

from rankmetric.cli._options import add_format, add_given, terminal, working
from rankmetric.cli._status import UNDECIDED
from rankmetric.report.statements import THEOREM_FORMATS, prove

EXAMPLES = [
    "rankmetric prove 'Sum(sphere_size(q,m,n,k), (k,0,n)) == q^(m*n)' --explain",
    "rankmetric prove 'qbinomial(n,k,q) >= q^(k*(n-k))' --given '0 <= k <= n'",
    "rankmetric prove 'Limit(ball_volume(2,m,3,1) / 2^m, m, oo) == 7' --format latex",
]
_STATUSES = {"proved": 0, "refuted": 1, "undecided": UNDECIDED}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.description = f"{parser.description}\n\nexit status: 0 proved, 1 refuted, 3 undecided, 2 bad input"
    parser.add_argument(
        "statement", metavar="STATEMENT", help="lhs == rhs, an inequality, or a chain of them"
    )
    add_given(parser)
    parser.add_argument("--explain", action="store_true", help="print the proof, step by step")
    add_format(parser, among=THEOREM_FORMATS)


def run(args: argparse.Namespace) -> int:
    with working("proving", args.budget):
        theorem = prove(args.statement, ", ".join(args.given))
    print(theorem.render(args.format, explain=args.explain, fragment=args.fragment, **terminal()))
    return _STATUSES[theorem.status]
