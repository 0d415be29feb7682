"""The last check on a line that is about to be dropped as a title or a header."""

import re

from rankmetric.codes.files.printouts._fields import Kind, kind, longest_run
from rankmetric.codes.files.printouts._labels import INDEX_HEADINGS, is_range, is_series, series_order
from rankmetric.codes.files.printouts._printout import Line, Printout, Row, option
from rankmetric.codes.space._notation import GREEK

AS_HEADER, AS_ROW = option("header", True), option("header", False)


def drop_headings(headings: list[tuple[Line, list[str]]], rows: list[Row], out: Printout) -> None:
    """Keep the headings as prose, and say so if one of them could be a row."""
    out.prose += [line.text for line, _ in headings]
    if out.header is not None or not rows:
        return
    width = len(rows[0].fields)
    for (number, text), fields in headings:
        if is_range(fields) or (
            is_range(fields[1:]) and len(fields) > 1 and kind(fields[0]) is not Kind.NUMBER
        ):
            continue
        is_as_wide = len(fields) == width and fields[0].lower() not in INDEX_HEADINGS
        has_number = any(kind(field) is Kind.NUMBER for field in fields) and bool(re.search("[,;\t]", text))
        if is_as_wide and (has_number or _uses(rows, set(fields))):
            raise ValueError(f"line {number} could be a header or a row; give {AS_HEADER} or {AS_ROW}")
        if longest_run(fields) >= max(width, 2):
            out.doubts.append(
                f"took line {number} for a title, though it holds {width} numbers; {AS_HEADER} confirms it"
            )
        elif is_as_wide and width > 1 and not _is_wording(fields):
            out.doubts.append(f"took line {number} for a header; {AS_HEADER} confirms it")
        elif is_as_wide and (order := series_order(fields)) and order != sorted(order):
            out.doubts.append(
                f"kept the columns in the order of the file, not that of their names; {AS_HEADER} confirms it"
            )


def _is_wording(fields: list[str]) -> bool:
    """Return whether these are words or names, and not entries in a notation that is unknown here."""
    words = re.findall(r"[^\W\d_]{3,}", re.sub(GREEK, "", " ".join(fields)))
    is_names = all(kind(field) is Kind.NAME for field in fields) or is_series(fields)
    return is_names or not all(re.fullmatch("(?i)[a-f]+", word) for word in words)


def _uses(rows: list[Row], names: set[str]) -> bool:
    """Return whether one of the names is a generator in the first rows."""
    text = " ".join(field for row in rows[:1000] for field in row.fields)
    return not names.isdisjoint(re.findall(r"(?<![\w.])[^\W\d]\w*", text))
