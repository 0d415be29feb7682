"""Headers that are numbers, and labels in front of the rows, as pandas and R write them."""

import re
from itertools import pairwise

from rankmetric.codes.files.printouts._fields import Kind, kind
from rankmetric.codes.files.printouts._printout import Line, Printout, Row, option

BLANK_HEADINGS = ("", "unnamed: 0")
INDEX_HEADINGS = (*BLANK_HEADINGS, "id", "index", "no", "no.", "row", "word")
QUOTED_LABEL = re.compile(r'\s*"[^"]*"[\s,;][^"]*\d[^"]*')
MARKED_LABEL = re.compile(r"\s*(\d+[:)]\s.*|\d+\.\s[^.]*)")


def is_range(fields: list[str], starts: tuple[int, ...] = (0, 1)) -> bool:
    """Return whether the entries count up, as the names of columns do by default."""
    return any(fields == [str(start + i) for i in range(len(fields))] for start in starts)


def is_numbered_header(line: Line, first: Row, second: Row) -> bool:
    """Return whether a row of numbers can only be the header above labelled rows."""
    names = first.fields
    if len(names) == len(second.fields) - 1:
        return is_range(names) and (line.text[0].isspace() or second.fields[0] == "0")
    numbers = names[2:] if names[1:2] == ["Unnamed: 0"] else names[1:]
    if names[0].lower() in INDEX_HEADINGS:
        return bool(numbers) and is_range(numbers)
    is_named = names[0].isidentifier() and kind(names[0]) in (Kind.NAME, Kind.OTHER)
    return is_named and len(numbers) > 2 and is_range(numbers, (0,)) and second.fields[0] == "0"


def _counts(rows: list[Row]) -> bool:
    """The middle of a large file is read apart, so the labels may jump as the line numbers do."""
    labels = [row.fields[0].rstrip(":.") for row in rows]
    if labels[0] not in ("0", "1") or not all(label.isdecimal() and len(label) < 20 for label in labels):
        return False
    steps = zip(pairwise(map(int, labels)), pairwise(row.line for row in rows), strict=True)
    return all(b - a == 1 or 10 < b - a <= below - above > 100 for (a, b), (above, below) in steps)


def series_order(names: list[str]) -> list[int]:
    """Return the numbers in names that are like V1, V2, V3 or 0, 1, 2, in any order."""
    parts = [re.fullmatch(r"([^\W\d]*)[ .]?(\d{1,19})", name) for name in names]
    found = [(part[1], int(part[2])) for part in parts if part]
    is_whole = bool(found) and sorted(found) == [(found[0][0], min(found)[1] + i) for i in range(len(names))]
    return [number for _, number in found] if is_whole else []


def is_series(names: list[str]) -> bool:
    """Return whether the names are like V1, V2, V3 or 0, 1, 2."""
    return bool(order := series_order(names)) and order == sorted(order)


def _right_edges(text: str) -> list[int]:
    return [match.end() for match in re.finditer(r"\S+", text)]


def label_columns(headings: list[tuple[Line, Row]], lines: list[Line], rows: list[Row], out: Printout) -> int:
    """Return how many columns at the left of a table label its rows."""
    width, labels = len(rows[0].fields), [row.fields[0] for row in rows]
    if out.index is not None or width < 2 or width == out.n:
        return int(bool(out.index))
    names = headings[-1][1].fields if headings else []
    if len(names) == width and names[0].lower() in BLANK_HEADINGS:
        return 1 + (names[1] == "Unnamed: 0")  # pandas wrote the table, read it and wrote it again.
    # GAP's z2, z3 are elements.
    if len(rows) > 1 and re.match(r"(?!z\d)[^\W\d]", labels[0]) and is_series(labels):
        return 1
    counts, is_quoted = _counts(rows), all(QUOTED_LABEL.fullmatch(line.text) for line in lines)
    for line, header in headings:
        is_aligned = line.text[0] == " " and _right_edges(line.text) == _right_edges(lines[0].text)[1:]
        if len(header.fields) == width - 1 and (is_aligned or is_quoted):
            return 1
    out.is_counted = counts
    if counts and (is_quoted or _is_announced(headings, lines, rows, out)):
        return 1
    return _is_likely(headings, rows, counts, is_quoted, out)


def _is_announced(
    headings: list[tuple[Line, Row]], lines: list[Line], rows: list[Row], out: Printout
) -> bool:
    """Return whether the header or the punctuation sets apart a first column that counts."""
    if all(MARKED_LABEL.fullmatch(line.text) for line in lines):
        return True
    names, width = headings[-1][1].fields if headings else [], len(rows[0].fields)
    if len(names) != width:
        return len(names) == width - 1 and is_series(names)
    is_apart = names[0].lower() in INDEX_HEADINGS or (
        width > 2 and is_series(names[1:]) and not is_series(names)
    )
    return is_apart and (len(rows) > 1 or bool(out.n) or is_range(names[1:]))


def _is_likely(
    headings: list[tuple[Line, Row]], rows: list[Row], counts: bool, is_quoted: bool, out: Printout
) -> bool:
    """With no proof in the file, only the length n can make labels of the first column."""
    names, width = headings[-1][1].fields if headings else [], len(rows[0].fields)
    keep, drop = option("index", False), option("index", True)
    if len(names) == width and names[0].lower() in INDEX_HEADINGS and not out.n:
        number = headings[-1][0].number
        raise ValueError(f"line {number}: the first column looks like an index; give {drop} or {keep}")
    if counts and out.n == width - 1:
        out.doubts.append(f"took the first column for row labels, since n = {out.n}; {drop} confirms it")
        return True
    starts_at_zero = rows[0].fields[0] == "0" and set(rows[0].fields) != {"0"}
    is_telling = counts and (len(rows) > 2 or (len(rows) == 2 and starts_at_zero))
    is_unnamed = len(names) == width - 1 and all(kind(name) is Kind.NAME for name in names) and width > 2
    if is_telling or is_quoted or is_unnamed or (len(names) == width - 1 > 1 and is_series(names)):
        out.word_doubts.append(
            f"kept the first column, which may label the rows; choose with {drop} or {keep}"
        )
    elif len(names) == width > 2 and not is_series(names):
        odd = [name for name, rest in ((names[0], names[1:]), (names[-1], names[:-1])) if is_series(rest)]
        out.doubts += [
            f"kept the column {name!r:.40}, whose name is unlike the others; n confirms it" for name in odd
        ]
    return False


def doubt_first_row(lines: list[Line], rows: list[Row], out: Printout) -> None:
    """Note a first row of numbers that may be a header, or the shape of the table."""
    fields = rows[0].fields
    if out.header is not None or len(rows) < 2 or len(fields) < 2:
        return
    is_shape = fields == [str(len(rows) - 1), "2"] and len(rows) > 3
    is_quoted = '"' in lines[0].text and '"' not in lines[1].text
    # As a word, 1, 2, 3 is too common to doubt.
    if is_shape or is_quoted or is_range(fields, (0, 1) if len(fields) > 3 else (0,)):
        out.word_doubts.append(
            f"read line {rows[0].line} as data, though it may be a header; "
            f"choose with {option('header', True)} or {option('header', False)}"
        )
