"""Rank distribution and minimum distance: by listing words, or by elementary subspaces."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from math import log
from typing import TYPE_CHECKING

import numpy as np

from rankmetric.codes.radius._running import check_cost
from rankmetric.codes.space._digits import Vector, combine, to_digits
from rankmetric.codes.space._echelon import Echelon
from rankmetric.codes.space._grassmannian import subspace_count, subspaces
from rankmetric.codes.space._space import RankSpace

if TYPE_CHECKING:
    from rankmetric.codes.core._code import Code

BLOCK = 1 << 14
STEPS_PER_PYTHON_OPERATION = 200


def _array(space: RankSpace, vectors: Iterable[Sequence[int]]) -> np.ndarray:
    home = space._field
    fits = home.order <= 2**64 if home.p == 2 else home.order < 2**62
    dtype = (np.min_scalar_type(home.order - 1) if home.p == 2 else np.int64) if fits else object
    return np.array(list(vectors), dtype=dtype).reshape(-1, space.n)


def _sums(space: RankSpace, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return every row of ``left`` plus every row of ``right``."""
    p, left, right = space._field.p, left[:, None], right[None]
    if p == 2:
        return (left ^ right).reshape(-1, space.n)
    total = left + right
    for place in (p**digit for digit in range(space._field.degree)):
        total -= (left // place % p + right // place % p) // p * (p * place)
    return total.reshape(-1, space.n)


def word_blocks(space: RankSpace, basis: Sequence[Vector], shifts: Iterable[Vector]) -> Iterator[np.ndarray]:
    """Yield, as arrays, each shift plus each combination over GF(p) of the basis."""
    home, inner, used = space._field, _array(space, [(0,) * space.n]), 0
    while used < len(basis) and len(inner) * home.p <= BLOCK:
        line = (home.add((0,) * space.n, basis[used], factor) for factor in range(home.p))
        inner, used = _sums(space, _array(space, line), inner), used + 1
    outer = list(map(space._pack, basis[used:]))
    corners = (
        home.add(shift, space._unpack(combine(to_digits(index, home.p, len(outer)), outer, home.p)))
        if index
        else shift
        for shift in shifts
        for index in range(home.p ** len(outer))
    )
    while some := list(islice(corners, BLOCK // len(inner))):
        yield _sums(space, _array(space, some), inner)


def listing_cost(space: RankSpace, words: int) -> int:
    if space.q == 2 and space.m <= 64:
        return words * space.n * (1 + space.m // 8) * 3
    is_compiled = space.q <= 256 and space._field.order < 2**62
    return words * space.n * space.m * (10 if is_compiled else STEPS_PER_PYTHON_OPERATION * space.n)


def subspace_cost(code: "Code", dimension: int, lookups: int = 0) -> int:
    """The steps to go through the elementary subspaces of one dimension."""
    space = code.space
    short, long = sorted((space.m, space.n))
    rows = space._field.e * long * dimension
    operations = (rows + lookups + 1) * (rows + 30) * (1 if space.q == 2 else 20)
    return subspace_count(space.q, short, dimension) * operations * STEPS_PER_PYTHON_OPERATION


def elementary_bases(space: RankSpace, dimension: int) -> Iterator[list[int]]:
    """Yield packed bases over GF(p) of subspaces that make up the ball of radius ``dimension``."""
    home, q, n = space._field, space.q, space.n
    for rows in subspaces(q, min(space.m, n), dimension):
        if n <= space.m:
            yield [space._pack(x) for row in rows for x in home.multiples(to_digits(row, q, n), home.degree)]
        else:
            yield [x * home.order**i for line in home.multiples(rows, home.e) for x in line for i in range(n)]


def _count_ranks(space: RankSpace, blocks: Iterable[np.ndarray]) -> list[int]:
    counts = np.zeros(min(space.m, space.n) + 1, dtype=np.int64)
    for block in blocks:
        counts += np.bincount(space._ranks(block), minlength=len(counts))
    return counts.tolist()


def _line_count(code: "Code", dimension: int) -> int:
    order = code.space._field.p**code._scalar_degree
    return (order**dimension - 1) // (order - 1)


def _line_blocks(code: "Code") -> Iterator[np.ndarray]:
    """Yield one nonzero word from each line of the span."""
    basis, run = code._prime_basis, code._scalar_degree
    for first in range(0, len(basis), run):
        yield from word_blocks(code.space, basis[:first], [basis[first]])


def _listed_distribution(code: "Code") -> list[int]:
    multiples = code.space._field.p**code._scalar_degree - 1
    return [1] + [count * multiples for count in _count_ranks(code.space, _line_blocks(code))[1:]]


def intersections(code: "Code", dimension: int) -> Iterator[int]:
    """Yield the number of words of the span in each elementary subspace of one dimension."""
    p, reduce = code.space._field.p, code._echelon.reduce
    for basis in elementary_bases(code.space, dimension):
        yield p ** (len(basis) - len(Echelon(p, code.space._digits, map(reduce, basis))))


def from_moments(q: int, moments: Sequence[int]) -> list[int]:
    """Return a rank distribution, given the words in all the elementary subspaces of each dimension.

    A word of rank i lies in [n - i, j - i] of those of dimension j, so the system is triangular.
    """
    n, counts = len(moments) - 1, list[int]()
    for j, moment in enumerate(moments):
        counts.append(moment - sum(a * subspace_count(q, n - i, j - i) for i, a in enumerate(counts) if a))
    return counts


def distribution_costs(code: "Code") -> dict[str, int]:
    space = code.space
    redundancy = space._digits // code._scalar_degree - code.dimension
    return {
        "words": listing_cost(space, _line_count(code, code.dimension)),
        "dual": listing_cost(space, _line_count(code, redundancy)) + 10**6,
        "subspaces": sum(subspace_cost(code, j) for j in range(min(space.m, space.n) + 1)),
    }


def span_distribution(code: "Code", method: str) -> list[int]:
    """Return the rank distribution of the span by one of the three methods."""
    q, short = code.space.q, min(code.space.m, code.space.n)
    if method == "words":
        return _listed_distribution(code)
    if method == "subspaces":
        return from_moments(q, [sum(intersections(code, j)) for j in range(short + 1)])
    dual = code._rebuild(code.space, code.parity_check_matrix(), ((0,) * code.space.n,))
    counts = _listed_distribution(dual)
    return macwilliams(code.space, counts, sum(counts))


def macwilliams(space: RankSpace, counts: Sequence[int], divisor: int) -> list[int]:
    """Return the MacWilliams transform of a rank distribution. Divided by the size, it is that of the dual.

    A subspace V of dimension j holds q^(long j) / |C| times as many words of C's dual as V's dual does of C.
    """
    q, (short, long) = space.q, sorted((space.m, space.n))
    sums = (
        sum(a * subspace_count(q, short - i, j) for i, a in enumerate(counts) if a) for j in range(short + 1)
    )
    return from_moments(q, [total * q ** (long * j) // divisor for j, total in enumerate(sums)])


def mrd_distribution(space: RankSpace, distance: int) -> list[int]:
    """Return the rank distribution that all the linear MRD codes of one distance share."""
    q, (short, long) = space.q, sorted((space.m, space.n))
    moments = [subspace_count(q, short, j) * q ** (long * max(j + 1 - distance, 0)) for j in range(short + 1)]
    return from_moments(q, moments)


def singleton_distance(code: "Code") -> int:
    """Return the greatest minimum distance that a code with a span of this size can have."""
    short, long = sorted((code.space.m, code.space.n))
    return short + 1 - -(-code._prime_dimension // (code.space._field.e * long))


def distance_distribution(code: "Code") -> list[int]:
    """Return the number of ordered pairs of words at each distance, divided by the size of the span."""
    space, leaders = code.space, _array(code.space, code._leaders)
    opposites = (space._field.add((0,) * space.n, leader, -1) for leader in code._leaders)
    blocks = (
        _sums(space, leaders[first : first + 16 * BLOCK // len(block)], block)
        for block in word_blocks(space, code._prime_basis, opposites)
        for first in range(0, len(leaders), 16 * BLOCK // len(block))
    )
    return _count_ranks(space, blocks)


def rank_distribution(code: "Code", limit: int | None) -> list[int]:
    """Return the number of words of each rank."""
    if not code._is_span:
        check_cost("the rank distribution", listing_cost(code.space, code.size), limit)
        return _count_ranks(code.space, code._word_blocks())
    if code._structure and code.is_mrd():
        return mrd_distribution(code.space, code._structure.distance)
    method, steps = min(distribution_costs(code).items(), key=lambda item: item[1])
    check_cost("the rank distribution", steps, limit)
    return span_distribution(code, method)


def _span_distance(code: "Code", limit: int | None) -> int:
    method, steps = min(distribution_costs(code).items(), key=lambda item: item[1])
    rank, singleton = 1, singleton_distance(code)
    climbing = sum(subspace_cost(code, j) for j in range(1, singleton))
    check_cost("the minimum distance", min(steps, climbing), limit)
    if steps < climbing:
        return next(rank for rank, count in enumerate(span_distribution(code, method)) if rank and count)
    while rank < singleton and all(words == 1 for words in intersections(code, rank)):
        rank += 1
    return rank


def minimum_distance(code: "Code", limit: int | None) -> int:
    """Return the least distance within the span, or between two of its cosets."""
    if code._structure:
        return code._structure.distance
    space, count = code.space, code._coset_count
    check_cost("the minimum distance", listing_cost(space, code.size * (count - 1) // 2), limit)
    best = _span_distance(code, limit) if code.dimension else min(space.m, space.n)
    leaders = _array(space, code._leaders)
    for i, leader in enumerate(code._leaders):
        if best == 1 or i == count - 1:
            break
        for block in word_blocks(space, code._prime_basis, [space._field.add((0,) * space.n, leader, -1)]):
            step = BLOCK // len(block)
            for first in range(i + 1, count, step):
                best = min(best, int(space._ranks(_sums(space, leaders[first : first + step], block)).min()))
    return best


def is_mrd(code: "Code", limit: int | None) -> bool:
    """Return whether the size is q^(long (short - d + 1)) for the minimum distance d."""
    space, size = code.space, code.size
    short, long = sorted((space.m, space.n))
    k = round(log(size, space.q) / long)
    if size == 1 or size != space.q ** (long * k):
        return size == 1
    if code._structure is None and any(space.rank(row) <= short - k for row in code.systematic_form()[0]):
        return False
    return k == short or code.minimum_distance(limit) == short - k + 1
