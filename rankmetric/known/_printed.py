"""Tables I and II of Gadouleau and Yan, as printed."""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple

from rankmetric.known._reasons import Cell, Reason

#: The letters of the paper's computer results.
CITED = {
    "g": "exhaustive search",
    "h": "exhaustive search of linear codes",
    "F": "greedy search",
    "G": "local search",
    "H": "a linear code",
}


class PrintedCell(NamedTuple):
    lower_letter: str
    lower: int
    upper: int
    upper_letter: str


@cache
def printed_table(linear: bool) -> dict[Cell, PrintedCell]:
    """Return the printed cells of Table II, or the nontrivial ones of Table I."""
    path = Path(__file__).parent / "printed" / ("table2.csv" if linear else "table1.csv")
    return {
        Cell(2, int(row["m"]), int(row["n"]), int(row["rho"]), linear): PrintedCell(
            row["lower_letter"], int(row["lower"]), int(row["upper"]), row["upper_letter"]
        )
        for row in csv.DictReader(path.read_text(encoding="ascii").splitlines())
    }


def cited_reasons(cell: Cell) -> list[Reason]:
    """Return the paper's computer results for a cell."""
    printed = printed_table(cell.linear).get(cell)
    if printed is None:
        return []
    reasons = []
    for side in ("lower", "upper"):
        if (letter := getattr(printed, f"{side}_letter")) in CITED:
            detail = f"{CITED[letter]}, as reported by Gadouleau and Yan"
            reasons.append(Reason(cell, side, getattr(printed, side), "cited", "cited", letter, detail))
    return reasons
