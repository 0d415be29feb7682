"""Read code files."""

import difflib
import json
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from rankmetric._arguments import LimitError
from rankmetric.codes.core._code import Code
from rankmetric.codes.core._linear import build_code
from rankmetric.codes.families._covering import direct_sum_code, redundancy_code
from rankmetric.codes.families._gabidulin import GabidulinCode
from rankmetric.codes.families._mrd import mrd_code
from rankmetric.codes.files import _text
from rankmetric.codes.files._writing import FORMAT, OWN_KEYS, SUFFIXES, check_format
from rankmetric.codes.space._checks import as_modulus
from rankmetric.codes.space._space import RankSpace


def load_code(
    path: str | os.PathLike[str],
    q: int | None = None,
    m: int | None = None,
    n: int | None = None,
    modulus: Any = None,
    *,
    span: str | None = None,
    format: str | None = None,
) -> Code:
    """Read a code from a JSON file, a skip vector, or a table of words or generators.

    Parameters
    ----------
    path : str or path
    q, m, n, modulus : optional
        The space, for a file that does not state it. A table needs q and m, and a skip vector n as
        well. A value that contradicts the file is an error.
    span : {"base", "extension"}, optional
        Read the rows of a table as generators over GF(q) or GF(q^m), and not as words.
    format : {"json", "skip", "csv", "text"}, optional
        By default the contents and the suffix decide.

    Raises
    ------
    ValueError
        If the file is malformed. The message names the file and the place.

    Examples
    --------
    >>> import pathlib, tempfile, rankmetric as rm
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "code.skip")
    ...     _ = path.write_text("135 689 34 420 477 522 759")
    ...     code = rm.load_code(path, 2, 4, 3)
    >>> code, code.covering_radius()
    (Code of 7 words in GF(2^4)^3, 2)
    """
    check_format(format)
    data, suffix = Path(path).read_bytes(), SUFFIXES.get(Path(path).suffix.lower())
    named = {"q": q, "m": m, "n": n, "modulus": modulus, "span": span}
    given = {key: value for key, value in named.items() if value is not None}
    try:
        text = _text.decode(data)
        if not text.strip():
            raise ValueError("the file is empty")
        uncommented = re.sub(r"(?m)^[ \t]*(#|//).*$", "", text)
        if format == "json" or (not format and (suffix == "json" or re.match(r'\s*\{\s*("|$)', uncommented))):
            return _from_json(_parse_json(uncommented), given)
        lines, stated = _text.split_lines(text)
        is_skip = format == "skip" if format else suffix == "skip" or _text.looks_like_skips(lines)
        return _from_text(lines, stated, given, is_skip)
    except ValueError as error:
        raise (LimitError if isinstance(error, LimitError) else ValueError)(f"{path}: {error}") from None


def _settle(stated: dict[str, Any], given: dict[str, Any], needed: str) -> dict[str, Any]:
    """Return what the file states and what the caller gives, which must agree."""
    for key, value in given.items():
        if key != "modulus" and stated.get(key) not in (None, value):
            raise ValueError(f"the file has {key} = {stated[key]!r:.40}, not {value!r}")
    settings = given | {key: value for key, value in stated.items() if value is not None}
    if missing := [key for key in needed if key not in settings]:
        raise ValueError(
            f"the file does not state {', '.join(missing)}; give {'them' if missing[1:] else 'it'}"
        )
    return settings


def _space(settings: dict[str, Any], given: dict[str, Any]) -> RankSpace:
    space = RankSpace(settings["q"], settings["m"], settings["n"], settings.get("modulus"))
    if "modulus" in given and (other := as_modulus(given["modulus"], space.q, space.m)) != space.modulus:
        raise ValueError(f"the file has the modulus {list(space.modulus)}, not {list(other)}")
    return space


def _from_text(lines: list[_text.Line], stated: dict[str, Any], given: dict[str, Any], is_skip: bool) -> Code:
    settings = _settle(stated, given, "qmn" if is_skip else "qm")
    if "span" in settings and (is_skip or "words" in stated):
        raise ValueError("the file lists words, so it has no span to choose")
    if is_skip:
        space = _space(settings, given)
        rows = list(_text.read_skips(lines, space))
    else:
        table = _text.read_rows(lines, settings.get("n"))
        space = _space({"n": len(table[0][1]) if table else 1} | settings, given)
        rows = [space._vector(row, f"line {number}") for number, row in table]
    kind = "generators" if "span" in settings else "words"
    if stated.get(kind, len(rows)) != len(rows):
        raise ValueError(
            f"the file states {kind}={stated[kind]} but holds {len(rows)}: it is truncated or edited"
        )
    if not rows:
        raise ValueError(f"the file holds no {kind}")
    return (
        build_code(space, rows, None, settings["span"])
        if "span" in settings
        else Code.from_words(space, rows)
    )


def _parse_json(text: str) -> dict[str, Any]:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise ValueError(f"the key {key!r} appears twice")
            found[key] = value
        return found

    def number(text: str) -> float:
        return int(float(text)) if re.fullmatch(r"[0-9]{1,15}\.0", text) else float(text)

    try:
        data = json.loads(text, object_pairs_hook=unique, parse_float=number)
    except json.JSONDecodeError as error:
        is_cut = text.count("{") > text.count("}")
        cause = "the file is truncated" if is_cut else f"invalid JSON ({error.msg})"
        raise ValueError(f"line {error.lineno}, column {error.colno}: {cause}") from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply for a code file") from None
    if not isinstance(data, dict) or "format" not in data:
        raise ValueError(f'a code file is a JSON object with "format": "{FORMAT}"')
    if data["format"] != FORMAT:
        raise ValueError(f"the format is {data['format']!r:.60}, but this version reads {FORMAT!r}")
    return data


def _from_json(data: dict[str, Any], given: dict[str, Any]) -> Code:
    absent = [key for key in OWN_KEYS if key not in data and key != "construction"]
    for key in sorted(data.keys() - set(OWN_KEYS)):
        if meant := difflib.get_close_matches(key.lower(), absent, n=1, cutoff=0.8):
            raise ValueError(f"unknown key {key!r}; did you mean {meant[0]!r}?")
    settings = _settle(data, given, "qmn")
    generators, translates = settings.get("generators", []), settings.get("translates")
    if "generators" not in settings and translates is None:
        raise ValueError("the file has neither 'generators' nor 'translates'")
    if generators and "span" not in settings:
        raise ValueError("the file has generators but no 'span': 'base' or 'extension'")
    if generators and settings["span"] == "extension" and "modulus" not in settings:
        raise ValueError("the file has no 'modulus', without which the generators name no code")
    space = _space(settings, given)
    if translates is not None:
        translates = space._vectors(translates, "translate")
    code = build_code(space, generators, translates, settings.get("span", "base"))
    # The generators define the code. The note of a construction only brings back its fast methods.
    with suppress(ValueError, LookupError, TypeError):
        built = _construct(code, data["construction"])
        is_alike = (built.span, built.translates, built.dimension) == (
            code.span,
            code.translates,
            len(generators),
        )
        if is_alike and built.generators == code._generators:
            return built
    return code


def _construct(code: Code, note: dict[str, Any]) -> Code:
    space, rows = code.space, code._generators
    builders = {
        "gabidulin": lambda: GabidulinCode(space, len(rows), rows[0], note["twist"]),
        "mrd": lambda: mrd_code(space, note["d"]),
        "redundancy": lambda: redundancy_code(space, note["rho"]),
        "direct_sum": lambda: direct_sum_code(space, note["partition"]),
    }
    return builders[note["name"]]()
