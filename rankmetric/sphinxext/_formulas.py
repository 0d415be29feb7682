"""The directives ``rank-formula`` and ``rank-catalog``."""

from typing import Any, ClassVar

from docutils import nodes
from docutils.statemachine import StringList
from sphinx.directives.patches import MathDirective

from rankmetric.bounds import Bound, catalog
from rankmetric.bounds.base import QUANTITIES
from rankmetric.report import Formula, formula
from rankmetric.sphinxext._base import Directive, flag, inline_nodes, integer, one_of


class _WithEquations(Directive):
    def displayed(
        self, shown: Formula, lead: list[nodes.Node] | None, label: str | None = None
    ) -> nodes.Node:
        """Return a formula under a sentence that starts with ``lead`` and gives its conditions."""
        container = nodes.container(classes=["rank-formula"])
        if lead is not None:
            container += nodes.paragraph("", "", *lead, *inline_nodes([*shown._scope(), ":"]))
        # Sphinx's own directive numbers the equation and registers its label.
        content = StringList(shown.display.latex(conditions=False).splitlines(), "")
        options = {} if label is None else {"label": label}
        place = (self.lineno, self.content_offset, self.block_text, self.state, self.state_machine)
        container += MathDirective("math", [], options, content, *place).run()
        return container


class FormulaDirective(_WithEquations):
    """A bound or a count as display mathematics."""

    optional_arguments = 1
    converters: ClassVar = {
        "subs": str,
        "closed-form": flag,
        "rate": flag,
        "series": one_of("q", "m", ""),
        "order": integer,
        "label": str,
        "no-caption": flag,
    }

    def build(self, **options: Any) -> list[nodes.Node]:
        name, substitutions = self.argument("the name of a bound or a count, such as excess")
        shown = formula(name, [substitutions, options.get("subs", "")])
        if options.get("closed_form", False) + options.get("rate", False) + ("series" in options) > 1:
            raise ValueError("give only one of closed-form, rate and series")
        if "order" in options and "series" not in options:
            raise ValueError("the option order goes with series")
        if options.get("closed_form"):
            shown = shown.closed()
        elif options.get("rate"):
            shown = shown.rate()
        elif "series" in options:
            shown = shown.series(options["series"], options.get("order", 3))
        lead: list[nodes.Node] = [nodes.literal(name, name)]
        lead += [nodes.Text(f" ({shown.reference})")] if shown.reference else []
        return [self.displayed(shown, None if options.get("no_caption") else lead, options.get("label"))]


class CatalogDirective(_WithEquations):
    """Every bound, with its idea, its conditions and its formula."""

    converters: ClassVar = {
        "quantity": one_of(*QUANTITIES),
        "side": one_of("lower", "upper"),
        "source": one_of("paper", "project"),
    }

    def build(self, **options: Any) -> list[nodes.Node]:
        chosen = [b for b in catalog.values() if all(getattr(b, key) == options[key] for key in options)]
        if not chosen:
            raise ValueError("no bound matches these options")
        kinds = list(QUANTITIES)
        chosen.sort(key=lambda b: (kinds.index(b.quantity), b.side, not b.letter, b.letter))
        return [node for bound in chosen for node in self._entry(bound)]

    def _entry(self, bound: Bound) -> list[nodes.Node]:
        heading = nodes.rubric("", "", nodes.literal(bound.name, bound.name))
        heading += nodes.Text(f" ({bound.letter})" if bound.letter else "")
        if (anchor := nodes.make_id(f"bound-{bound.name}")) not in self.state.document.ids:
            heading["ids"].append(anchor)
            self.state.document.set_id(heading)
        summary = nodes.paragraph("", "", *inline_nodes([bound.summary], letters=True))
        lead = nodes.Text(f"{bound.side.capitalize()} bound ({bound.reference})")
        return [heading, summary, self.displayed(formula(bound.name), [lead])]
