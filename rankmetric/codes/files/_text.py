"""Decode a text file as editors and spreadsheets leave it, and part its comments from its lines."""

import codecs
import re
from collections.abc import Iterable
from itertools import count
from typing import Any, NamedTuple

from rankmetric.codes.files.printouts._printout import Line

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A spreadsheet's #N/A or #REF! is a bad entry, not the start of a comment.
COMMENT = re.compile(r"(?:(?<![^\s,;])\"\s*)?(#(?!N/A|[A-Z/0]+[!?])|%|//)")
# A comma alone may part two matrices.
EMPTY = re.compile(r"(?!\s*,\s*$)([\s,;\"]|\(\)|\[\])*")
BLOCK_COMMENT = re.compile(r"\(\*.*?\*\)|/\*.*?\*/", re.DOTALL)
SETTING = re.compile(
    r"\b(q|m|n|words|generators|modulus|base_modulus|span)=([\w:^*]+(?: ?[-+] ?[\w^*]+(?![\w=]))*)"
)
# Comments that change the meaning of the numbers below or beside them.
NOT_A_COMMENT = {
    r"%%MatrixMarket|# type: (sparse|diagonal|permutation)|# ndims": "the matrix is not written row by row",
    r"#.*\d+ more (rows?|variables?)": "the display leaves entries out; write the table to a file",
    r"// *(Transpose|Flatten|Reverse)": "the matrix has an operation after it; print the result",
}
REFUSED = re.compile("|".join(NOT_A_COMMENT))


class Text(NamedTuple):
    """The lines of a file without their comments, the comments, and the settings that one of them gives."""

    lines: list[Line]
    comments: list[str]
    stated: dict[str, Any]


def encoding_of(data: bytes) -> str | None:
    """Return the encoding of a file that starts so, if it is UTF-16 or UTF-32."""
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), None)
    if encoding is None and data and 3 * data.count(0) > len(data):
        return "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    return encoding


def decode(data: bytes) -> str:
    """Return the text of a file, with plain line ends and without invisible marks."""
    encoding = encoding_of(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise ValueError(f"the {encoding} text is cut off or damaged at byte {error.start}") from None
        text = data.decode("cp1252", errors="replace")  # The numbers are the same in every code page.
    if "\0" in text or "\x02" in text:
        raise ValueError("this is not a text file; export it as CSV or JSON")
    text = text.replace("\ufeff", "").replace("\u200b", "").replace("\x1a", "")
    text = re.sub("\r+\n?", "\n", text) if "\r" in text else text
    # A terminal's colours, and Markdown's fences.
    return re.sub(r"(?m)\x1b\[[0-9;]*m|^```\w*$", "", text) if "\x1b" in text or "```" in text else text


def split_lines(text: str, numbers: Iterable[int] | None = None) -> Text:
    """Return the parts of a text, whose lines have these numbers."""
    found, content = Text([], [], {}), ""
    if "*)" in text or "*/" in text:
        text = BLOCK_COMMENT.sub(lambda match: _blanked(match, found.comments), text)
    for number, line in zip(numbers or count(1), text.split("\n"), strict=False):
        comment = COMMENT.search(line) if "#" in line or "%" in line or "/" in line else None
        content = line[: comment.start()] if comment else line
        content = "" if EMPTY.fullmatch(content) else content
        if comment:
            content = _read_comment(Line(number, line[comment.start(1) :]), content, found)
        found.lines.append(Line(number, content))
    if content and {"words", "generators"} & set(found.stated):
        raise ValueError(f"line {found.lines[-1].number} has no line end: the file may be truncated")
    return found


def _blanked(match: re.Match[str], comments: list[str]) -> str:
    if re.search("[#%]|//", match.string[match.string.rfind("\n", 0, match.start()) + 1 : match.start()]):
        return match[0]
    comments.append(match[0])
    return "\n" * match[0].count("\n")


def _read_comment(comment: Line, content: str, found: Text) -> str:
    """Take in a comment, and return what its line holds besides."""
    number, text = comment
    if REFUSED.match(text):
        cause = next(cause for pattern, cause in NOT_A_COMMENT.items() if re.match(pattern, text))
        raise ValueError(f"line {number}: {cause}")
    if not content and re.match(r"(#|%|//)\s*q=", text):
        settings = {key: _setting(key, value, number) for key, value in SETTING.findall(text)}
        if found.stated and settings != found.stated:
            raise ValueError(f"line {number} starts a second code; a file holds one")
        found.stated.update(settings)
    elif not content and (octave := re.fullmatch(r"# name: <?([A-Za-z]\w*)(-element>)?", text)):
        return f"{octave[1]} ="
    else:
        found.comments.append(text)
    return content


def _setting(key: str, value: str, number: int) -> Any:
    if key == "span" or ("modulus" in key and re.search("[A-Za-z]", value)):
        return value
    parts = re.split(r" ?[-+]", value)[0].split(":")
    if not all(re.fullmatch("[0-9]{1,4300}", part) for part in parts):
        raise ValueError(f"line {number}, {key}: expected an integer, not {value!r:.40}")
    return list(map(int, parts)) if "modulus" in key or len(parts) > 1 else int(parts[0])
