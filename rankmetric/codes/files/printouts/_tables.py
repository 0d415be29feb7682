"""Tables with one row to a line: spreadsheets, and the displays of pandas, R, MATLAB and GAP."""

import re

from rankmetric.codes.files.printouts import _labels
from rankmetric.codes.files.printouts._fields import Kind, is_heading, kind, split_line
from rankmetric.codes.files.printouts._headings import drop_headings
from rankmetric.codes.files.printouts._printout import Line, Printout, Row

RULE = re.compile(r"(?=.*[-=_─]{3})[-=_─+|:\[\]\s]+")
R_COLUMNS = re.compile(r"\s*\[,(\d+)\](\s+\[,\d+\])*\s*")
R_LABEL = re.compile(r"\s*\[(\d+),?\](?=\s+[\"\d-])")
LABEL_BEFORE_BRACKETS = re.compile(r"\s*(\d+)[:.)]?\s+(?=[\[(][^\[\]()]*[\s,][^\[\]()]*[\])],?\s*$)")
MATLAB_COLUMNS = re.compile(r"\s*Columns? (\d+)( (?:through|and) \d+)?:?\s*")
NESTED = re.compile(r"[\[(]\s*[\[(][^\])]*[\s,]|[\s,]\w+[\])][\s,;]*[\[(]\w+[\s,]")
FOOTER = re.compile(r"\s*(\[\d+ rows x \d+ columns\]|dtype: object)\s*")


def read_table(lines: list[Line], out: Printout) -> list[Row]:
    """Return the rows, without titles, headers and labels. A display that wraps is put together again."""
    out.is_table = True
    panels = _panels(lines)
    if len(panels) == 1:
        return _read_panel(panels[0][1], out)[0]
    n, out.n = out.n, None
    rows, labels = _read_panel(panels[0][1], out)
    for column, panel in panels[1:]:
        more, again = _read_panel(panel, out, has_header=bool(panel[0].text))
        follows = bool(rows) and column == len(rows[0].fields) + 1 if column else labels and again == labels
        if not follows or len(more) != len(rows):
            raise ValueError(f"line {panel[0].number} starts a second table; a file holds one code")
        for row, rest in zip(rows, more, strict=True):
            row.fields += rest.fields
    out.n = n
    return rows


def _panels(lines: list[Line]) -> list[tuple[int | None, list[Line]]]:
    """Split where a wide display starts again with further columns, and give the first of those if known."""
    panels: list[tuple[int | None, list[Line]]] = [(None, [])]
    headers, has_data, is_continued = set[str](), False, False
    for line in lines:
        text, current = line.text, panels[-1][1]
        if columns := MATLAB_COLUMNS.fullmatch(text) or R_COLUMNS.fullmatch(text):
            if has_data or int(columns[1]) > 1:
                panels.append((int(columns[1]), []))
            names = re.sub(r"\[,(\d+)\]", r"  V\1", text)
            panels[-1][1].append(Line(line.number, names if columns.re is R_COLUMNS else ""))
            has_data = False
            continue
        is_header = text[:1] == " " and bool(re.match(r" +[^\W\d]", text)) and _is_names(text)
        if has_data and text and ((is_continued and not current[-1].text) or (is_header and headers)):
            if text in headers:
                raise ValueError(f"line {line.number} starts a second table; a file holds one code")
            panels.append((None, current := []))
            has_data = is_continued = False
        if text.endswith(" \\"):
            line, is_continued = Line(line.number, text[:-1].rstrip()), True
        if is_header:
            headers.add(text)
        elif not has_data and text and not is_heading(split_line(text), None):
            has_data = True
        current.append(line)
    return panels


def _is_names(text: str) -> bool:
    fields = split_line(text)
    return all(kind(field) in (Kind.NAME, Kind.OTHER) for field in fields) and is_heading(fields, None)


def _read_panel(lines: list[Line], out: Printout, has_header: bool = False) -> tuple[list[Row], list[str]]:
    """Return the rows and their labels."""
    kept, rows, rules, labels = _split(lines, out)
    width = len(rows[-1].fields) if rows else None
    start = next((i for i, row in enumerate(rows) if not is_heading(row.fields, width)), len(rows))
    while width == 1 and start + 1 < len(rows) and _is_title_of_one_column(*rows[start : start + 2]):
        start += 1
    if has_header:
        start = 1
    elif out.header is False and start and len(rows[start - 1].fields) == width:
        start -= Kind.OTHER not in map(kind, rows[start - 1].fields)
    elif len(rows) > start + 1 and _is_header(kept, rows, start, rules, out):
        start += 1
        # pandas prints the name of its index on a line of its own.
        start += len(rows[start].fields) == 1 != width and rows[start].fields[0].isidentifier()
    headings, kept, rows = list(zip(kept[:start], rows[:start], strict=True)), kept[start:], rows[start:]
    drop_headings([(line, row.fields) for line, row in headings], rows, out)
    if nested := next((line for line in kept if NESTED.search(line.text)), None):
        raise ValueError(f"line {nested.number} has both a column of a table and nested lists")
    if not rows or labels:
        return rows, labels
    if count := _labels.label_columns(headings, kept, rows, out):
        labels = [row.fields[0] for row in rows]
        for row in rows:
            del row.fields[:count]
        return rows, labels
    if not (headings and _names_columns(*headings[-1], kept[0], rows[0])):
        _labels.doubt_first_row(kept, rows, out)
    if headings and not out.n and len(headings[-1][1].fields) > len(rows[0].fields):
        number, header = headings[-1][0]
        if any(mark in header and mark in kept[0].text for mark in ",;\t"):
            raise ValueError(f"line {number} names more columns than the rows fill; mend it, or give n")
    return rows, []


def _is_title_of_one_column(row: Row, below: Row) -> bool:
    """A lone name could be an entry there, but not above a header."""
    is_other_name = list(map(kind, below.fields)) == [Kind.NAME] and below.fields != row.fields
    is_name = list(map(kind, row.fields)) == [Kind.NAME] and row.fields[0][0] != "z"
    return is_heading(row.fields, 1) or (is_name and (is_other_name or is_heading(below.fields, 1)))


def _names_columns(line: Line, heading: Row, below: Line, row: Row) -> bool:
    """Return whether a heading is laid out as the row below it is, as a title is not."""
    is_alike = all((mark in line.text) == (mark in below.text) for mark in ",;\t")
    is_range = (
        _labels.is_range(row.fields, (0,)) and all(map(str.isalpha, heading.fields)) and " " in line.text
    )
    return is_alike and not is_range and len(row.fields) - len(heading.fields) in (0, 1)


def _is_header(lines: list[Line], rows: list[Row], start: int, rules: list[int], out: Printout) -> bool:
    """Return whether the first line that could be data is a header all the same."""
    if out.header is not None:
        has_one = start and _names_columns(lines[start - 1], rows[start - 1], lines[start], rows[start])
        return out.header and not has_one
    is_ruled = start + 1 in rules and not any(start + 1 < place < len(rows) for place in rules)
    if is_ruled and "|" in lines[start].text:
        return True
    following = rows[start + 1]
    if len(following.fields) == 1 and len(rows) > start + 2:
        following = rows[start + 2]
    return _labels.is_numbered_header(lines[start], rows[start], following)


def _split(lines: list[Line], out: Printout) -> tuple[list[Line], list[Row], list[int], list[str]]:
    """Return the lines with entries, their rows, where the rules are, and the labels that plainly are so."""
    kept, rows, rules, labels = list[Line](), list[Row](), list[int](), list[str]()
    is_after_gap = False
    for line in lines:
        number, text = line
        out.tick(number)
        if text.strip() == "---" and rows and rows[-1].fields[0].endswith(":"):
            raise ValueError(f"line {number}: the display leaves entries out; print all of them")
        if not text or RULE.fullmatch(text) or FOOTER.fullmatch(text):
            rules += [len(rows)] if text else []
            is_after_gap = True
            continue
        label = R_LABEL.match(text) or (out.index is not False and LABEL_BEFORE_BRACKETS.match(text))
        fields = split_line(text[label.end() :] if label else text)
        if label and labels[-1:] == ["1"] and label[0].strip() == f"[{len(rows[-1].fields) + 1}]" != "[2]":
            rows[-1].fields += fields  # R wraps a long vector, and gives the place of the next entry.
        elif fields:
            kept.append(line)
            rows.append(Row(number, fields, is_after_gap))
            labels += [label[1]] if label else []
            is_after_gap = False
    return kept, rows, rules, labels
