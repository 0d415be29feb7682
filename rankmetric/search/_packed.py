"""Compiled linear algebra on vectors over GF(p), each packed as the base-p digits of an int64.

A linear map is the array of the images of the unit vectors. A subspace in echelon form is an
array ``rows`` whose entry i is zero, or the basis vector whose leading digit is a 1 in place i.
"""

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros
from numpy.typing import NDArray

from rankmetric._jit import kernel

Words = NDArray[np.int64]
#: The state of a random number generator.
Stream = NDArray[np.uint64]
MAX_WORD = 2**62
# Division by a variable is slow, so for p = 3 sums are looked up, four digits at a time.
_TRITS = np.arange(81)[:, None] // 3 ** np.arange(4) % 3
_TERNARY_SUMS = (
    ((_TRITS[:, None] + np.arange(3)[:, None, None, None] * _TRITS) % 3 @ 3 ** np.arange(4))
    .astype(np.uint8)
    .ravel()
)


@kernel()
def _add_digits(x: int, factor: int, y: int, p: int) -> int:
    total, place = 0, 1
    if p == 3:
        left, right, base = np.uint64(x), np.uint64(y), np.uint64(81)
        while right:
            entry = (np.uint64(factor) * base + left % base) * base + right % base
            total += _TERNARY_SUMS[entry] * place
            left, right, place = left // base, right // base, place * 81
        return total + np.int64(left) * place  # type: ignore[return-value]
    while y:
        total += (x % p + factor * (y % p)) % p * place
        x, y, place = x // p, y // p, place * p
    return total + x * place


@kernel(inline="always")
def add(x: int, factor: int, y: int, p: int) -> int:
    """Return x + factor * y, for 0 < factor < p."""
    return x ^ y if p == 2 else _add_digits(x, factor, y, p)


@kernel()
def apply(images: Words, x: int, p: int) -> int:
    """Return the image of ``x`` under a linear map."""
    total = place = 0
    if p == 2:
        while x:
            total ^= images[trailing_zeros(x)]
            x &= x - 1
    while x and p == 3:
        if x % 3:
            total = _add_digits(total, x % 3, images[place], 3)
        x, place = x // 3, place + 1
    while x:
        if x % p:
            total = _add_digits(total, x % p, images[place], p)
        x, place = x // p, place + 1
    return total


@kernel()
def apply_all(images: Words, words: Words, p: int) -> Words:
    """Return the images of ``words`` under a linear map."""
    result = np.empty(len(words), np.int64)
    for i in range(len(words)):
        result[i] = apply(images, words[i], p)
    return result


@kernel()
def dot(x: int, y: int, p: int) -> int:
    """Return the standard inner product."""
    total = 0
    while x and y:
        total += (x % p) * (y % p)
        x, y = x // p, y // p
    return total % p


@kernel()
def insert(rows: Words, x: int, p: int) -> bool:
    """Add ``x`` to a subspace in echelon form, and tell whether the subspace grew."""
    while x:
        if p == 2:
            place, digit = 63 - leading_zeros(x), 1
        else:
            place, digit = 0, x
            while p == 3 and digit >= 3:
                place, digit = place + 1, digit // 3
            while digit >= p:
                place, digit = place + 1, digit // p
        if not rows[place]:
            inverse = 1
            while inverse * digit % p != 1:
                inverse += 1
            rows[place] = add(0, inverse, x, p)
            return True
        x = add(x, p - digit, rows[place], p)
    return False


@kernel()
def fill_parity_check(rows: Words, check: Words, p: int) -> int:
    """Write a map whose kernel is the subspace ``rows``, and return the number of syndromes."""
    syndromes = unit = 1
    for place in range(len(rows)):
        if rows[place]:
            check[place] = add(0, p - 1, apply(check, rows[place] - unit, p), p)
        else:
            check[place] = syndromes
            syndromes *= p
        unit *= p
    return syndromes


@kernel(inline="always")
def extend_span(words: Words, count: int, vector: int, p: int) -> int:
    """Append the shifts of the first ``count`` words by the multiples of ``vector``."""
    if p == 2:
        for i in range(count):
            words[count + i] = words[i] ^ vector
    else:
        for i in range(count * (p - 1)):
            words[count + i] = _add_digits(words[i], 1, vector, p)
    return count * p


@kernel()
def span(basis: Words, p: int) -> Words:
    """Return every combination of ``basis``, indexed by its packed coefficients."""
    words = np.zeros(p ** len(basis), np.int64)
    count = 1
    for vector in basis:
        count = extend_span(words, count, vector, p)
    return words


@kernel()
def shifted(words: Words, factor: int, vector: int, p: int) -> Words:
    """Return ``words`` + factor * ``vector``."""
    result = np.empty(len(words), np.int64)
    for i in range(len(words)):
        result[i] = add(words[i], factor, vector, p)
    return result


@kernel()
def polynomial_kernel(coefficients: Words, operator: Words, basis: Words, p: int) -> Words:
    """Return a basis of the vectors in the span of ``basis`` that f(``operator``) sends to zero."""
    sources = basis.copy()
    images = np.zeros(len(basis), np.int64)
    for i in range(len(basis)):
        for coefficient in coefficients[::-1]:
            images[i] = apply(operator, images[i], p)
            if coefficient:
                images[i] = add(images[i], coefficient, basis[i], p)
    found = 0
    for i in range(len(basis)):
        if not images[i]:
            sources[found] = sources[i]
            found += 1
            continue
        unit = 1
        while images[i] // unit % p == 0:
            unit *= p
        for j in range(i + 1, len(basis)):
            while images[j] // unit % p:
                images[j] = add(images[j], 1, images[i], p)
                sources[j] = add(sources[j], 1, sources[i], p)
    return sources[:found]


@kernel()
def orbit_labels(permutations: Words) -> Words:
    """Label each point with the least point of its orbit under the rows of ``permutations``."""
    points = permutations.shape[1]
    labels = np.full(points, -1, np.int64)
    stack = np.empty(points, np.int64)
    for start in range(points):
        if labels[start] >= 0:
            continue
        labels[start], stack[0], height = start, start, 1
        while height:
            height -= 1
            point = stack[height]
            for generator in range(len(permutations)):
                image = permutations[generator, point]
                if labels[image] < 0:
                    labels[image], stack[height] = start, image
                    height += 1
    return labels


@kernel()
def draw(state: Stream, bound: int) -> int:
    """Return a number below ``bound`` by SplitMix64, whose stream no library version can change."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = state[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(1)) % bound  # type: ignore[return-value]


def parity_check(basis: Words, digits: int, p: int) -> tuple[Words, int]:
    """Return a map on ``digits`` places whose kernel is the span of ``basis``, and its number of values."""
    rows, check = np.zeros((2, digits), np.int64)
    for vector in basis:
        insert(rows, vector, p)
    return check, fill_parity_check(rows, check, p)


def free_places(check: Words, syndromes: int, p: int) -> Words:
    """Return, for each digit of the syndrome in turn, a unit vector with that digit as its syndrome."""
    images = check.tolist()
    units: list[int] = []
    while p ** len(units) < syndromes:
        units.append(p ** images.index(p ** len(units)))
    return np.array(units, np.int64)
