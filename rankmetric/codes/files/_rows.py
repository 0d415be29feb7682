"""Make the words of a code from the rows of a printout, and say where it could be read in another way."""

import re
from itertools import pairwise
from typing import Any

import numpy as np

from rankmetric._arguments import as_field_order, as_integer
from rankmetric.codes.files import _hints, _settings
from rankmetric.codes.files._bulk import Middle, NotUniformError
from rankmetric.codes.files._entries import THOUSANDS, Entries, generator_modulus, whole_number
from rankmetric.codes.files.printouts._fields import Kind, kind
from rankmetric.codes.files.printouts._printout import Printout, Row, option
from rankmetric.codes.space._checks import as_element
from rankmetric.codes.space._field import Field, base_field
from rankmetric.codes.space._foreign import ForeignField, embedding
from rankmetric.codes.space._notation import as_written, polynomial_text
from rankmetric.codes.space._space import RankSpace

AS_MATRICES, AS_WORDS = option("matrices", True), option("matrices", False)


def read_words(
    blocks: list[list[Row]],
    is_marked: bool,
    out: Printout,
    settings: dict[str, Any],
    given: dict[str, Any],
    middle: Middle | None,
) -> tuple[RankSpace, np.ndarray]:
    """Return the space and the words or generators."""
    q = as_field_order(settings["q"])
    as_matrices = is_marked and max(map(len, blocks)) > 1 if out.matrices is None else out.matrices
    rows = [row for block in blocks for row in block]
    if not as_matrices and out.is_table and out.header is None and _starts_with_names(rows, q, out):
        rows = rows[1:]
    entries = Entries(rows)
    _check_shape(rows, out)
    sizes = list(map(len, blocks)) if is_marked else _block_sizes(rows)
    has_blocks = is_marked or len(sizes) > 1
    if middle and (has_blocks or middle.has_gaps) and (as_matrices or "span" in settings):
        raise NotUniformError  # The blocks of the middle were not counted.
    if as_matrices and has_blocks:
        settings = {"m": sizes[0]} | settings
    settings = _settings.settle({}, {"n": len(rows[0].fields)} | settings, "m")
    is_typed = bool(entries.names) or out.is_packed
    space = _space(settings, given, out, is_typed and not as_matrices)
    home = base_field(q) if as_matrices else space._field
    values = _values(entries, home, settings, out, as_matrices, middle)
    if "span" not in settings and out.header is None and _hints.names_generators(out.prose):
        out.doubts.append(
            "read a list of words, though the file speaks of a linear code; for generators give span (--span)"
        )
    if as_matrices:
        _check_matrices(rows, sizes if has_blocks else [], len(values), space)
        return space, pack(values.reshape(-1, space.m, space.n), q)
    out.doubts += out.word_doubts
    if out.matrices is None and not is_marked:
        doubt_matrices(values, sizes, space, settings, out, bool(entries.names))
    _doubt_numbers(entries, space, out)
    if "span" in settings and _hints.names_parity_checks(out.prose):
        out.doubts.append("read the rows as generators, though they may be parity checks; if so, take dual()")
    return space, values


def pack(matrices: np.ndarray, q: int) -> np.ndarray:
    """Return the vectors with these matrix forms."""
    count, m, n = matrices.shape
    words = np.zeros((count, n), dtype=np.min_scalar_type(max(q**m - 1, q)))
    for row in reversed(range(m)):
        words = words * q + matrices[:, row].astype(words.dtype)
    return words


def _starts_with_names(rows: list[Row], q: int, out: Printout) -> bool:
    """A first line such as ``x^0, x^1``, above numbers that cannot stand beside a generator."""
    if len(rows) < 2 or not all(kind(text) in (Kind.NAME, Kind.FORMULA) for text in rows[0].fields):
        return False
    numbers = [whole_number(text) for text in {text for row in rows[1:] for text in row.fields}]
    is_one_name = list(map(kind, rows[0].fields)) == [Kind.NAME]
    if None in numbers or not (is_one_name or max(map(abs, numbers)) >= base_field(q).p):  # type: ignore[arg-type]
        return False
    if not is_one_name or max(numbers) < base_field(q).p:  # type: ignore[type-var, operator]
        out.doubts.append(f"took line {rows[0].line} for a header; {option('header', True)} confirms it")
    return True


def _check_shape(rows: list[Row], out: Printout) -> None:
    expected = out.n or len(rows[0].fields)
    for row in rows:
        if len(row.fields) != expected or not expected:
            hint = "; for a skip vector, name the format 'skip'" if row is rows[0] and out.is_table else ""
            raise ValueError(f"line {row.line} has {len(row.fields)} entries, not {expected or 'some'}{hint}")
    if out.parameters:
        line, n, k = out.parameters
        if n != expected or (len(rows) < k and not _hints.names_parity_checks(out.prose)):
            raise ValueError(
                f"line {line} names an [{n}, {k}] code, but {len(rows)} rows of {expected} follow"
            )


def _block_sizes(rows: list[Row]) -> list[int]:
    starts = [0, *(i for i, row in enumerate(rows) if i and row.starts_block), len(rows)]
    return [end - start for start, end in pairwise(starts)]


def _check_matrices(rows: list[Row], sizes: list[int], count: int, space: RankSpace) -> None:
    first = 0
    for size in sizes:
        if size != space.m:
            raise ValueError(
                f"the matrix on line {rows[first].line} has {size} rows, not m = {space.m}; "
                f"if each row is a word, give {AS_WORDS}"
            )
        first += size
    if count % space.m:
        raise ValueError(f"the {count} rows do not make matrices of m = {space.m} rows")


def _space(settings: dict[str, Any], given: dict[str, Any], out: Printout, is_typed: bool) -> RankSpace:
    """A modulus in a title holds for entries that need one. For plain integers it is only a hint."""
    space = _settings.space_of(settings, given)
    named = _hints.named_moduli(out.prose, space.q, space.m) if space.m > 1 else set()
    if is_typed and len(named) == 1 and "modulus" not in settings:
        settings["modulus"] = named.pop()
        return RankSpace(space.q, space.m, space.n, settings["modulus"])
    if named and space.modulus not in named and (is_typed or settings.get("span") == "extension"):
        out.doubts.append(
            f"used the modulus {polynomial_text(space.modulus)}, though the file mentions "
            f"{polynomial_text(min(named))}; choose with modulus (--modulus)"
        )
    return space


def _values(
    entries: Entries,
    home: Field,
    settings: dict[str, Any],
    out: Printout,
    as_matrices: bool,
    middle: Middle | None,
) -> np.ndarray:
    entries.check_numbers(home.p, out.is_coerced)
    generators, free = entries.generators(home, _hints.definitions(out.prose))
    orders = _hints.named_orders(out.prose) - {home.p}
    if orders and home.order not in orders:
        cause = f"the file names GF({max(orders)}), but its entries are read in GF({home.order})"
        if free or out.is_packed:
            raise ValueError(f"{cause}; check q and m, or give {AS_WORDS if as_matrices else AS_MATRICES}")
        if not generators and orders.isdisjoint({home.q, home.q ** as_integer(settings["m"], "m")}):
            out.doubts.append(f"{cause}; check q and m")
    named = _hints.named_moduli(out.prose, home.p, home.degree) if as_matrices and home.e > 1 else set()
    alpha = (
        home.element(embedding(ForeignField(home.p, min(named)), home)[1]) if len(named) == 1 else home.alpha
    )
    values = entries.values(home, generators | ({free: alpha} if free else {}))
    lines: Any = [row.line for row in entries.rows]
    if middle:
        values, lines = middle.splice(
            values, lines, is_plain=not entries.formulas and not out.is_coerced, is_counted=out.is_counted
        )
    check_range(values, home, lambda i: f"line {lines[i]}", as_matrices)
    is_assumed = len(named) != 1 and home.order > 4 if as_matrices else "modulus" not in settings
    if is_assumed and (free or (out.is_packed and (home.e > 1 or settings.get("span") == "extension"))):
        advice = "name another in a comment" if as_matrices else "give another with modulus (--modulus)"
        subject = as_written(free) if free else "the generator"
        out.doubts.append(f"assumed the modulus {generator_modulus(home)} for {subject}; {advice}")
    if out.is_packed and not entries.formulas:
        return _settings.unpacked(values, home, alpha)
    return values if entries.formulas else _settings.rebased(values, settings, home.m)


def check_range(values: np.ndarray, home: Field, name: Any, as_matrices: bool = False) -> None:
    """Refuse the first entry that is no element. ``name`` gives the place of a row."""
    if values.size and (values.min() < 0 or int(values.max()) >= home.order):
        row, column = np.argwhere((values < 0) | (values >= home.order))[0].tolist()
        try:
            as_element(int(values[row, column]), home, f"entry {column + 1} of {name(row)}", home.order)
        except ValueError as error:
            hint = f"; if the rows are words and not those of matrices, give {AS_WORDS}" * as_matrices
            raise ValueError(f"{error}{hint}") from None


def doubt_matrices(
    values: np.ndarray,
    sizes: list[int],
    space: RankSpace,
    settings: dict[str, Any],
    out: Printout,
    has_names: bool,
) -> None:
    """Note rows that were read as words, but could be those of matrices or of several codes."""
    is_in_base, m = int(values.max()) < space.q, space.m
    has_blocks = len(sizes) > 1 and max(sizes) > 1
    is_even = has_blocks and (m in sizes or len(set(sizes)) == 1)
    is_stacked = is_in_base and len(values) % m == 0 and settings.get("span") != "extension"
    if m > 1 and (is_stacked or (is_even and (is_in_base or (has_names and space._field.e > 1)))):
        out.doubts.append(
            f"read each row as a word, though the rows may be those of matrices over GF({space.q}); "
            f"choose with {AS_MATRICES} or {AS_WORDS}"
        )
    elif has_blocks and "span" in settings:
        out.doubts.append(
            f"read {len(sizes)} blocks of rows as one list of generators; {AS_WORDS} confirms it"
        )


def _doubt_numbers(entries: Entries, space: RankSpace, out: Printout) -> None:
    texts = entries.numbers
    digits = re.compile(f"[0-{min(space.q, 10) - 1}]{{{space.m}}}")
    if space.m > 1 and all(map(digits.fullmatch, texts)) and any(text[0] == "0" for text in texts):
        out.doubts.append(
            "read the entries as decimal, though they look like digits; write 0b0101 for binary"
        )
    if texts and space._field.order > 1000 and all(map(THOUSANDS.fullmatch, texts)):
        out.doubts.append("read 1.000 as 1, though the point may part the thousands")
