"""Split a line into entries, and tell a heading from a row."""

import csv
import re
from enum import Enum
from itertools import groupby
from sys import intern

from rankmetric.codes.space import _notation

NUMERIC = re.compile(r"[-+]?\d[\d.,^]*([eE][-+]?\d+)?L?|0[xXbB][0-9a-fA-F]+")
MISSING = re.compile(r"(?i)#.*|[-?*.]*|<?na>?|n/a|nan|none|null|missing|-?inf|true|false")
WORD = re.compile(r"[^\W\d_]{2}")
BRACKETS = re.compile(r"[\[\]()]")
LOOSE_SIGN = re.compile(r"\s*([*^])\s*|\s+([-+])\s+|(?<=\S)([-+])\s+|\s+(\+)")


class Kind(Enum):
    NUMBER = 1
    FORMULA = 2
    NAME = 3
    MISSING = 4
    OTHER = 5


def kind(field: str) -> Kind:
    """Return what an entry looks like. A name is one that a generator may have."""
    if NUMERIC.fullmatch(field):
        return Kind.NUMBER
    if MISSING.fullmatch(field):
        return Kind.MISSING
    if _notation.SHORT_NAME.fullmatch(field) and re.fullmatch(_notation.NAME, field):
        return Kind.FORMULA if re.search("[@.]", field) else Kind.NAME
    terms = _notation.parse(field) or []
    named = [(base, power) for base, power in _notation.powers(terms) if isinstance(base, str)]
    is_short = all(_notation.SHORT_NAME.fullmatch(name) for name, _ in named)
    is_one = len({name for name, _ in named}) == 1 and re.search(r"[-+*^]", field)
    return Kind.FORMULA if named and (is_short or is_one) else Kind.OTHER


def split_at_spaces(text: str) -> list[str]:
    """Split at the spaces, but for those inside a polynomial. In ``1 -1`` the sign belongs to the number."""
    if re.search(r"[*^]|[-+]\s|\s\+[^\d]|[^\d\s]\s+\+", text):
        text = LOOSE_SIGN.sub(lambda match: match[0].strip(), " ".join(text.split()))
    return [intern(field.strip("\"'")) for field in text.split()]


def split_line(line: str) -> list[str]:
    """Return the entries of a line of a table."""
    line = BRACKETS.sub(" ", line).strip(" ").rstrip().rstrip(",; \t")
    if line[:1] == line[-1:] == "|":
        line = line[1:-1]
    for delimiter in ";,&|\t":
        if delimiter in line:
            try:
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            except csv.Error as error:
                raise ValueError(f"the table cannot be read: {error}") from None
            fields = [intern(cell.strip().strip("'")) for cell in cells]
            while fields and not fields[-1]:
                fields.pop()
            if delimiter != "\t" or all(fields) or "\t\t" in line:
                return fields
    return split_at_spaces(line)


def longest_run(fields: list[str]) -> int:
    """Return the most entries in a row that could be elements."""
    runs = groupby(kind(field) in (Kind.NUMBER, Kind.FORMULA) for field in fields)
    return max((len(list(run)) for is_element, run in runs if is_element), default=0)


def is_heading(fields: list[str], width: int | None) -> bool:
    """Return whether a line above rows of this width is a title or a header.

    A row of data with a slip in it must not pass for one, and so be dropped.
    """
    kinds = list(map(kind, fields))
    others = {field for field, found in zip(fields, kinds, strict=True) if found is Kind.OTHER}
    if Kind.NUMBER in kinds or Kind.FORMULA in kinds:
        words = sum(bool(WORD.search(field)) for field in others)
        ending = min(width or 2, len(fields)) if words > 1 else 2
        if longest_run(fields[-ending:]) == max(ending, 2):
            return False
        return words > 1 or (words == 1 and len(fields) != width)
    if others:
        return not any(re.fullmatch(r"[\d\s]+", field) for field in others)
    named = [field for field, found in zip(fields, kinds, strict=True) if found is Kind.NAME]
    if len(fields) == 1:
        return width != 1 and (bool(named) or not re.search(r"[\w#.]", fields[0]))
    # Columns have names that differ, while a row has one generator.
    return len(set(named)) == len(named) > 1 or (len(named) == 1 and fields == ["", *named])
