"""The directive ``rank-table``."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from docutils import nodes

from rankmetric.report import bounds_table
from rankmetric.report.shared import (
    CellEntry,
    Entry,
    Math,
    Sheet,
    comparison_sheet,
    latex_widths,
    table_cells,
)
from rankmetric.sphinxext._base import Directive, flag, inline_nodes, integer, one_of
from rankmetric.sphinxext._reasons import reasons_node
from rankmetric.typeset import LATEX_COLUMN

# Tables are set at four fifths of the size of the text. Widths are in digits.
_ROOM = round(LATEX_COLUMN / 0.8)


def _table(
    header: Sequence[Entry], rows: Sequence[Sequence[Entry]], cell: Callable[[Entry], nodes.entry]
) -> nodes.table:
    """Return a table that LaTeX may break between pages."""
    group = nodes.tgroup(cols=len(header))
    group += [nodes.colspec(colwidth=width) for width in latex_widths(header, rows)]
    group += nodes.thead("", nodes.row("", *map(cell, header)))
    group += nodes.tbody("", *(nodes.row("", *map(cell, row)) for row in rows))
    return nodes.table("", group, classes=["longtable", "colwidths-given"])


class TableDirective(Directive):
    """A table of the best bounds with its legend, split where it is wider than the column."""

    converters: ClassVar = {
        **dict.fromkeys(("q", "min-m", "max-m", "max-n", "max-rho"), integer),
        "linear": flag,
        "sources": one_of("paper", "all"),
        "compare": flag,
        "explain": flag,
        "caption": str,
        "name": str,
    }

    def build(self, **options: Any) -> list[nodes.Node]:
        caption, _ = options.pop("caption", ""), options.pop("name", "")
        self._explained: list[nodes.Element] | None = [] if options.pop("explain", False) else None
        if options.pop("compare", False):
            sheet = comparison_sheet(table_cells(**options), options.get("sources", "all"))
        else:
            sheet = bounds_table(**options)
        title = self.parsed(caption) if caption else inline_nodes([sheet.title])
        container = nodes.container(classes=["rank-table"])
        tables = self._tables(sheet)
        for i, table in enumerate(tables):
            words = [*(node.deepcopy() for node in title), nodes.Text(", continued")] if i else title
            table.insert(0, nodes.title("", "", *words))
            self.set_source_info(table)
        if tables:
            self.add_name(tables[0])
        container += tables or nodes.paragraph("", "", *title)
        container += [nodes.paragraph("", "", *inline_nodes([n]), classes=["rank-note"]) for n in sheet.notes]
        return [container, *(self._explained or ())]

    def _cell(self, entry: Entry) -> nodes.entry:
        words = inline_nodes([entry])
        if isinstance(entry, CellEntry) and self._explained is not None:
            reasons = reasons_node(self.env, entry.best)
            cell = entry.best.cell
            anchor = f"{'linear' if cell.linear else 'cell'}-{'-'.join(map(str, cell.parameters))}"
            if anchor in self.state.document.ids:
                anchor += f"-{self.env.new_serialno('rankmetric')}"
            reasons["ids"].append(anchor)
            self.state.document.set_id(reasons)
            self._explained.append(reasons)
            words = [nodes.reference("", "", *words, refid=anchor, internal=True)]
        tighter = isinstance(entry, Math) and entry.plain.endswith("*")
        return nodes.entry("", nodes.paragraph("", "", *words), classes=["rank-tighter"] * tighter)

    def _tables(self, sheet: Sheet) -> list[nodes.table]:
        groups = sheet._column_groups(_ROOM, latex_widths(sheet.header, sheet.rows)) if sheet.rows else []
        return [
            _table([sheet.header[i] for i in group], sheet._rows_of(group), self._cell) for group in groups
        ]
