"""Builds small Sphinx projects, as an author would."""

import html
import io
import re

from sphinx.application import Sphinx
from sphinx.util.console import strip_escape_sequences
from sphinx.util.docutils import docutils_namespace, patch_docutils

EXTENSIONS = ("rankmetric.sphinxext", "myst_parser")


def build(folder, pages, builder="html", parallel=0, extensions=EXTENSIONS, read=None):
    """Return the warnings, one a line. The names of the pages that are read go into the list ``read``."""
    source = folder / "source"
    if not source.exists():
        source.mkdir()
        (source / "conf.py").write_text(f"extensions = {list(extensions)}\nproject = 'notes'")
        (source / "index.rst").write_text("Notes\n=====\n\n.. toctree::\n   :glob:\n\n   *\n")
    for name, text in pages.items():
        title = "# Page\n\n" if name.endswith(".md") else "Page\n====\n"
        (source / name).write_text(title + text, encoding="utf-8")
    warnings = io.StringIO()
    with patch_docutils(source), docutils_namespace():
        places = (source, source, folder / builder, folder / "doctrees")
        app = Sphinx(*places, builder, status=None, warning=warnings, parallel=parallel)
        if read is not None:
            app.connect("env-before-read-docs", lambda app, env, names: read.extend(names))
        app.build()
    return strip_escape_sequences(warnings.getvalue()).splitlines()


def text_of(path):
    return " ".join(html.unescape(re.sub("<[^>]*>", "", path.read_text(encoding="utf-8"))).split())
