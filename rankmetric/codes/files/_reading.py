"""Read code files: find the form of a file, and hand it to the reader of that form."""

import io
import os
import re
import sys
import warnings
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

from rankmetric._arguments import LimitError, as_integer
from rankmetric.codes.core._code import Code
from rankmetric.codes.core._linear import build_code
from rankmetric.codes.files import _bulk, _json, _npy, _rows, _settings, _skips, _text
from rankmetric.codes.files._writing import SUFFIXES, check_format
from rankmetric.codes.files.printouts._printout import Printout
from rankmetric.codes.files.printouts._sections import read_printout
from rankmetric.codes.radius._running import Progress
from rankmetric.codes.space._notation import plain
from rankmetric.codes.space._space import RankSpace


class CodeFileWarning(UserWarning):
    """A file was read in one of two possible ways, or with a modulus that it does not state.

    The message names the argument of :func:`load_code` that settles it. To refuse such files instead:

    >>> import warnings, rankmetric as rm
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", rm.codes.CodeFileWarning)
    """

    __module__ = "rankmetric.codes"


def load_code(
    path: str | os.PathLike[str],
    q: int | None = None,
    m: int | None = None,
    n: int | None = None,
    modulus: Any = None,
    *,
    span: str | None = None,
    format: str | None = None,
    matrices: bool | None = None,
    header: bool | None = None,
    index: bool | None = None,
    progress: bool | None = None,
) -> Code:
    """Read a code from a file of this package, a table, a NumPy file, or what another program printed.

    Parameters
    ----------
    path : str or path
    q, m, n, modulus : optional
        The space, for a file that does not state it. A table needs q and m, and a skip vector n as
        well. A value that contradicts the file is an error. The modulus may be text: ``"x^4+x+1"``.
    span : {"base", "extension"}, optional
        Read the rows, or the matrices, as generators over GF(q) or GF(q^m), and not as words.
    format : {"json", "skip", "csv", "text"}, optional
        By default the contents and the suffix decide.
    matrices, header, index : bool, optional
        Whether each m rows are one matrix over GF(q), whether the first row is a header, and whether
        the first column labels the rows. By default the file shows it.
    progress : bool, optional
        Whether a long load reports on stderr. By default it does on a terminal.

    Raises
    ------
    ValueError
        If the file is malformed. The message names the file and the place.

    Warns
    -----
    CodeFileWarning
        If the file can be read in two ways, or if its entries need a modulus and none is given.

    Examples
    --------
    >>> import pathlib, tempfile, rankmetric as rm
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "code.txt")
    ...     _ = path.write_text("[a  a^2  a^3 + 1]")
    ...     code = rm.load_code(path, 2, 4, modulus="x^4+x+1", span="extension")
    >>> code, code.generators
    (Linear [3, 1] code over GF(2^4), ((2, 4, 9),))
    """
    check_format(format)
    for name, choice in {"matrices": matrices, "header": header, "index": index}.items():
        if choice is not None and not isinstance(choice, bool):
            raise TypeError(f"{name} must be True, False or None, not {choice!r:.40}")
    named = {"q": q, "m": m, "n": n, "modulus": modulus, "span": span}
    given = {key: value for key, value in named.items() if value is not None}
    is_shown = sys.stderr is not None and sys.stderr.isatty() if progress is None else progress
    bar = Progress(f"reading {path}", 1000, is_shown)
    choices = Printout(header=header, index=index, matrices=matrices)
    reader = _Reader(given, choices, format, Path(path).suffix.lower(), bar)
    try:
        with Path(path).open("rb") as stream, closing(bar):
            code, doubts = reader.read(stream if stream.seekable() else io.BytesIO(stream.read()))
    except ValueError as error:
        raise (LimitError if isinstance(error, LimitError) else ValueError)(f"{path}: {error}") from None
    for doubt in dict.fromkeys(doubts):
        warnings.warn(f"{path}: {doubt}", CodeFileWarning, stacklevel=2)
    return code


@dataclass
class _Reader:
    given: dict[str, Any]
    choices: Printout
    format: str | None
    suffix: str
    bar: Progress

    def read(self, stream: BinaryIO) -> tuple[Code, list[str]]:
        """Return the code, and the doubts about it."""
        size, _, start = stream.seek(0, os.SEEK_END), stream.seek(0), stream.read(_bulk.END_BYTES)
        stream.seek(0)
        if start.startswith(_npy.MAGIC) or (self.suffix == ".npz" and start.startswith(b"PK")):
            array = _npy.read_archive(stream) if start.startswith(b"PK") else _npy.read_array(stream, size)
            out = self._printout(self.given)
            return _code(*_npy.read_words(array, self.given, out), self.given), out.doubts
        if self.format != "skip" and (self.format or self.suffix != ".skip"):
            with suppress(_bulk.NotUniformError):
                return self._read_large(stream, size, start)
        stream.seek(0)
        return self._read_text(_text.decode(stream.read()), None)

    def _read_large(self, stream: BinaryIO, size: int, start: bytes) -> tuple[Code, list[str]]:
        is_one_line = start.count(b"\n") < 20 and len(re.findall(rb"[\])}],", start)) > 20
        if is_one_line or (_text.encoding_of(start) and size > len(start)):
            data = _text.decode(stream.read()).encode()
            for end in (end for end in (b"],", b"),", b"},") if is_one_line and end in start):
                data = data.replace(end, end + b"\n")
            stream, size = io.BytesIO(data), len(data)
        middle = _bulk.read_middle(stream, size, self._advance)
        try:
            return self._read_text(_text.decode(middle.head + middle.tail), middle)
        except ValueError as error:
            # With line ends put in, the place in a message would be wrong.
            if is_one_line and "line" in str(error):
                raise _bulk.NotUniformError from None
            raise

    def _advance(self, share: float) -> None:
        self.bar.done = int(share * self.bar.total)
        self.bar.show()

    def _printout(self, settings: dict[str, Any]) -> Printout:
        n = as_integer(settings["n"], "n", 1) if "n" in settings else None
        return replace(self.choices, n=n, prose=[], doubts=[], word_doubts=[])

    def _read_text(self, text: str, middle: _bulk.Middle | None) -> tuple[Code, list[str]]:
        if not text.strip():
            raise ValueError("the file is empty")
        start = re.sub(r"(?m)^[ \t]*(#|//).*$", "", text) if "#" in text or "//" in text else text
        is_json = self.format == "json" if self.format else SUFFIXES.get(self.suffix) == "json"
        if not re.match(r"\s*\[", start) and (
            is_json or (not self.format and re.match(r'\s*\{\s*("|$)', start))
        ):
            return self._read_json(start, middle), []
        lines, comments, stated = _text.split_lines(text, middle.line_numbers() if middle else None)
        is_skip = (
            self.format == "skip" if self.format else self.suffix == ".skip" or _skips.looks_like_skips(lines)
        )
        # A list of matrices shows m, so that is asked for later unless q is missing too.
        needed = "qmn" if is_skip else "q" if "q" in stated | self.given else "qm"
        settings = _settings.settle(stated, self.given, needed)
        if "span" in settings and (is_skip or "words" in stated):
            raise ValueError("the file lists words, so it has no span to choose")
        out, last = self._printout(settings), lines[-1].number
        out.tick = lambda number: None if number % 4096 else self._advance(number / last)
        kind = "generators" if "span" in settings else "words"
        rows: Any = []
        if is_skip:
            if middle:
                raise _bulk.NotUniformError
            space = _settings.space_of(settings, self.given)
            rows = _settings.rebased(_skips.read_skips(lines, space, out.tick), settings, space.m)
        else:
            out.prose += map(plain, comments)
            blocks, is_marked = read_printout(lines, out)
            del lines
            if any(blocks):
                space, rows = _rows.read_words(blocks, is_marked, out, settings, self.given, middle)
        if stated.get(kind, len(rows)) != len(rows):
            raise ValueError(
                f"the file states {kind}={stated[kind]} but holds {len(rows)}: it is truncated or edited"
            )
        if not len(rows):
            raise ValueError(f"the file holds no {kind}")
        # A file that states its modulus and its count has shown that it was read as it was written.
        is_settled = kind in stated and "modulus" in stated
        return _code(space, rows, settings), [] if is_settled else out.doubts

    def _read_json(self, text: str, middle: _bulk.Middle | None) -> Code:
        if middle is None:
            return _json.read_code(_json.parse(text), self.given)
        lines = text.split("\n")
        lines.insert(int(middle.lines[0]), f'"{_json.GAP}",')
        try:
            data = _json.parse("\n".join(lines))
        except ValueError:
            raise _bulk.NotUniformError from None
        return _json.read_code(data, self.given, middle)


def _code(space: RankSpace, rows: Any, settings: dict[str, Any]) -> Code:
    return build_code(space, rows, None, settings["span"]) if "span" in settings else Code(space, (), rows)
