"""What the titles and comments of a printout say about its field."""

import re
from contextlib import suppress

from rankmetric.codes.files.printouts._fields import Kind, kind
from rankmetric.codes.space import _notation
from rankmetric.codes.space._checks import as_modulus
from rankmetric.codes.space._digits import Vector

POLYNOMIAL = re.compile(
    r"(?<![\w$.^*])[\w$.^*]+(?: *[-+] *[\w$.^*]+)+|(?<=modulus)\W{1,4}(\d+(?:[ ,:]+\d+)+)"
)
FIELD = re.compile(
    r"(?:\b(?:GF|FiniteField|GaloisField)\(|\border=|[Ff]ield (?:in \w+ )?of size )"
    r" *([0-9]{1,600})(?:(?:\^|, ?)([0-9]{1,4})\b)?"
)
DEFINITION = re.compile(r"(?:^|[>:;])\s*(\w+)\s*:?=\s*([^;]+)")


def named_moduli(prose: list[str], q: int, m: int) -> set[Vector]:
    """Return the moduli of GF(q^m) that the prose writes out."""
    found = set()
    for text in {match[1] or match[0].rstrip(".") for line in prose for match in POLYNOMIAL.finditer(line)}:
        with suppress(ValueError):
            found.add(as_modulus(text, q, m))
    return found


def named_orders(prose: list[str]) -> set[int]:
    """Return the sizes of the fields that the prose names."""
    return {int(base) ** int(power or 1) for line in prose for base, power in FIELD.findall(line)}


def definitions(prose: list[str]) -> dict[str, str]:
    """Return the names that stand for a formula, as in ``z = Z(16)`` above a display of GAP."""
    found = dict[str, str]()
    for name, value in (pair for line in prose for pair in DEFINITION.findall(line)):
        value = value.strip()
        is_generator = re.fullmatch(r"[\w$]+\.1", value) or name in _notation.names(
            _notation.parse(value) or []
        )
        if kind(value) is Kind.FORMULA and not is_generator and found.setdefault(name, value) != value:
            raise ValueError(f"the file defines {name} in two ways; print all of the code at once")
    return found


def names_generators(prose: list[str]) -> bool:
    """Return whether the rows seem to generate the code."""
    return any(
        re.search(r"(?i)(generator|basis)\smatri|generators|(?<!non)(?<!non-)linear\s.*code", line)
        for line in prose
    )


def names_parity_checks(prose: list[str]) -> bool:
    """Return whether the rows seem to be those of a parity check matrix."""
    is_checks = any(re.search(r"(?i:parity|check.?mat)|^H$", line) for line in prose)
    return is_checks and not any(re.search("(?i)generator", line) for line in prose)
