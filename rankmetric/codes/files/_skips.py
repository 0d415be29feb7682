"""Read skip vectors, the form in which the paper prints its codes."""

import re
from collections.abc import Callable

import numpy as np

from rankmetric.codes.files.printouts._fields import is_heading
from rankmetric.codes.files.printouts._printout import Line
from rankmetric.codes.space._checks import check_listing
from rankmetric.codes.space._notation import SUPERSCRIPTS
from rankmetric.codes.space._space import RankSpace

BLOCK = 1 << 16
PLAIN_DIGITS = str.maketrans(SUPERSCRIPTS, "0123456789")
PLAIN_LINE = re.compile(r"[0-9 ^]*")
SKIP = re.compile(r"([0-9]{1,4300})(?:\^([1-9][0-9]{0,99}))?")


def looks_like_skips(lines: list[Line]) -> bool:
    """Return whether a line of numbers has a repeat count, which only the skip-vector form has."""
    raised = (text for _, text in lines if "^" in text or not text.isascii())
    return any(
        re.fullmatch(r"[\d\s${}^,;²³]*", text) and re.search(r"\d[${]*[\^²³]", text) for text in raised
    )


def _tokens(line: str) -> list[str]:
    if PLAIN_LINE.fullmatch(line) and " ^" not in line and "^ " not in line:
        return line.split()
    line = re.sub(r"^\s*\\noindent.*\\qquad", "", line)
    line = re.sub(f"[{SUPERSCRIPTS}]+", lambda match: "^" + match[0].translate(PLAIN_DIGITS), line)
    line = re.sub(r"\\\\|\\q?quad|\\[ ,;]|[&~,;\"}\[\]]", " ", re.sub(r"[${]", "", line))
    return re.sub(r"\s*\^\s*", "^", line).split()


def read_skips(lines: list[Line], space: RankSpace, tick: Callable[[int], None]) -> np.ndarray:
    """Return the words of a skip vector."""
    skips, total, size = list[int](), 0, space.size
    for number, line in lines:
        tick(number)
        tokens = _tokens(line)
        if not re.search(r"[^()\s]", line) or (not skips and tokens and is_heading(tokens, None)):
            continue
        if "^" not in (text := "".join(tokens)) and text.isascii() and text.isdecimal() and len(text) < 4300:
            added = list(map(int, tokens))
            if (reached := total + sum(added) + len(added)) <= size:
                skips += added
                total = reached
                continue
        for i, token in enumerate(tokens, 1):
            if not (match := SKIP.fullmatch(token)):
                raise ValueError(
                    f"line {number}, entry {i}: expected a skip such as 164 or 164^2, not {token!r:.40}"
                )
            skip, count = int(match[1]), int(match[2] or 1)
            if (total := total + (skip + 1) * count) > size:
                raise ValueError(
                    f"line {number}, entry {i}: the skips run past the last vector of {space._name}"
                )
            check_listing(len(skips) + count, "words")
            skips += [skip] * count
    check_listing(len(skips), "words")
    return _words(skips, space)


def _words(skips: list[int], space: RankSpace) -> np.ndarray:
    order, reached = space._field.order, 0
    words = np.empty((len(skips), space.n), dtype=np.min_scalar_type(order - 1))
    dtype = np.uint64 if space.size <= 2**64 and order < 2**64 else object
    for first in range(0, len(skips), BLOCK):
        rest = np.cumsum(np.array(skips[first : first + BLOCK], dtype=dtype) + 1) - 1 + reached
        reached = int(rest[-1]) + 1
        for column in reversed(range(space.n)):
            words[first : first + BLOCK, column] = rest % order
            rest //= order
    return words
