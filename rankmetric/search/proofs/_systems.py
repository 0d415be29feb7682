"""The classes of linear [n, k] codes, as the GF(q)-spans U of their columns in GF(q^m)^k.

A column is an integer whose digits in base q^m are its entries. Two codes are equivalent when a
semilinear map takes one span to the other. A normal form of U is its image under a map that takes a
frame, k vectors of U that are independent over GF(q^m), to the unit vectors.
"""

import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterator
from functools import partial
from math import comb

import numpy as np
from numpy.typing import NDArray

from rankmetric._arguments import LimitError, split_prime_power
from rankmetric._jit import kernel
from rankmetric.codes.space import subspace_count
from rankmetric.search._fields import logarithm_tables, primitive_powers
from rankmetric.search._packed import Words, add, free_places, parity_check, span
from rankmetric.search.proofs._cell import frames
from rankmetric.search.proofs._run import Run, confirm

Keys = NDArray[np.uint64]
MAX_CANDIDATES = 2**25
MAX_FRAMES = 2**26
FILTER_SLOTS_PER_CANDIDATE = 8


@kernel(inline="always")
def _key(vectors: Words, count: int, p: int) -> np.uint64:
    """Bring vectors to reduced echelon form in place, and return a hash of their span over GF(p).

    Equal spans have equal keys. Unequal spans with one key could only make the orbit sizes add up
    to too little, which is an error and never a proof.
    """
    for i in range(count):
        pivot = vectors[i]
        for factor in range(2, p):
            vectors[i] = min(vectors[i], add(0, factor, pivot, p))
        for j in range(count):
            least = vectors[j]
            for factor in range(1, p):
                least = min(least, add(vectors[j], factor, pivot, p))
            vectors[j] = vectors[j] if i == j else least
    key = np.uint64(0)
    for i in range(count):
        z = np.uint64(vectors[i]) * np.uint64(0x9E3779B97F4A7C15)
        z = (z ^ (z >> np.uint64(32))) * np.uint64(0xBF58476D1CE4E5B9)
        key += z ^ (z >> np.uint64(29))
    return key


@kernel()
def _extension_keys(basis: Words, extras: Words, fractional: Words, p: int) -> Keys:
    """Return the key of the span of ``basis`` with each row of ``extras``."""
    keys, vectors = np.empty(len(extras), np.uint64), np.empty(len(basis) + extras.shape[1], np.int64)
    for i in range(len(extras)):
        for j in range(len(vectors)):
            vectors[j] = fractional[basis[j] if j < len(basis) else extras[i, j - len(basis)]]
        keys[i] = _key(vectors, len(vectors), p)
    return keys


@kernel()
def _solve(matrix: Words, k: int, logs: Words, powers: Words, p: int) -> bool:
    """Make the first k columns the unit vectors by row operations, if they are independent."""
    units = len(logs) - 1
    for i in range(k):
        row = i
        while row < k and not matrix[row, i]:
            row += 1
        if row == k:
            return False
        inverse = units - logs[matrix[row, i]]
        for j in range(i, matrix.shape[1]):
            entry = powers[logs[matrix[row, j]] + inverse]
            matrix[row, j] = matrix[i, j]
            matrix[i, j] = entry
        for row in range(k):
            if row != i and matrix[row, i]:
                factor = logs[matrix[row, i]]
                for j in range(i, matrix.shape[1]):
                    matrix[row, j] = add(matrix[row, j], p - 1, powers[logs[matrix[i, j]] + factor], p)
    return True


@kernel()
def _normal_keys(basis: Words, k: int, degree: int, tables: tuple, p: int) -> Keys:
    """Return the key of the normal form for each frame and each automorphism of the field."""
    logs, powers, fractional, frobenius = tables
    members, height = span(basis, p), len(logs)
    entries = np.empty((len(members), k), np.int64)
    for i in range(k):
        entries[:, i] = members // height**i % height
    keys, found = np.empty(len(members) ** k * degree, np.uint64), 0
    matrix, vectors = np.empty((k, k + len(basis)), np.int64), np.empty(len(basis), np.int64)
    for frame in range(len(members) ** k):
        rest, unit = frame, 1
        for j in range(k + len(basis)):
            if j < k:
                rest, member = divmod(rest, len(members))
            else:
                member, unit = unit, unit * p
            for i in range(k):
                matrix[i, j] = entries[member, i]
        if not _solve(matrix, k, logs, powers, p):
            continue
        for j in range(len(basis)):
            column = 0
            for i in range(k - 1, -1, -1):
                column = column * height + matrix[i, k + j]
            vectors[j] = fractional[column]
        count = len(vectors)
        for _ in range(degree):
            keys[found] = _key(vectors, count, p)
            found, kept = found + 1, 0
            for j in range(count):
                vector = vectors[j]
                vectors[kept] = frobenius[vector]
                kept += vector != 0
            count = kept
    return keys[:found]


@kernel()
def _strike(found: Keys, keys: Keys, occupied: NDArray[np.bool_], struck: NDArray[np.bool_]) -> None:
    """Mark the members of the sorted ``keys`` that are in ``found``."""
    for key in found:
        if occupied[key & np.uint64(len(occupied) - 1)]:
            place = np.searchsorted(keys, key)
            if place < len(keys) and keys[place] == key:
                struck[place] = True


class Systems:
    """The GF(q)-subspaces of GF(q^m)^k that span it over GF(q^m)."""

    def __init__(self, q: int, m: int, k: int) -> None:
        self.q, self.m, self.k, self.height = q, m, k, q**m
        self.p, self.e = split_prime_power(q)
        units = primitive_powers(q, m)
        logs, powers = logarithm_tables(q, m)
        places = self.height ** np.arange(k)
        entries = np.arange(self.height**k)[:, None] // places % self.height
        # A normal form holds GF(q)^k, so the constant terms of the entries say nothing about it.
        self.fractional = (entries - entries % q) @ places
        conjugates = np.where(entries > 0, units[logs[entries] * self.p % len(units)], 0)
        self.tables = logs, powers, self.fractional, self.fractional[conjugates @ places]
        scalars = logs[self.p ** np.arange(self.e)]
        self.lines = np.stack([powers[logs[entries] + scalar] @ places for scalar in scalars], axis=1)
        self.group_order = frames(self.height, k, k) * self.e * m

    def count(self, dimension: int) -> int:
        """Return their number in one dimension, by Möbius inversion over the subspaces they span."""
        return sum(
            (-1) ** j
            * self.height ** comb(j, 2)
            * subspace_count(self.height, self.k, j)
            * subspace_count(self.q, (self.k - j) * self.m, dimension)
            for j in range(self.k + 1)
        )

    def classes(self, most: int, run: Run) -> Iterator[tuple[int, ...]]:
        """Yield a basis for each class of dimension at most ``most``, the small dimensions first."""
        level = [tuple(self.height**i for i in range(self.k))]
        yield from level
        for _ in range(self.k, min(most, self.k * self.m)):
            parents, level = level, []
            for basis in self._extensions(parents, run):
                level.append(basis)
                yield basis

    def _over_prime_field(self, basis: tuple[int, ...]) -> Words:
        return self.lines[list(basis)].ravel()

    def _extensions(self, parents: list[tuple[int, ...]], run: Run) -> Iterator[tuple[int, ...]]:
        q, k, p, dimension = self.q, self.k, self.p, len(parents[0]) + 1
        cosets, forms = q ** (k * self.m - dimension + 1) - 1, q ** (k * dimension) * self.e * self.m
        if len(parents) * cosets > MAX_CANDIDATES or forms > MAX_FRAMES:
            raise LimitError(
                f"listing the [{dimension}, {k}] codes over GF({q}^{self.m}) takes {len(parents) * cosets} "
                f"candidates with {forms} forms each; the limits are {MAX_CANDIDATES} and {MAX_FRAMES}"
            )
        name, expected = f"systems of dimension {dimension} for k = {k}", self.count(dimension)
        known, total, marks = run.recall(name) or ([], 0, "")
        children = list(map(tuple, known))
        yield from children
        if total == expected:
            return
        extras, all_keys = np.empty((len(parents), cosets), np.int32), []
        for row, parent in zip(extras, parents, strict=True):
            run.tick()
            basis = self._over_prime_field(parent)
            row[:] = span(free_places(*parity_check(basis, k * self.m * self.e, p), p), p)[1:]
            all_keys.append(_extension_keys(basis, self.lines[row], self.fractional, p))
        keys, first = np.unique(np.concatenate(all_keys), return_index=True)
        occupied = np.zeros(1 << (FILTER_SLOTS_PER_CANDIDATE * len(keys)).bit_length(), bool)
        occupied[keys & np.uint64(len(occupied) - 1)] = True
        struck = np.zeros(len(keys), bool)

        def normal_keys(child: tuple[int, ...]) -> Keys:
            return _normal_keys(self._over_prime_field(child), k, self.e * self.m, self.tables, p)

        def snapshot(count: int, total: int) -> tuple:
            return children[:count], total, b64encode(zlib.compress(np.packbits(struck).tobytes())).decode()

        if children:
            struck[:] = np.unpackbits(
                np.frombuffer(zlib.decompress(b64decode(marks)), np.uint8), count=len(keys)
            )
            # A class is noted before it is struck off, and the earlier run may have stopped in between.
            _strike(normal_keys(children[-1]), keys, occupied, struck)
        for place in np.argsort(first):
            if not struck[place]:
                run.break_new_ground()
                run.tick(f"{100 * total // expected}% of the codes with {dimension} independent columns")
                index, coset = divmod(int(first[place]), cosets)
                children.append((*parents[index], int(extras[index, coset])))
                found = normal_keys(children[-1])
                total += self.group_order // int(np.count_nonzero(found == keys[place]))
                run.note(name, partial(snapshot, len(children), total))
                _strike(found, keys, occupied, struck)
                yield children[-1]
        confirm(total == expected, "the orbit sizes add up to the number of subspaces")
