"""The project's bounds beside the paper's printed tables."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from rankmetric._integers import short_form
from rankmetric.known import BestBounds
from rankmetric.known.shared import PrintedCell, best_bounds, printed_table
from rankmetric.report._cells import entry, record
from rankmetric.report._sheet import Entry, Math, Sheet
from rankmetric.report._tables import is_tighter_than_paper, legend


class Compared(NamedTuple):
    printed: PrintedCell
    recomputed: BestBounds
    best: BestBounds

    @property
    def differs(self) -> bool:
        return (self.best.lower, self.best.upper) != (self.printed.lower, self.printed.upper)


def compared(cells: Sequence[BestBounds]) -> list[Compared]:
    """Return those of ``cells`` that the paper prints, with what it prints."""
    linear = cells[0].cell.linear
    printed = printed_table(linear)
    rows = [
        Compared(printed[best.cell], best_bounds(best.cell, "paper"), best)
        for best in cells
        if best.cell in printed
    ]
    if not rows:
        raise ValueError(
            "the paper prints none of these cells: its tables have q = 2 and m up to 7, or 8 if linear"
        )
    return rows


def totals(rows: Sequence[Compared]) -> list[str]:
    """Return the sentences that sum up a comparison."""
    tighter = sum(is_tighter_than_paper(row.best) for row in rows)
    if rows[0].best.cell.linear:
        were_open = [row for row in rows if row.printed.lower < row.printed.upper]
        settled = sum(row.best.is_exact for row in were_open)
        return [
            f"Settled: {settled} of the {len(were_open)} cells that the paper leaves open.",
            f"Tighter than the paper's table: {tighter} cells.",
        ]
    settled, settled_in_print = (sum(row[i].lower == row[i].upper for row in rows) for i in (2, 0))
    printed, recomputed, gap = (sum(math.log2(row[i].upper / row[i].lower) for row in rows) for i in range(3))
    lowers = sum(row.best.lower > row.recomputed.lower for row in rows)
    uppers = sum(row.best.upper < row.recomputed.upper for row in rows)
    return [
        f"Settled: {settled} of {len(rows)} cells (the paper has {settled_in_print}).",
        f"Tighter than the paper's table, recomputed: {tighter} cells "
        f"({lowers} lower bounds, {uppers} upper bounds).",
        f"Sum of log2(upper/lower): {gap:.1f} ({printed:.1f} as printed, {recomputed:.1f} recomputed).",
    ]


def _printed_entry(printed: PrintedCell) -> Math:
    sides = {printed.lower: "lower", printed.upper: "upper"}
    plain, latex = (
        [short_form(value, 2, side, latex) for value, side in sides.items()] for latex in (False, True)
    )
    return Math("-".join(plain), r"\text{--}".join(latex))


def _record(row: Compared) -> dict[str, Any]:
    return record(row.best) | {
        f"{name}_{side}": getattr(getattr(row, name), side)
        for name in ("printed", "recomputed")
        for side in ("lower", "upper")
    }


def comparison_sheet(cells: Sequence[BestBounds], sources: str) -> Sheet:
    """Return the cells that differ from the printed table, and the totals over all of them."""
    everything = compared(cells)
    differing = [row for row in everything if row.differs]
    linear = cells[0].cell.linear
    columns = ("recomputed",) if sources == "paper" else ("recomputed", "best")
    header: list[Entry] = [Math("m", "m"), Math("n", "n"), Math("rho", r"\rho"), "printed", *columns]
    rows: list[list[Entry]] = [
        [
            *map(str, row.best.cell.parameters[1:]),
            _printed_entry(row.printed),
            *(entry(getattr(row, name)) for name in columns),
        ]
        for row in differing
    ]
    table = "Table II" if linear else "Table I"
    title = f"{len(differing)} of {len(everything)} cells differ from the paper's {table} as printed"
    shown = [getattr(row, name) for row in differing for name in columns]
    return Sheet(
        title, header, rows, list(map(_record, differing)), notes=legend(shown, linear) + totals(everything)
    )
