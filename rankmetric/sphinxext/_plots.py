"""The directive ``rank-plot``."""

import hashlib
import inspect
import os
from pathlib import Path
from typing import Any, ClassVar

from docutils import nodes
from docutils.parsers.rst.directives import length_or_percentage_or_unitless

from rankmetric._arguments import unknown_name
from rankmetric.report.shared import IMAGE_FORMATS, PLOTS, blank_axes, save
from rankmetric.sphinxext._base import Directive, flag, integer, one_of


class PlotDirective(Directive):
    """A plot as a figure, in a format for each builder."""

    optional_arguments = 1
    converters: ClassVar = {
        **dict.fromkeys(("b", "r", "bounds", "caption", "alt", "name"), str),
        "q": integer,
        "max-m": integer,
        "linear": flag,
        "sources": one_of("paper", "all"),
        "width": length_or_percentage_or_unitless,
    }

    def build(self, **options: Any) -> list[nodes.Node]:
        kind = " ".join(self.argument(f"the kind of plot: {', '.join(PLOTS)}")).strip()
        if kind not in PLOTS:
            raise ValueError(unknown_name("plot", kind, PLOTS))
        caption, alt, width, _ = (options.pop(key, "") for key in ("caption", "alt", "width", "name"))
        allowed = inspect.getfullargspec(PLOTS[kind]).kwonlyargs
        if extra := [option for option in options if option not in allowed]:
            message = f"{kind} has no option {extra[0]}; its options are {', '.join(allowed)}"
            raise ValueError(message.replace("_", "-"))
        ax = PLOTS[kind](blank_axes(), **options)
        uri = self._saved(ax.figure, f"{kind}-{hashlib.sha256(repr(options).encode()).hexdigest()[:12]}")
        figure = nodes.figure("", nodes.image(uri=uri, alt=alt or f"Plot of {kind}", width=width or "100%"))
        if caption:
            figure += nodes.caption("", "", *self.parsed(caption))
        self.set_source_info(figure)
        self.add_name(figure)
        return [figure]

    def _saved(self, figure: Any, stem: str) -> str:
        """Write the figure beside the doctrees, never among the author's sources, and return its URI."""
        folder = Path(self.env.doctreedir) / "rankmetric"
        folder.mkdir(parents=True, exist_ok=True)
        for suffix in IMAGE_FORMATS:
            save(figure, folder / f"{stem}.{suffix}")
        return f"/{Path(os.path.relpath(folder, self.env.srcdir)).as_posix()}/{stem}.*"
