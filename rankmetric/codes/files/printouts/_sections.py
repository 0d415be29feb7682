"""Cut a printout at its prompts and names, and read each part as a table or as brackets."""

import re
from dataclasses import dataclass, field
from itertools import chain, compress
from string import ascii_letters

from rankmetric.codes.files.printouts import _brackets, _latex, _tables
from rankmetric.codes.files.printouts._fields import Kind, is_heading, kind, longest_run, split_line
from rankmetric.codes.files.printouts._headings import drop_headings
from rankmetric.codes.files.printouts._printout import Line, Printout, Row, option
from rankmetric.codes.space import _notation

PROMPT = re.compile(r"\s*(sage:|\.\.\.\.:|gap>|julia>|octave(:\d+)?>|>{1,3}(?=\s|$)|In ?\[\d+\]:=?)")
PAGE = re.compile(r"\s*(\w*[(\[]:, ?:, ?\d+[)\]] =|, , \w+|\w+\{\d+(,\d+)?\} =|\$\w+)\s*")
R_ITEM = re.compile(r"\s*\[\[\d+\]\]\s*")
NUMBERED = re.compile(r"\s*([^\W\d]{2,}[ #]*\d+):?\s*")
NAME = r"(?:const )?([^\W\d][\w']*(?: \d+|\[\d+\])?)\s*(:=|=|<-|:)(?!=)"
NAMED = re.compile(rf"\s*{NAME}(.*)")
NEXT_NAME = re.compile(
    rf"(?<=[\])}}][,;])\s*(?=\w+\s*:?=\s*(?:{_brackets.CALL})?[\[({{])|(?<=\])\s+(?=\w+ ?= ?\[)"
)
SETTING = re.compile(
    r"(?i)shape|size|dim\w*|param\w*|mod\w*|\w*poly\w*|weights?|\w*distribution|ranks?|pivots"
)
PARAMETERS = re.compile(r"\s*([\[(])(\d+),\s?(\d+)(?:,\s?\d+)?[\])]\S*\s[^\[\]]*\b[cC]ode\b")
FLAT_ROW = re.compile(r"\s*[\[(][^\[\](){}]*[\])][\s,;]*|(?:[^\[\](){}]|[\[(][\w.+]+[\])])*")
TIMES_ONE = re.compile(r"(?<=\])\s*\*\s*(Z@2@1(?![\d^])|Z@\d+@\d+\^0\b|One\( ?(\w+|GF\([\d^]+\)) ?\))")
GAP_LEGEND = re.compile(r"z = Z@\d+@\d+(; z2 = z\^2, etc\.)?")
WRAPPED_NUMBER = re.compile(r"(?:(?:np|numpy)\.(?:u?int|float)\d+|Integer)\(([\d.]+)\)")


@dataclass
class Section:
    name: str
    lines: list[Line] = field(default_factory=list)
    is_page: bool = False
    #: The sign after the name, if the data start on the same line.
    sign: str = ""


def read_printout(lines: list[Line], out: Printout) -> tuple[list[list[Row]], bool]:
    """Return blocks of rows, and whether the file itself marks each block as a matrix."""
    out.last_line = lines[-1].number if lines else 0
    sections = _sections(_without_prompts(_latex.rewrite(_plain(lines, out)), out), out)
    while len(sections) > 1 and all(_is_title(line.text) for line in sections[0].lines if line.text):
        title = sections.pop(0)
        out.prose += [title.name, *(line.text for line in title.lines)]
    if not sections[-1].name and len(sections) > 1 and not any(line.text for line in sections[-1].lines):
        sections.pop()
    _check_names(sections, out)
    out.prose += [section.name for section in sections]
    nodes = [_read_section(section, out) for section in sections]
    blocks: list[_brackets.Node] = [[node] if isinstance(node, Row) else node for node in nodes]
    if len(blocks) == 1 and blocks[0] and isinstance(blocks[0][0], list):
        blocks, is_marked = blocks[0], True
    else:
        is_marked = len(blocks) > 1 or sections[0].is_page
    if not all(isinstance(row, Row) for block in blocks for row in block):
        raise ValueError("the brackets are nested more deeply than in a list of matrices")
    if is_marked and not all(blocks):
        raise ValueError("one of the named parts is empty; is the file truncated?")
    return blocks, is_marked


def _plain(lines: list[Line], out: Printout) -> list[Line]:
    """GAP and Magma break a long entry with a backslash."""
    joined, is_gap = list[Line](), any("Z(" in line.text for line in lines[:3])
    for line in lines:
        end = joined[-1].text[-2:] if joined else ""
        if end[1:] == "\\" and end[0] != "\\" and (is_gap or end[0] != " "):
            line = Line(joined[-1].number, joined.pop().text[:-1] + line.text)
        joined.append(line)
    before = "\n".join(line.text for line in joined)
    text, count = TIMES_ONE.subn(lambda match: "\n" * match[0].count("\n"), _notation.plain(before))
    out.is_coerced |= count > 0
    text = WRAPPED_NUMBER.sub(r"\1", text) if "np." in text or "Integer" in text or "numpy." in text else text
    if text == before:
        return joined
    return [Line(line.number, new) for line, new in zip(joined, text.split("\n"), strict=True)]


def _without_prompts(lines: list[Line], out: Printout) -> list[Line]:
    """In a transcript the output holds the code, and the input only if there is no output."""
    prompts = [PROMPT.match(line.text) for line in lines]
    if not any(prompts):
        return lines
    pairs = list(zip(lines, prompts, strict=True))
    typed, depth = [], 0
    for line, prompt in pairs:
        typed.append(bool(prompt) or depth > 0)
        depth += _depth(line.text) if typed[-1] else 0
    if all(is_typed or not line.text for line, is_typed in zip(lines, typed, strict=True)):
        return [Line(line.number, line.text[prompt.end() :]) if prompt else line for line, prompt in pairs]
    for line, prompt in compress(pairs, typed):
        out.prose.append(text := line.text[prompt.end() if prompt else 0 :])
        if longest_run(split_line(text)) > 1 and not re.fullmatch(r"[^\[{]*\([^\[{]*", text):
            out.doubts.append(f"read the output of this session, and not the input on line {line.number}")
    return [Line(line.number, ">") if is_typed else line for line, is_typed in zip(lines, typed, strict=True)]


def _depth(text: str) -> int:
    return sum(map(text.count, "[({")) - sum(map(text.count, "])}"))


def _sections(lines: list[Line], out: Printout) -> list[Section]:
    text = "\n".join(line.text for line in lines)
    if not re.search(r"[^\d\s,;.\[\](){}\"]|^\s*, , |^\s*\[\[\d+\]\]", text, re.MULTILINE):
        return [Section("", lines)]
    is_from_r = any(
        _tables.R_LABEL.match(line.text) or _tables.R_COLUMNS.match(line.text) for line in lines[:99]
    )
    numbered = [re.sub(r"\d", "", match[1]) for line in lines if (match := NUMBERED.fullmatch(line.text))]
    sections, depth = [Section("")], 0
    for line in chain.from_iterable(map(_statements, lines)):
        number, text = line
        named = NAMED.fullmatch(text) if depth <= 0 else None
        if text == ">":
            sections += [Section("")] if sections[-1].lines or sections[-1].name else []
        elif PAGE.fullmatch(text) or (is_from_r and R_ITEM.fullmatch(text)):
            sections.append(Section("page", is_page=True))
        elif len(numbered) > 1 and len(set(numbered)) == 1 and (match := NUMBERED.fullmatch(text)):
            sections.append(Section(match[1]))
        elif GAP_LEGEND.fullmatch(text):
            out.prose.append(text)
            sections[-1].lines.append(Line(number, ""))
        elif named and not named[3].strip(" ;"):
            sections.append(Section(named[1]))
        elif named and not SETTING.fullmatch(named[1]) and _starts_data(named[3]):
            sections.append(Section(named[1], [Line(number, named[3])], sign=named[2]))
        elif named and len(sections) == 1 and _is_setting(named, sections[0]):
            out.prose.append(text)
        elif text or sections[-1].lines:
            sections[-1].lines.append(line)
        depth = max(depth + _depth(text), 0)
    return sections


def _statements(line: Line) -> list[Line]:
    """Split a line such as ``A = [1 0; 0 1]; B = [0 1; 1 0]``."""
    parts = NEXT_NAME.sub("\n", line.text).split("\n") if "=" in line.text else [line.text]
    return [Line(line.number, part) for part in parts]


def _is_setting(named: re.Match[str], first: Section) -> bool:
    """A line such as ``q = 2`` or ``modulus: [1, 1, 0, 1]`` above the data."""
    is_above = all(_is_title(line.text) for line in first.lines if line.text)
    is_scalar = len(split_line(named[3])) == 1 and bool(re.fullmatch(r"(?i)[a-z]|[a-z]{3,}|F\w*", named[1]))
    return is_above and (is_scalar or bool(SETTING.fullmatch(named[1])))


def _starts_data(text: str) -> bool:
    if _brackets.OPENING.match(text):
        return not _is_title(text)
    fields = split_line(text)
    return len(fields) > 1 and all(kind(field) is not Kind.OTHER for field in fields)


def _is_title(text: str) -> bool:
    """Return whether a line is a heading above rows of any length."""
    if PARAMETERS.match(text) or re.fullmatch(r"\s*GF\([\d^, ]+(, ?\S+)?\)[^\[{]*", text):
        return True
    if _brackets.OPENING.match(text):
        inside = re.split(r"[\])}]", re.split(r"[\[({]", text, maxsplit=1)[1])[0].strip()
        is_prose = kind(inside) is Kind.OTHER and not re.search(r"[\d,\[({^]", inside)
        if _depth(text) or not is_prose or len(set(inside.split())) < len(inside.split()):
            return False
    return is_heading(split_line(text), None)


def _check_names(sections: list[Section], out: Printout) -> None:
    """A, B, C or g1, g2 name the parts of one code. G and H, or two unlike names, are different things."""
    stems = {re.sub(r"[\W\d_]", "", section.name) for section in sections}
    is_run = all(len(stem) == 1 for stem in stems) and "".join(sorted(stems)) in ascii_letters
    if stems == {""} and len(sections) > 1:
        out.word_doubts.append(f"read the output of {len(sections)} commands as one code")
    if len(stems) > 1 and (not is_run or stems == {"G", "H"}):
        names = ", ".join(repr(section.name or "unnamed") for section in sections[:4])
        raise ValueError(f"the file has the parts {names}; keep only the one that is the code")


def _read_section(section: Section, out: Printout) -> _brackets.Node:
    lines = section.lines
    start = next((i for i, line in enumerate(lines) if _opens(line.text)), None)
    is_from_r = start is not None and (
        _tables.R_LABEL.match(lines[start].text) or _tables.R_COLUMNS.match(lines[start].text)
    )
    if start is None or is_from_r:
        rows = _tables.read_table(lines, out)
        if section.sign == ":" and len(rows) > 1:
            raise ValueError(f"line {rows[0].line} has the label {section.name!r}, and the next row has none")
        return rows
    titles = [line for line in lines[:start] if line.text and not _tables.RULE.fullmatch(line.text)]
    body = [line for line in lines[start:] if not _tables.RULE.fullmatch(line.text)]
    try:
        for line in titles:
            if not _is_title(line.text) and not out.header:
                raise _brackets.StrayTextError(f"line {line.number} is neither a title nor in brackets")
        node = _brackets.read_brackets(body, out)
    except _brackets.StrayTextError:
        if section.sign or not all(FLAT_ROW.fullmatch(line.text) for line in lines):
            raise
        return _tables.read_table(lines, out)
    if section.sign and len(body) > 1 and not _depth(body[0].text) and not section.name.startswith("Out"):
        rest = next((line.text for line in body[1:] if line.text), "")
        if rest and (section.sign == ":" or ("," in body[0].text) != ("," in rest)):
            raise ValueError(
                f"line {body[0].number} has the label {section.name!r}, and the next row has none"
            )
    return _without_headings(node, titles, out)


def _opens(text: str) -> bool:
    return bool(_brackets.OPENING.match(text)) and not _is_title(text) and not _tables.FOOTER.fullmatch(text)


def _without_headings(node: _brackets.Node, titles: list[Line], out: Printout) -> _brackets.Node:
    rows = [node] if isinstance(node, Row) else node
    for line in titles:
        if (match := PARAMETERS.match(line.text)) and match[1] == "[":
            out.parameters = (line.number, int(match[2]), int(match[3]))
    if not rows or not isinstance(rows[0], Row):
        out.prose += [line.text for line in titles]
        return node
    headings = [(line, split_line(line.text)) for line in titles if not PARAMETERS.match(line.text)]
    out.prose += [line.text for line in titles if PARAMETERS.match(line.text)]
    first = rows[0]
    is_named = len(rows) > 1 and out.header is None and is_heading(first.fields, len(rows[1].fields))
    if (
        is_named
        and len(set(first.fields)) == len(first.fields)
        and all(kind(entry) in (Kind.NAME, Kind.OTHER) for entry in first.fields)
    ):
        out.doubts.append(f"took line {first.line} for a header; {option('header', True)} confirms it")
        headings.append((Line(first.line, " ".join(first.fields)), rows.pop(0).fields))
    elif out.header and not titles and len(rows) > 1:
        rows.pop(0)
    drop_headings(headings, rows, out)
    for row in rows if out.index else ():
        del row.fields[:1]
    return rows
