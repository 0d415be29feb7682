"""Write code files."""

import json
import os
from collections.abc import Iterator, Mapping
from itertools import chain, groupby, pairwise
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Any

from rankmetric._arguments import LimitError, unknown_name
from rankmetric.codes.files._output import write_atomically
from rankmetric.codes.space._checks import check_listing
from rankmetric.codes.space._moduli import has_conway_polynomial
from rankmetric.codes.space._sizes import check_size
from rankmetric.codes.space._space import RankSpace

if TYPE_CHECKING:
    from rankmetric.codes.core._code import Code

FORMAT = "rankmetric-code/1"
FORMATS = ("json", "skip", "csv", "text")
SUFFIXES = {".json": "json", ".skip": "skip", ".csv": "csv", ".tsv": "text", ".txt": "text"}
OWN_KEYS = (
    "format",
    "q",
    "m",
    "n",
    "modulus",
    "base_modulus",
    "span",
    "generators",
    "translates",
    "construction",
)
MAX_SKIP_BITS = 14_000  # Python converts integers of up to 4300 decimal digits.


def check_format(format: str | None) -> None:
    """Check the name of a file format."""
    if format is not None and format not in FORMATS:
        raise ValueError(unknown_name("format", format, FORMATS))


def save(code: "Code", path: str | os.PathLike[str], extra: Mapping[str, Any], format: str | None) -> None:
    """Write a code in the format given, or else in the one that its suffix names."""
    check_format(format)
    format = format or SUFFIXES.get(Path(path).suffix.lower(), "json")
    if format == "json":
        lines = _json_lines(code, extra)
    elif extra:
        raise ValueError(f"only the JSON form holds extra keys, and this file is in {format} form")
    else:
        lines = _skip_lines(code) if format == "skip" else _row_lines(code, "," if format == "csv" else " ")
        lines = chain(lines, ["# end"])  # A file that is cut within its last number lacks this line.
    write_atomically(path, lines)


def _json_lines(code: "Code", extra: Mapping[str, Any]) -> Iterator[str]:
    space = code.space
    if clash := set(extra) & set(OWN_KEYS):
        raise ValueError(f"the key {min(clash)!r} belongs to the code file and cannot be an extra")
    head = {"format": FORMAT, "q": space.q, "m": space.m, "n": space.n} | _moduli(space) | {"span": code.span}
    keys = [f" {json.dumps({key: value})[1:-1]}" for key, value in {**code._file_keys(), **extra}.items()]
    try:
        check_listing(code._coset_count, "translates")
        check_size(space, code.dimension + code._coset_count)
    except LimitError:
        if not code._recipe():
            raise
        yield ",\n".join([json.dumps(head)[:-1], *keys]) + "}"
        return
    yield ",\n".join([json.dumps(head)[:-1], *keys]) + ","
    for key, rows, end in (("generators", code.generators, ","), ("translates", code.translates, "}")):
        yield f' "{key}": ['
        for number, row in enumerate(rows, 1):
            yield "  " + json.dumps(row, separators=(",", ":")) + "," * (number < len(rows))
        yield f" ]{end}"


def _moduli(space: RankSpace) -> dict[str, Any]:
    """Where GF(q) has no Conway polynomial, the file says which basis of it is meant."""
    home = space._field
    is_standard = home.e == 1 or has_conway_polynomial(home.p, home.e)
    return {"modulus": space.modulus} | ({} if is_standard else {"base_modulus": home.base_modulus})


def _settings(space: RankSpace) -> str:
    moduli = " ".join(f"{key}={':'.join(map(str, value))}" for key, value in _moduli(space).items())
    return f"# q={space.q} m={space.m} n={space.n} {moduli}"


def _skip_lines(code: "Code") -> Iterator[str]:
    check_listing(code.size, "words")
    check_size(code.space, code.size)
    if code.space.size.bit_length() > MAX_SKIP_BITS:
        raise LimitError(f"the skip-vector form holds words of up to {MAX_SKIP_BITS} bits; use JSON")
    places = [-1, *sorted(map(code.space._pack, code))]
    runs = ((skip, len(list(run))) for skip, run in groupby(b - a - 1 for a, b in pairwise(places)))
    yield f"{_settings(code.space)} words={code.size}"
    text = " ".join(f"{skip}^{count}" if count > 1 else str(skip) for skip, count in runs)
    yield fill(text, 100, break_long_words=False)


def _row_lines(code: "Code", separator: str) -> Iterator[str]:
    as_generators = code._is_span and code.dimension > 0
    count = code.dimension if as_generators else code.size
    check_listing(count, "words")
    check_size(code.space, count)
    yield _settings(code.space) + (
        f" span={code.span} generators={count}" if as_generators else f" words={count}"
    )
    for row in code.generators if as_generators else code:
        yield separator.join(map(str, row))
