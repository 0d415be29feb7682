"""Warns of a directive or a role that a slip of the pen has left as plain text, or hidden in a comment."""

import re

from docutils import nodes
from sphinx.util import logging

_LOGGER = logging.getLogger(__name__)
# Before an indented block, docutils shortens "::" to ":".
_IN_TEXT = re.compile(
    r"(?<!\S)\.\. ?[a-z][\w-]+ ?:|(?<!\S)[a-z][\w-]+:: |:[a-z][\w-]*:(`|$)|\{[a-z][\w-]*\}`"
)
_IN_COMMENT = re.compile(r"[a-z][\w-]+ ?:")
_VERBATIM = (nodes.FixedTextElement, nodes.literal, nodes.math, nodes.system_message)


def _check(app, doctree):
    for text in doctree.findall(nodes.Text):
        parent = text.parent
        while parent is not None and not isinstance(parent, _VERBATIM):
            parent = parent.parent
        is_comment = isinstance(parent, nodes.comment)
        if found := _IN_COMMENT.match(text) if is_comment else parent is None and _IN_TEXT.search(text):
            _LOGGER.warning(
                "markup is left as plain text: %r", text[found.start() :][:50], location=text.parent
            )


def setup(app):
    app.connect("doctree-read", _check, priority=1)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
