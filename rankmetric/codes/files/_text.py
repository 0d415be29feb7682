"""Read the text forms of a code, as editors, spreadsheets and LaTeX leave them."""

import codecs
import csv
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from rankmetric.codes.space._checks import check_listing
from rankmetric.codes.space._digits import Vector
from rankmetric.codes.space._space import RankSpace

Line = tuple[int, str]

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A spreadsheet's #N/A or #REF! is a bad entry, not the start of a comment.
COMMENT = re.compile(r"\"?\s*(#(?!N/A|[A-Z/0]+[!?])|%|//)")
SETTING = re.compile(r"\b(q|m|n|words|generators|modulus|span)=([\w:]+)")
# Whole numbers as pandas and numpy.savetxt write them. 1.000 and 1.2E+15 may be other numbers in disguise.
WHOLE_FLOAT = re.compile(r"[0-9]{1,15}\.00?|[0-9]\.[0-9]{18}e\+(0[0-9]|1[0-4])")
NUMERIC = re.compile(r"[-+]?\d[\d.,^²³]*([eE][-+]?\d+)?")
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
INDEX_HEADINGS = ("", "id", "index", "no", "no.", "row", "word", "unnamed: 0")


def decode(data: bytes) -> str:
    """Return the text of a file, with plain line ends and without invisible marks."""
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), None)
    if encoding is None and data and 3 * data.count(0) > len(data):
        encoding = "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise ValueError(f"the {encoding} text is cut off or damaged at byte {error.start}") from None
        text = data.decode("cp1252", errors="replace")  # The numbers are the same in every code page.
    if "\0" in text:
        raise ValueError("this is not a text file; export it as CSV or JSON")
    return re.sub("\r+\n?", "\n", re.sub("[\ufeff\u200b\x1a]", "", text))


def split_lines(text: str) -> tuple[list[Line], dict[str, Any]]:
    """Return the numbered lines that hold more than comments, and the settings that a comment gives."""
    lines, settings = [], dict[str, Any]()
    for number, line in enumerate(text.split("\n"), 1):
        comment = COMMENT.search(line)
        content = line[: comment.start()] if comment else line
        if re.search(r"[^\s,;\"\[\]()]", content):
            lines.append((number, content))
        elif comment and re.match(r"\s*q=", line[comment.end() :]):
            found = {key: _setting(key, value, number) for key, value in SETTING.findall(line)}
            if settings and found != settings:
                raise ValueError(f"line {number} starts a second code; a file holds one")
            settings = found
    if lines and {"words", "generators"} & set(settings) and lines[-1][0] == text.count("\n") + 1:
        raise ValueError(f"line {lines[-1][0]} has no line end: the file may be truncated")
    return lines, settings


def _setting(key: str, value: str, number: int) -> Any:
    if key == "span":
        return value
    values = [_integer(part, f"line {number}, {key}") for part in value.split(":")]
    return values if key == "modulus" or len(values) > 1 else values[0]


def _integer(field: str, place: str) -> int:
    if re.fullmatch(r"[-+]?[0-9]{1,4300}", field) or (
        WHOLE_FLOAT.fullmatch(field) and Decimal(field) % 1 == 0
    ):
        return int(Decimal(field))
    raise ValueError(f"{place}: expected an integer, not {field!r:.40}" if field else f"{place} is empty")


def _fields(line: str) -> list[str]:
    line = re.sub(r"[\[\]()]|\\\\", " ", line).strip(" ").rstrip().rstrip(",; \t")
    for delimiter in ";,&|\t":
        if delimiter in line:
            fields = [
                field.strip()
                for field in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            ]
            while fields and not fields[-1]:
                fields.pop()
            return fields if delimiter != "\t" or all(fields) or "\t\t" in line else line.split()
    return [field.strip('"') for field in line.split()]


def _is_heading(fields: list[str], length: int | None) -> bool:
    """A row of data with a slip in it must not pass for a heading, and so be dropped."""
    numbers = [bool(NUMERIC.fullmatch(field)) for field in fields]
    if not any(numbers):
        return not any(re.fullmatch(r"[\d\s]+", field) for field in fields)
    return bool(re.match(r"[^\W\d]{2}", fields[0])) and len(fields) != length and not all(numbers[-2:])


def read_rows(lines: list[Line], length: int | None) -> list[tuple[int, list[int]]]:
    """Return the numbered rows of a table, after any title and header."""
    try:
        table = [(number, _fields(line)) for number, line in lines]
    except csv.Error as error:
        raise ValueError(f"the table cannot be read: {error}") from None
    width = length or (len(table[-1][1]) if table else None)
    start = next((i for i, (_, fields) in enumerate(table) if not _is_heading(fields, width)), len(table))
    if (
        start
        and len(header := table[start - 1][1]) > 1
        and header[0].lower() in INDEX_HEADINGS
        and not length
    ):
        raise ValueError(
            f"line {table[start - 1][0]}: the first column looks like an index; delete it, or give n"
        )
    if 0 < start < len(table) and not length and len(header) > len(table[start][1]):
        (number, heading), (_, first) = lines[start - 1 : start + 1]
        if any(mark in heading and mark in first for mark in ",;\t"):
            raise ValueError(f"line {number} names more columns than the rows fill; mend it, or give n")
    rows = [
        (number, [_integer(field, f"line {number}, entry {i}") for i, field in enumerate(fields, 1)])
        for number, fields in table[start:]
    ]
    for number, row in rows:
        if len(row) != (expected := length or len(rows[0][1])):
            hint = "; for a skip vector, name the format 'skip'" if number == rows[0][0] else ""
            raise ValueError(f"line {number} has {len(row)} entries, not {expected}{hint}")
    return rows


def looks_like_skips(lines: list[Line]) -> bool:
    """Return whether a line of numbers has a repeat count, which only the skip-vector form has."""
    return any(re.fullmatch(r"[\d\s${}^,;]*\d[${]*[\^²³][\d\s${}^,;]*", line) for _, line in lines)


def _skip_tokens(line: str) -> list[str]:
    line = re.sub(r"^\s*\\noindent.*\\qquad", "", line)
    plain = str.maketrans(SUPERSCRIPTS, "0123456789")
    line = re.sub(f"[{SUPERSCRIPTS}]+", lambda match: "^" + match[0].translate(plain), line)
    line = re.sub(
        r"\s*\^\s*", "^", re.sub(r"\\\\|\\q?quad|\\[ ,;]|[&~,;\"}\[\]]", " ", re.sub(r"[${]", "", line))
    )
    return line.split()


def read_skips(lines: list[Line], space: RankSpace) -> Iterator[Vector]:
    """Yield the words of a skip vector."""
    place, total, last = -1, 0, space.size - 1
    for number, line in lines:
        tokens = _skip_tokens(line)
        if not total and _is_heading(tokens, None):
            continue
        for i, token in enumerate(tokens, 1):
            where = f"line {number}, entry {i}"
            match = re.fullmatch(r"([0-9]{1,4300})(?:\^([1-9][0-9]{0,99}))?", token)
            if not match:
                raise ValueError(f"{where}: expected a skip such as 164 or 164^2, not {token!r:.40}")
            step, count = int(match[1]) + 1, int(match[2] or 1)
            if place + step * count > last:
                raise ValueError(f"{where}: the skips run past the last vector of {space._name}")
            total += count
            check_listing(total, "words")
            for _ in range(count):
                place += step
                yield space._unpack(place)
