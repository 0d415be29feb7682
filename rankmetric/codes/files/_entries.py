"""Turn the entries of a printout into elements: numbers, or polynomials in one generator."""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np

from rankmetric.codes.files.printouts._printout import Row
from rankmetric.codes.space import _notation
from rankmetric.codes.space._field import Element, Field, absolute_modulus
from rankmetric.codes.space._foreign import ForeignField, embedding
from rankmetric.codes.space._moduli import default_modulus, has_conway_polynomial

INTEGER = re.compile(r"([-+]?[0-9]{1,4300})L?")
PREFIXED = re.compile(r"0[xX][0-9a-fA-F]{1,4000}|0[bB][01]{1,14000}")
FLOAT = re.compile(r"[-+]?([0-9]{1,20})(?:\.([0-9]{0,60}))?(?:[eE]([-+]?[0-9]{1,3}))?")
THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.000")
EXACT_FLOATS = 2**53
LARGEST_SMALL_GAP_FIELD = 65536


def float_limit(text: str) -> int:
    """Return the bound below which a float that is written like this one has all its digits."""
    whole, fraction, exponent = FLOAT.fullmatch(text).groups()  # type: ignore[union-attr]
    if exponent is None:
        return EXACT_FLOATS
    # R writes 100000 as 1e+05, and printf's %g starts to round at a million.
    return min(10 ** (len(whole + fraction) if fraction else 6), EXACT_FLOATS)


def whole_number(text: str) -> int | None:
    """Return an integer in any notation, or None. A float that may have been rounded is none."""
    if match := INTEGER.fullmatch(text):
        return int(match[1])
    if PREFIXED.fullmatch(text):
        return int(text, 0)
    if FLOAT.fullmatch(text) and abs(value := Decimal(text)) < float_limit(text) and value == int(value):
        return int(value)
    return None


class Entries:
    """The entries of some rows. Each spelling is read once."""

    def __init__(self, rows: list[Row]) -> None:
        self.rows, self.numbers, self.formulas = rows, dict[str, int](), dict[str, list[_notation.Term]]()
        for text in dict.fromkeys(self._all()):
            if (number := whole_number(text)) is not None:
                self.numbers[text] = number
            elif text == ".":  # GAP displays zero so.
                self.formulas[text] = [_notation.Term(1, [(0, 1)])]
            elif _notation.names(terms := _notation.parse(text) or []) and not re.match(
                r"[01][^\W\d](?<!0z)", text
            ):
                self.formulas[text] = terms
            else:
                raise self.error(text, _advice(text))
        self.names = dict.fromkeys(
            name for terms in self.formulas.values() for name in sorted(_notation.names(terms))
        )
        self._check_names()
        doubtful = next(filter(THOUSANDS.fullmatch, self.numbers), None)
        if doubtful and not all("." in text for text in self.numbers):
            raise self.error(doubtful, "the point may part the thousands")

    def _all(self) -> Iterator[str]:
        return chain.from_iterable(row.fields for row in self.rows)

    def error(self, text: str, cause: str = "") -> ValueError:
        """Return the error for an entry, with its first place."""
        row = next(row for row in self.rows if text in row.fields)
        place = f"line {row.line}, entry {row.fields.index(text) + 1}"
        if not text:
            return ValueError(f"{place} is empty")
        return ValueError(
            f"{place}: expected an integer, not {_notation.as_written(text)!r:.40}{cause and ': '}{cause}"
        )

    def _first_with(self, name: str) -> str:
        return next(text for text, terms in self.formulas.items() if name in _notation.names(terms))

    def _check_names(self) -> None:
        """A word is no generator unless it is raised to a power somewhere."""
        raised = {
            base for terms in self.formulas.values() for base, power in _notation.powers(terms) if power != 1
        }
        for name in self.names:
            if name not in raised and not _notation.SHORT_NAME.fullmatch(name):
                raise self.error(self._first_with(name))

    def generators(self, home: Field, defined: dict[str, str]) -> tuple[dict[str, Element], str | None]:
        """Return the value of each name, and the one name that stands for α, if there is one."""
        values, free = dict[str, Element](), None
        powers = {name: int(name[1:] or 1) for name in self.names if re.fullmatch("z[0-9]{0,4}", name)}
        is_gap_view = (
            home.order > LARGEST_SMALL_GAP_FIELD
            and all(name in powers or "@" in name for name in self.names)
            and (len(powers) > 1 or "z0" in powers)
            and max(powers.values()) < home.degree
            and not any(re.search(r"z\d*\^", text) for text in self.formulas)
        )
        for name in self.names:
            if is_gap_view and name in powers:  # In a large field GAP shows z^3 as z3.
                root = _notation.GAP_ROOT.fullmatch(defined.get("z", f"Z@{home.p}@{home.degree}"))
                values[name] = self._gap_root(name, home, root) ** powers[name]
            elif match := _notation.GAP_ROOT.fullmatch(defined.get(name, name)):
                values[name] = self._gap_root(name, home, match)
            elif name in defined:
                raise self.error(self._first_with(name), f"the file defines {name} by another name")
            elif name != "z" and name in powers and 1 < powers[name] == home.e < home.degree:
                values[name] = home.element(home.p)  # Sage names the generator of GF(p^e) so.
            elif home.degree == 1 or (name != "z" and powers.get(name, home.degree) != home.degree):
                raise self.error(self._first_with(name), f"{name} is not the generator of {_name(home)}")
            elif free:
                raise self.error(
                    self._first_with(name), f"the entries may have one generator, and that is {free}"
                )
            else:
                values[free := name] = home.alpha
        return values, free

    def _gap_root(self, name: str, home: Field, root: re.Match[str] | None) -> Element:
        order = root and int(root[1]) ** min(int(root[2]), 4096)
        degree = next(
            (d for d in range(1, home.degree + 1) if home.degree % d == 0 and home.p**d == order), None
        )
        if degree is None:
            raise self.error(self._first_with(name), f"it lies outside {_name(home)}")
        return self._conway_root(name, home, home.p, degree)

    def _conway_root(self, name: str, home: Field, p: int, degree: int) -> Element:
        """GAP's roots are powers of one another, so all of them come from that of the whole field."""
        top = home.degree if degree > 1 else 1
        if not has_conway_polynomial(p, top):
            raise self.error(self._first_with(name), f"no Conway polynomial is known for {_name(home)}")
        modulus = default_modulus(p, top)
        root = embedding(ForeignField(p, modulus), home)[1] if top > 1 else -modulus[0] % p
        return home.element(root) ** ((p**top - 1) // (p**degree - 1))

    def check_numbers(self, p: int, is_coerced: bool) -> None:
        """Other programs take a number modulo p, where this package takes its digits. They agree below p."""
        large = next((text for text, value in self.numbers.items() if abs(value) >= p), None)
        if large and self.formulas:
            cause = f"beside a generator the numbers must be below {p}, but there is {large:.40}"
            raise self.error(next(iter(self.formulas)), cause)
        if large and is_coerced:
            raise ValueError(f"the program would take the entry {large:.40} modulo {p}; print the matrix")

    def values(self, home: Field, generators: dict[str, Element]) -> np.ndarray:
        """Return the rows as an array of integers. Their range is not checked."""
        p, known = home.p, dict(self.numbers)
        if p > 2 and all(abs(value) < p for value in known.values()):
            known = {text: value % p for text, value in known.items()}
        for text, terms in self.formulas.items():
            if any(type(base) is int and base >= p for base, _ in _notation.powers(terms)):
                raise self.error(text, f"a coefficient must be below {p}")
            try:
                element = _notation.evaluate(
                    terms, lambda base: generators[base] if type(base) is str else home.element(base)
                )
            except ZeroDivisionError:
                raise self.error(text, "it divides by zero") from None
            known[text] = home.integer(element)
        low, high = min(known.values(), default=0), max(known.values(), default=0)
        dtype: Any = np.min_scalar_type(high) if low >= 0 else object
        shape = (len(self.rows), len(self.rows[0].fields))
        return np.fromiter(map(known.__getitem__, self._all()), dtype, shape[0] * shape[1]).reshape(shape)


def _advice(text: str) -> str:
    if re.search(r"\.\.|…|⋮|⋯|dots|<<", text):
        return "the display leaves entries out; print all of them"
    if FLOAT.fullmatch(text) and Decimal(text) == Decimal(text).to_integral_value():
        return "it may have been rounded"
    return ""


def _name(home: Field) -> str:
    return f"GF({home.q}^{home.m})".replace("^1)", ")")


def generator_modulus(home: Field) -> str:
    """Return the polynomial over GF(p) that has α as a root."""
    return _notation.polynomial_text(absolute_modulus(home))
