"""Headers that are numbers, and labels in front of the rows, as pandas and R write them."""

import re
from itertools import pairwise

from rankmetric.codes.files.printouts._fields import Kind, kind
from rankmetric.codes.files.printouts._printout import Line, Printout, Row, option

BLANK_HEADINGS = ("", "unnamed: 0")
INDEX_HEADINGS = (*BLANK_HEADINGS, "id", "index", "no", "no.", "row", "word")
QUOTED_LABEL = re.compile(r'\s*"[^"]*"[\s,;][^"]*')
MARKED_LABEL = re.compile(r"\s*(\d+[:)]\s.*|\d+\.\s[^.]*)")


def is_range(fields: list[str], starts: tuple[int, ...] = (0, 1)) -> bool:
    """Return whether the entries count up, as the names of columns do by default."""
    return any(fields == [str(start + i) for i in range(len(fields))] for start in starts)


def is_numbered_header(line: Line, first: Row, second: Row) -> bool:
    """Return whether a row of numbers can only be the header above labelled rows."""
    if len(first.fields) == len(second.fields) - 1:
        return is_range(first.fields) and (line.text[0].isspace() or second.fields[0] == "0")
    return first.fields[0].lower() in INDEX_HEADINGS and len(first.fields) > 1 and is_range(first.fields[1:])


def _counts(rows: list[Row]) -> bool:
    """The middle of a large file is read apart, so the labels may jump as the line numbers do."""
    labels = [row.fields[0].rstrip(":.") for row in rows]
    if labels[0] not in ("0", "1") or not all(label.isdecimal() and len(label) < 20 for label in labels):
        return False
    steps = zip(pairwise(map(int, labels)), pairwise(row.line for row in rows), strict=True)
    return all(b - a == 1 or b - a == below - above > 100 for (a, b), (above, below) in steps)


def _stems(names: list[str]) -> list[str]:
    return [re.sub(r"\d+", "0", name) for name in names]


def _is_series(names: list[str]) -> bool:
    """Return whether the names are like V1, V2, V3."""
    stems = set(_stems(names))
    return len(stems) == 1 and "0" in stems.pop() and len(set(names)) == len(names)


def has_labels(headings: list[tuple[Line, Row]], lines: list[Line], rows: list[Row], out: Printout) -> bool:
    """Return whether the first column of a table labels its rows."""
    width, labels = len(rows[0].fields), [row.fields[0] for row in rows]
    if out.index is not None or width < 2 or width == out.n:
        return bool(out.index)
    names = headings[-1][1].fields if headings else []
    first = names[0].lower() if len(names) == width else None
    counts = _counts(rows)
    if first in BLANK_HEADINGS or (
        len(rows) > 1 and kind(labels[0]) is not Kind.NUMBER and _is_series(labels)
    ):
        return True
    for line, header in headings:
        is_set_apart = line.text[0].isspace() and not lines[0].text[0].isspace()
        is_aligned = len(line.text.rstrip(" \\")) == len(lines[0].text.rstrip()) and is_set_apart
        is_columns = _is_series(header.fields) or line.text.lstrip()[0] == '"' or is_aligned
        if len(header.fields) == width - 1 and is_columns and (counts or is_set_apart or '"' in line.text):
            return True
    is_marked = any(all(mark.fullmatch(line.text) for line in lines) for mark in (QUOTED_LABEL, MARKED_LABEL))
    out.is_counted = counts
    if counts and (is_marked or (first in INDEX_HEADINGS and (len(rows) > 1 or out.n))):
        return True
    keep, drop = option("index", False), option("index", True)
    if first in INDEX_HEADINGS and not out.n:
        number = headings[-1][0].number
        raise ValueError(f"line {number}: the first column looks like an index; give {drop} or {keep}")
    if counts and out.n == width - 1:
        out.doubts.append(f"took the first column for row labels, since n = {out.n}; {drop} confirms it")
        return True
    is_telling = len(rows) > 2 or (len(rows) == 2 and labels[0] == "0" and set(rows[0].fields) != {"0"})
    if (counts and is_telling) or is_marked or (len(names) == width - 1 and _is_series(names)):
        out.doubts.append(f"kept the first column, which may label the rows; choose with {drop} or {keep}")
    elif len(names) == width > 2 and not _is_series(names):
        for odd, rest in (names[0], names[1:]), (names[-1], names[:-1]):
            if _is_series(rest):
                out.doubts.append(
                    f"kept the column {odd!r:.40}, though its name is unlike the others; give n"
                )
    return False


def doubt_first_row(rows: list[Row], out: Printout) -> None:
    """Note a first row of numbers that may be a header, or the shape of the table."""
    fields = rows[0].fields
    is_shape = fields == [str(len(rows) - 1), "2"] and len(rows) > 3
    if out.header is None and len(rows) > 1 and len(fields) > 1 and (is_range(fields, (0,)) or is_shape):
        out.doubts.append(
            f"read line {rows[0].line} as data, though it may be a header; "
            f"choose with {option('header', True)} or {option('header', False)}"
        )
