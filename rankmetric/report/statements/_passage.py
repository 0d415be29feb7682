"""Paragraphs of words and displayed mathematics, in plain text, Markdown and LaTeX."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from rankmetric.report._sheet import Entry, Math, latex, latex_document, markdown
from rankmetric.typeset import LATEX_COLUMN, TEXT_COLUMN, Chain, unbroken, with_glyphs, wrapped

# How far a step is indented below the one that it supports, in characters and in digits.
_TEXT_INDENT = 3
_LATEX_INDENT = 3
_NARROWEST = 40
# LaTeX nests lists only four deep, and one of those may be the author's.
_DEEPEST = 3


class Paragraph(NamedTuple):
    """A sentence, and the mathematics that is displayed after it."""

    words: Sequence[Entry]
    display: Chain | None = None
    #: 0 for running text, 1 for a step of a proof, 2 for a step within that.
    depth: int = 0
    #: Whether it goes on with the step before it.
    continues: bool = False

    def latex_display(self) -> str:
        column = max(LATEX_COLUMN - _LATEX_INDENT * self.depth, _NARROWEST)
        return "" if self.display is None else self.display.latex(column)


def inline(item: Any) -> Math:
    """Return an expression, a relation or a chain for running text."""
    chain = item if isinstance(item, Chain) else Chain.of(item)
    return Math(chain.line(), chain.latex_inline())


def listed(items: Sequence[Entry]) -> list[Entry]:
    """Return "a, b and c"."""
    joints = [""] + [", "] * (len(items) - 2) + [" and "]
    return [word for pair in zip(joints, items, strict=False) for word in pair if word]


def sentence(words: Sequence[Entry]) -> str:
    """Return words on one line, in ASCII."""
    return "".join(word if isinstance(word, str) else word.plain for word in words)


def shallow(paragraphs: Sequence[Paragraph]) -> list[Paragraph]:
    """Return the paragraphs with the deepest steps indented no further, but led by their full numbers."""
    return [
        Paragraph([f"{_label(numbers, p)} ".lstrip(), *p.words], p.display, _DEEPEST, continues=True)
        if p.depth > _DEEPEST
        else p
        for numbers, p in _numbered(paragraphs)
    ]


def _numbered(paragraphs: Sequence[Paragraph]) -> Iterator[tuple[list[int], Paragraph]]:
    """Yield each paragraph with the number of its step, as [2, 1] for the first step within the second."""
    numbers: list[int] = []
    for paragraph in paragraphs:
        numbers = (numbers + [0] * paragraph.depth)[: paragraph.depth]
        if numbers and not paragraph.continues:
            numbers[-1] += 1
        yield numbers, paragraph


def _label(numbers: list[int], paragraph: Paragraph) -> str:
    return "" if paragraph.continues else "".join(f"{number}." for number in numbers)


def as_text(paragraphs: Sequence[Paragraph], use_unicode: bool = True, width: int = TEXT_COLUMN) -> str:
    glyphs = with_glyphs if use_unicode else str
    blocks = []
    for numbers, paragraph in _numbered(shallow(paragraphs)):
        words, display, depth, _ = paragraph
        margin = " " * _TEXT_INDENT * max(depth - 1, 0)
        indent = margin + " " * (len("".join(f"{number}." for number in numbers)) + bool(depth))
        room = max(width - len(indent), _NARROWEST)
        text = "".join(word if isinstance(word, str) else unbroken(glyphs(word.plain)) for word in words)
        if text:
            lines = textwrap.indent(wrapped(text, room), indent)
            blocks.append(f"{margin}{_label(numbers, paragraph)}".ljust(len(indent)) + lines.lstrip())
        if display is not None:
            blocks.append(textwrap.indent(display.pretty(use_unicode, room), indent))
    return "\n\n".join(blocks)


def as_markdown(paragraphs: Sequence[Paragraph]) -> str:
    blocks = []
    for numbers, paragraph in _numbered(shallow(paragraphs)):
        indent = "    " * paragraph.depth
        text = "".join(markdown(word) if isinstance(word, str) else latex(word) for word in paragraph.words)
        lead = (
            f"{indent[4:]}{numbers[-1]}.".ljust(len(indent) - 1) + " "
            if _label(numbers, paragraph)
            else indent
        )
        blocks.append((lead + text).rstrip())
        if paragraph.display is not None:
            blocks.append(textwrap.indent(f"$$\n{paragraph.latex_display()}\n$$", indent))
    return "\n\n".join(filter(None, blocks))


def as_latex(paragraphs: Sequence[Paragraph], fragment: bool = False) -> str:
    blocks = []
    for numbers, paragraph in _numbered(shallow(paragraphs)):
        text = "".join(map(latex, paragraph.words))
        if paragraph.display is not None:
            text += f"\n\\[\n{paragraph.latex_display()}\n\\]"
        if paragraph.depth:
            margin = rf"\setlength{{\leftmargin}}{{{2 * paragraph.depth}em}}"
            label = _label(numbers, paragraph)
            text = f"\\begin{{list}}{{{label}}}{{{margin}}}\n\\item {{}}{text}\n\\end{{list}}"
        blocks.append(text.strip())
    body = "\n\n".join(blocks)
    return body if fragment else latex_document(body, landscape=False)
