"""Slow, plain definitions that share no code with the package."""

from functools import cache
from itertools import product

import numpy as np

# The prime and the Conway polynomial, lowest coefficient first, of each base field that is not prime.
BASE_FIELDS = {4: (2, (1, 1, 1)), 8: (2, (1, 1, 0, 1)), 9: (3, (2, 2, 1))}


def digits(value, base, length):
    return [value // base**place % base for place in range(length)]


def prime_of(q):
    return BASE_FIELDS.get(q, (q,))[0]


def add(q, left, right, sign=1):
    """Add elements, or arrays of them, digit by digit."""
    p, total, place = prime_of(q), 0 * (left + right), 1
    while place <= np.max(left) or place <= np.max(right):
        total = total + (left // place + sign * (right // place)) % p * place
        place *= p
    return total


@cache
def scalar_product(q, a, b):
    if q not in BASE_FIELDS:
        return a * b % q
    return multiply(*BASE_FIELDS[q], a, b)


@cache
def multiply(q, modulus, a, b):
    """Multiply as polynomials over GF(q), and divide by the modulus."""
    m = len(modulus) - 1
    terms = [0] * (2 * m)
    for (i, x), (j, y) in product(enumerate(digits(a, q, m)), enumerate(digits(b, q, m))):
        terms[i + j] = add(q, terms[i + j], scalar_product(q, x, y))
    for top in reversed(range(m, 2 * m)):
        lead = terms[top]
        for i, c in enumerate(modulus):
            terms[top - m + i] = add(q, terms[top - m + i], scalar_product(q, lead, c), -1)
    return sum(term * q**i for i, term in enumerate(terms))


def rank(space, vector):
    """Count the span of the entries."""
    span = np.zeros(1, dtype=np.int64)
    for value in vector:
        line = np.array([multiply(space.q, space.modulus, scalar, value) for scalar in range(space.q)])
        span = np.unique(add(space.q, span[:, None], line))
    return next(r for r in range(space.m + 1) if space.q**r == len(span))


def index(space, vector):
    return sum(value * space.q ** (space.m * i) for i, value in enumerate(reversed(vector)))


def vector_at(space, place):
    return tuple(digits(int(place), space.q**space.m, space.n)[::-1])


def words(space, generators, translates, span):
    """Return the sorted indices of the words."""
    found = np.unique([index(space, word) for word in translates])
    scalars = range(space.q if span == "base" else space.q**space.m)
    for row in generators:
        line = [index(space, [multiply(space.q, space.modulus, s, x) for x in row]) for s in scalars]
        found = np.unique(add(space.q, found[:, None], np.array(line)))
    return found


def distances(space, sources):
    """Return the distance of every vector from a set, by breadth-first search along rank-one steps."""
    q, order = space.q, space.q**space.m
    steps = {
        index(space, [multiply(q, space.modulus, value, scalar) for scalar in row])
        for value in range(1, order)
        for row in product(range(q), repeat=space.n)
    }
    found = np.full(order**space.n, -1)
    found[sources] = level = 0
    while (found < 0).any():
        frontier, level = np.flatnonzero(found == level), level + 1
        for step in steps:
            reached = frontier ^ step if q % 2 == 0 else add(q, frontier, step)
            found[reached[found[reached] < 0]] = level
    return found


def random_parts(space, kind, generator):
    """Return generators, translates and span for a random code, often a degenerate one."""
    order = space.q**space.m

    def rows(count):
        top = order if generator.random() < 0.7 else space.q
        mask = generator.random(space.n) < 0.85
        return (generator.integers(0, top, (count, space.n)) * mask).tolist()

    span = "extension" if "extension" in kind else "base"
    most = space.n if span == "extension" else space.m * space.n
    generators = [] if kind == "words" else rows(generator.integers(0, most) + (most == 1))
    if kind in ("base", "extension"):
        return generators, [[0] * space.n], span
    return generators, rows(generator.integers(1, 40 if kind == "words" else 6)), span


KINDS = ("words", "base", "extension", "base cosets", "extension cosets")
