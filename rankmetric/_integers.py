"""Integers of any length as text, without touching Python's global conversion limit."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from flint import fmpz

from rankmetric.pickles import pickled_as

# Python's limit cannot be set below 640 digits, and 2^2000 has 603.
ALWAYS_PRINTABLE_BITS = 2000
_LONGEST_IN_FULL = 12


def digits(value: Any) -> str:
    """Return all the decimal digits of an integer."""
    return str(fmpz(int(value)))


@pickled_as("rankmetric.shared")
class LongInt(int):
    """An ``int`` that prints at any length."""

    def __repr__(self) -> str:
        return digits(self)

    def __format__(self, spec: str) -> str:
        if spec[-1:].isalpha() and spec[-1] != "d":
            return super().__format__(spec)
        # Decimal has no limit on its digits, but knows no underscores.
        text = format(Decimal(digits(self)), spec.removesuffix("d").replace("_", ","))
        return text.replace(",", "_") if "_" in spec else text


def printable(value: Any) -> int:
    """Return ``value`` as an ``int`` that ``print`` accepts."""
    number = int(value)
    return number if number.bit_length() <= ALWAYS_PRINTABLE_BITS else LongInt(number)


def floor_log(value: int, base: int) -> int:
    """Return the largest e with base^e <= value, for value >= 1."""
    number, radix = fmpz(value), fmpz(base)
    # The float only says where to start.
    exponent = max(0, int((number.bit_length() - 1) / math.log2(int(base))) - 1)
    power = radix**exponent
    while exponent and power > number:
        exponent, power = exponent - 1, power // radix
    while (power := power * radix) <= number:
        exponent += 1
    return exponent


def short_form(value: int, q: int, side: str, latex: bool = False) -> str:
    """Return a bound as a power of q, in full, or rounded so that it is still a bound on ``side``."""
    text = digits(value)
    if len(text) > 4:
        exponent = floor_log(value, q)
        if exponent > 1 and q**exponent == value:
            return f"{q}^{{{exponent}}}" if latex else f"{q}^{exponent}"
    if len(text) <= _LONGEST_IN_FULL:
        return text
    leading = int(text[:5]) + (side == "upper" and text[5:].strip("0") != "")
    exponent = len(text) - 6 + len(str(leading))
    mantissa = f"{str(leading)[0]}.{str(leading)[1:5]}"
    return rf"{mantissa} \cdot 10^{{{exponent}}}" if latex else f"{mantissa}e{exponent}"


def listed(values: Sequence[Any]) -> str:
    """Return ``(a, b, c)``."""
    return f"({', '.join(map(str, values))})"
