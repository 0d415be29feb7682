"""Integers as vectors of digits, lowest first: the form that elements, words and syndromes share."""

from collections.abc import Iterable, Sequence

Vector = tuple[int, ...]
Matrix = tuple[Vector, ...]


def to_digits(value: int, base: int, length: int) -> list[int]:
    """Return the lowest ``length`` digits of ``value``."""
    if base & (base - 1) == 0:
        bits = base.bit_length() - 1
        return [value >> shift & (base - 1) for shift in range(0, bits * length, bits)]
    digits = []
    for _ in range(length):
        value, digit = divmod(value, base)
        digits.append(digit)
    return digits


def from_digits(digits: Sequence[int], base: int) -> int:
    """Return the integer with these digits."""
    value = 0
    for digit in reversed(digits):
        value = value * base + digit
    return value


def add(left: int, right: int, p: int, factor: int = 1) -> int:
    """Return ``left + factor * right`` as vectors over GF(p), which is without carries."""
    if p == 2:
        return left ^ right if factor & 1 else left
    total, place = 0, 1
    while right:
        left, a = divmod(left, p)
        right, b = divmod(right, p)
        total += (a + factor * b) % p * place
        place *= p
    return total + left * place


def combine(factors: Iterable[int], vectors: Iterable[int], p: int) -> int:
    """Return a linear combination over GF(p)."""
    total = 0
    for factor, vector in zip(factors, vectors, strict=True):
        total = add(total, vector, p, factor)
    return total
