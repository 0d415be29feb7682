"""Read the middle of a large file with NumPy.

Only the two ends of the file go through the readers, which decide what the lines mean. Every line between
must have the same punctuation as those that border it, and differ in its numbers alone, or be blank.
"""

import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, count
from typing import Any, BinaryIO

import numpy as np

from rankmetric.codes.files import _text
from rankmetric.codes.files._entries import FLOAT, float_limit

END_BYTES = 1 << 15
CHUNK_BYTES = 1 << 20
DIGITS = b"0123456789"
HEX_DIGITS = DIGITS + b"abcdefABCDEFx"
PUNCTUATION = b' \t\r\n,;&|"[](){}\\'
# A blank line, or a comment that can state nothing.
GAP = re.compile(rb"[ \t]*(# (?!.*(name|type|ndims|more))[ -<>-~]*)?\r?")


class NotUniformError(Exception):
    """The middle of the file is not just more rows, so the whole of it must be read line by line."""


@dataclass
class Middle:
    """The two ends of a file, and the numbers on the lines between them."""

    head: bytes
    tail: bytes
    #: The rows from the last line of the head to the first of the tail, and the numbers of their lines.
    numbers: np.ndarray
    lines: np.ndarray

    @property
    def has_gaps(self) -> bool:
        """Whether blank lines or comments were passed over."""
        return int(self.lines[-1] - self.lines[0]) >= len(self.lines)

    def line_numbers(self) -> Iterator[int]:
        """Return the numbers that the lines of the two ends have in the file."""
        return chain(range(1, int(self.lines[0]) + 1), count(int(self.lines[-1])))

    def splice(
        self, values: np.ndarray, lines: list[int], is_plain: bool, is_counted: bool
    ) -> tuple[np.ndarray, Any]:
        """Return all the rows and their lines, if the two that border the middle were read as they stand."""
        above, below = self.lines[[0, -1]].tolist()
        if not is_plain or lines.count(above) != 1 or lines.count(below) != 1:
            raise NotUniformError
        cut, labels = lines.index(below), self.numbers.shape[1] - values.shape[1]
        rows = self.numbers[:, labels:]
        if labels not in (0, 1) or values[cut - 1 : cut + 1].tolist() != rows[[0, -1]].tolist():
            raise NotUniformError
        if is_counted and labels and not (np.diff(self.numbers[:, 0]) == 1).all():
            raise NotUniformError
        every_line = np.concatenate([lines[:cut], self.lines[1:-1], lines[cut:]])
        return np.concatenate([values[:cut], rows[1:-1], values[cut:]]), every_line


def read_middle(stream: BinaryIO, size: int, tick: Callable[[float], None]) -> Middle:
    """Split a file of this size, or raise NotUniformError."""
    if size < 8 * END_BYTES:
        raise NotUniformError
    head = stream.read(END_BYTES) + stream.readline(CHUNK_BYTES)
    sample = _next_row(stream)
    first, head = stream.tell() - len(sample), head + _read_back(stream, len(head))
    if not head.endswith(b"\n") or re.search(b"\r[^\n]", head) or _text.encoding_of(head):
        raise NotUniformError
    stream.seek(size - END_BYTES)
    stream.readline()
    last = _next_row(stream)
    end, tail = stream.tell(), last + stream.read()
    if not last.endswith(b"\n") or end - len(last) <= len(head):
        raise NotUniformError
    parser, parts, lines, number = _Parser(sample), [], [], head.count(b"\n")
    stream.seek(first)
    while (left := end - stream.tell()) > 0:
        chunk = stream.read(min(CHUNK_BYTES, left))
        chunk += b"" if chunk.endswith(b"\n") else stream.readline()
        rows, places = parser.rows(chunk)
        parts.append(rows)
        lines.append(number + places)
        number += chunk.count(b"\n")
        tick(stream.tell() / size)
    return Middle(head, tail, np.concatenate(parts), np.concatenate(lines))


def _next_row(stream: BinaryIO) -> bytes:
    while (line := stream.readline(CHUNK_BYTES)) and GAP.fullmatch(line.removesuffix(b"\n")):
        pass
    return line


def _read_back(stream: BinaryIO, start: int) -> bytes:
    """Return what lies between a place and the present one."""
    end = stream.tell()
    stream.seek(start)
    return stream.read(end - start)


class _Parser:
    """Reads lines that are laid out as a sample is."""

    def __init__(self, sample: bytes) -> None:
        self.is_hex = b"0x" in sample
        digits = HEX_DIGITS if self.is_hex else DIGITS
        self.tokens = sample.translate(bytes.maketrans(PUNCTUATION, b" " * len(PUNCTUATION))).split()
        pattern = rb"0x[0-9a-fA-F]+" if self.is_hex else rb"\d+(\.\d*(e\+\d+)?)?"
        if not self.tokens or not all(re.fullmatch(pattern, token) for token in self.tokens):
            raise NotUniformError
        floats = [token.decode() for token in self.tokens if b"." in token]
        self.float_limit = (
            min(map(float_limit, floats), default=0) if all(map(FLOAT.fullmatch, floats)) else 1
        )
        self.zeros = bytes.maketrans(digits, b"0" * len(digits))
        separators = PUNCTUATION.replace(b"\n", b"")
        self.spaces = bytes.maketrans(separators, b" " * len(separators))
        self.layout = self._layout(sample)

    def _layout(self, chunk: bytes) -> bytes:
        """Return the text with a single 0 for each run of digits, and without spaces."""
        codes = np.frombuffer(chunk.translate(self.zeros), dtype=np.uint8)
        is_digit, kept = codes == ord("0"), codes != ord(" ")
        kept[1:] &= ~(is_digit[1:] & is_digit[:-1])
        return np.compress(kept, codes).tobytes()

    def rows(self, chunk: bytes) -> tuple[np.ndarray, np.ndarray]:
        """Return the numbers, and the place of each row among the lines."""
        places = np.arange(chunk.count(b"\n"))
        if self._layout(chunk) != self.layout * len(places):
            lines = chunk.split(b"\n")[:-1]
            kept = [i for i, line in enumerate(lines) if not GAP.fullmatch(line)]
            chunk, places = b"\n".join([*(lines[i] for i in kept), b""]), np.array(kept)
            if not kept or self._layout(chunk) != self.layout * len(places):
                raise NotUniformError
        try:
            values = self._numbers(chunk.translate(self.spaces)).reshape(len(places), len(self.tokens))
        except ValueError:
            raise NotUniformError from None
        return values.astype(np.min_scalar_type(int(values.max()))), places

    def _numbers(self, text: bytes) -> np.ndarray:
        if self.float_limit:
            values = np.loadtxt(io.BytesIO(text), dtype=np.float64)
            if (values != np.floor(values)).any() or values.max() >= self.float_limit:
                raise ValueError
            return values
        if self.is_hex:
            tokens = text.split()
            if text.count(b"0x") != len(tokens):
                raise ValueError
            return np.array([int(token, 16) for token in tokens], dtype=object)
        try:
            return np.loadtxt(io.BytesIO(text), dtype=np.uint64)
        except ValueError:
            return np.array(list(map(int, text.split())), dtype=object)
