"""The chain of reasons behind a cell of a table, with links to the bounds and the record files."""

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from rankmetric.known import BestBounds, Reason
from rankmetric.known.shared import RECORDS
from rankmetric.report.shared import number
from rankmetric.sphinxext._base import bound_label, inline_nodes, source_uri
from rankmetric.typeset import latex


def _source(env: BuildEnvironment, reason: Reason) -> nodes.Node:
    name = nodes.literal(reason.source, reason.source)
    if reason.kind == "record":
        path = RECORDS / reason.parameter
        file = nodes.literal("", path.name, classes=["xref", "download"])
        return nodes.inline(
            "",
            f"the {reason.source} ",
            addnodes.download_reference("", "", file, reftarget=source_uri(env, path)),
        )
    if reason.kind != "formula":
        return name
    link = {"refdomain": "std", "reftype": "ref", "refexplicit": True, "refdoc": env.docname}
    return addnodes.pending_xref("", name, reftarget=bound_label(reason.source), is_optional=True, **link)


def without_link(
    app: Sphinx, env: BuildEnvironment, node: nodes.Element, name: nodes.Node
) -> nodes.Node | None:
    """Leave a bound's name as it is, in a document that has no catalog."""
    return name if node.get("is_optional") else None


def _item(env: BuildEnvironment, reason: Reason) -> nodes.list_item:
    quantity = reason.cell.quantity.function(*reason.cell.parameters)
    sign = r"\ge" if reason.side == "lower" else r"\le"
    claim = f"{latex(quantity)} {sign} {number(reason).latex}"
    detail = reason.detail.removesuffix(f"; record {reason.parameter}")
    words = [
        nodes.math(claim, claim),
        nodes.Text(" by "),
        _source(env, reason),
        *inline_nodes([f" ({detail})"]),
    ]
    return nodes.list_item("", nodes.paragraph("", "", *words))


def _chain(env: BuildEnvironment, reason: Reason) -> nodes.list_item:
    """Return a bound, and below it all that it rests on. LaTeX could not nest a list for every rule."""
    item, *premises = (_item(env, link) for _, link in reason.chain())
    item += [nodes.bullet_list("", *premises)] * bool(premises)
    return item


def reasons_node(env: BuildEnvironment, best: BestBounds) -> nodes.container:
    """Return both bounds of a cell, each with its chain."""
    sides = nodes.bullet_list("", _chain(env, best.lower_reason), _chain(env, best.upper_reason))
    heading = nodes.paragraph("", "", nodes.math("", best._latex()))
    return nodes.container("", heading, sides, classes=["rank-reasons"])
