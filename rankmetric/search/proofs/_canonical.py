"""A canonical form for lists of words under X -> A X B + C, transposition and reordering.

Order the words, move the first to zero and choose a basis of GF(q)^n. Then read the columns one
after another, across all the words, and make each vector that is independent of the earlier ones the
next unit vector. The canonical form is the least result over all orders and bases.
"""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from rankmetric._cache import bounded_cache
from rankmetric._jit import kernel
from rankmetric.search._packed import Stream, Words, add, draw, span
from rankmetric.search.proofs._cell import Cell, frames

# Every order of the words is listed.
MAX_WORDS = 8
_UNSET = 2**62


@kernel()
def _grow(listed: Words, label: Words, size: int, vector: int, multiples: Words, p: int) -> int:
    """Add a basis vector to a span, ``listed`` by coordinates and inverted in ``label``."""
    for scalar in range(1, len(multiples)):
        step = multiples[scalar, vector]
        for i in range(size):
            member = add(listed[i], 1, step, p)
            listed[scalar * size + i] = member
            label[member] = scalar * size + i
    return size * len(multiples)


@kernel()
def _shrink(listed: Words, label: Words, size: int, smaller: int) -> int:
    for i in range(smaller, size):
        label[listed[i]] = -1
    return smaller


@kernel()
def _zero_span(count: int) -> tuple[Words, Words]:
    label = np.full(count, -1, np.int64)
    label[0] = 0
    return np.zeros(count, np.int64), label


@kernel()
def _differences(words: Words, n: int, height: int, multiples: Words, p: int) -> Words:
    """Return (C_j - C_i) v at [i, v, j]."""
    q, count = len(multiples), len(words)
    table = np.zeros((count, q**n, count), np.int64)
    for i in range(count):
        for j in range(count):
            rest, size = add(words[j], p - 1, words[i], p), 1
            for _ in range(n):
                for v in range(size, size * q):
                    table[i, v, j] = add(table[i, v % size, j], 1, multiples[v // size, rest % height], p)
                rest, size = rest // height, size * q
    return table


@kernel()
def _scan_bases(
    images: Words,
    order: Words,
    kernel: Words,
    height: int,
    multiples: Words,
    p: int,
    best: Words,
    tie: Words,
    state: Stream,
) -> int:
    """Lower ``best`` over the bases modulo ``kernel``, for one order of the words.

    Returns the number of bases that attain ``best``, negated if it fell; ``tie`` gets a random one.
    """
    depth, count, width = len(best), len(order), len(images)
    rows, row_label = _zero_span(height)
    picked, picked_label = _zero_span(width)
    row_sizes, picked_sizes = np.ones(depth + 1, np.int64), np.ones(depth + 1, np.int64)
    basis = np.zeros(depth + 1, np.int64)
    level, ties, sign = 0, 0, 1
    while level >= 0:
        if level == depth:
            ties += 1
            if draw(state, ties) == 0:
                for i in range(depth):
                    tie[i] = basis[i]
        basis[level] += 1
        if level == depth or basis[level] == width:
            level -= 1
            if level >= 0:
                _shrink(rows, row_label, row_sizes[level + 1], row_sizes[level])
                _shrink(picked, picked_label, picked_sizes[level + 1], picked_sizes[level])
            continue
        v = basis[level]
        if kernel[v] != v or picked_label[v] >= 0:
            continue
        size, worse = row_sizes[level], False
        for i in range(1, count):
            vector = images[v, order[i]]
            coordinates = row_label[vector] if row_label[vector] >= 0 else size
            if coordinates > best[level, i]:
                worse = True
                break
            if coordinates < best[level, i]:
                best[level, i:] = _UNSET
                best[level + 1 :] = _UNSET
                best[level, i], ties, sign = coordinates, 0, -1
            if coordinates == size:
                size = _grow(rows, row_label, size, vector, multiples, p)
        if worse:
            _shrink(rows, row_label, size, row_sizes[level])
            continue
        row_sizes[level + 1] = size
        picked_sizes[level + 1] = _grow(picked, picked_label, picked_sizes[level], v, multiples, p)
        level += 1
        basis[level] = 0
    return sign * ties


@kernel()
def _complement(images: Words, multiples: Words, p: int) -> tuple[Words, int]:
    """Return the projection along the common kernel onto a complement of it, and its dimension."""
    listed, label = _zero_span(len(images))
    size, depth = 1, 0
    for v in range(len(images)):
        if label[v] < 0 and not images[v].any():
            size = _grow(listed, label, size, v, multiples, p)
    kernel_size = size
    for v in range(len(images)):
        if label[v] < 0:
            size, depth = _grow(listed, label, size, v, multiples, p), depth + 1
    projection = np.empty(len(images), np.int64)
    for v in range(len(images)):
        projection[v] = listed[label[v] - label[v] % kernel_size]
    return projection, depth


@kernel()
def _least_form(
    words: Words, colours: Words, orders: Words, n: int, height: int, multiples: Words, p: int, state: Stream
) -> tuple[Words, int, int, Words]:
    """Return the least columns, how many orders and bases give them, and one such at random."""
    differences = _differences(words, n, height, multiples, p)
    projection, depth = _complement(differences[0], multiples, p)
    best = np.full((depth, len(words)), _UNSET, np.int64)
    tie, basis = np.zeros(depth, np.int64), np.zeros(depth, np.int64)
    total = chosen = 0
    for index in range(len(orders)):
        order, rising = orders[index], True
        for i in range(1, len(order)):
            rising &= colours[order[i - 1]] <= colours[order[i]]
        if rising:
            ties = _scan_bases(
                differences[order[0]], order, projection, height, multiples, p, best, tie, state
            )
            total = total + ties if ties >= 0 else -ties
            if ties and draw(state, total) < abs(ties):
                chosen, basis = index, tie.copy()
    for level in range(depth):
        best[level, 0] = 0
    return best, total, chosen, basis


@kernel()
def _linear_part(
    words: Words, basis: Words, n: int, height: int, multiples: Words, p: int, state: Stream
) -> Words:
    """Return X -> A X B on the unit points, with A and B completed at random from ``basis``."""
    images = _differences(words, n, height, multiples, p)[0]
    q, width = len(multiples), len(images)
    picked, picked_label = _zero_span(width)
    rows, row_label = _zero_span(height)
    picked_size = size = 1
    full = np.zeros(n, np.int64)
    for j in range(n):
        target = basis[j] if j < len(basis) else 0
        while picked_label[full[j]] >= 0 or (images[full[j]] != images[target]).any():
            full[j] = draw(state, width)
        picked_size = _grow(picked, picked_label, picked_size, full[j], multiples, p)
        for vector in images[target]:
            if row_label[vector] < 0:
                size = _grow(rows, row_label, size, vector, multiples, p)
    while size < height:
        vector = draw(state, height)
        if row_label[vector] < 0:
            size = _grow(rows, row_label, size, vector, multiples, p)
    units = []
    for j in range(n):
        unit = 1
        while unit < height:
            image = 0
            for k in range(n - 1, -1, -1):
                image = image * height + row_label[multiples[full[k] // q**j % q, unit]]
            units.append(image)
            unit *= p
    return np.array(units)


@kernel()
def _affine_images(units: Words, origin: int, points: Words, p: int) -> Words:
    low, high = span(units[: len(units) // 2], p), span(units[len(units) // 2 :], p)
    shift = add(low[origin % len(low)], 1, high[origin // len(low)], p)
    for i in range(len(low)):
        low[i] = add(low[i], p - 1, shift, p)
    images = np.empty(len(points), np.int64)
    for i in range(len(points)):
        upper, lower = divmod(np.uint32(points[i]), np.uint32(len(low)))
        images[i] = add(low[lower], 1, high[upper], p)
    return images


@bounded_cache(8)
def _orders(count: int) -> Words:
    return np.array(list(permutations(range(count))))


@bounded_cache(8)
def _transposed_units(q: int, p: int, n: int) -> Words:
    units = np.arange(n * n * round(np.log(q) / np.log(p))).reshape(n, n, -1)
    return units.transpose(1, 0, 2).ravel()


@dataclass(frozen=True)
class Form:
    """The canonical form of a list of words, with one of the ways to reach it."""

    cell: Cell
    words: tuple[int, ...]
    ways: int
    source: Words
    transposed: bool
    order: Words
    basis: Words
    state: Stream

    @property
    def orbit_size(self) -> int:
        """The number of sets that are equivalent to these words, which must be distinct."""
        q, m, n = self.cell.q, self.cell.m, self.cell.n
        top = max(word // q ** (m * j) % q**m for word in self.words for j in range(n))
        free_choices = 1
        for side, used in ((m, sum(q**i <= top for i in range(m))), (n, len(self.basis))):
            free_choices *= frames(q, side, side) // frames(q, side, used)
        return self.cell.isometries // (self.ways * free_choices)

    def carry(self, points: Words) -> Words:
        """Apply to ``points`` a random one of the isometries that take the given words to the form."""
        cell, words = self.cell, self.source[self.order]
        origin = words[0]
        if self.transposed:
            words = cell.transpose(words)
        units = _linear_part(words, self.basis, cell.n, cell.height, cell.multiples, cell.p, self.state)
        if self.transposed:
            units = units[_transposed_units(cell.q, cell.p, cell.n)]
        return _affine_images(units, origin, points, cell.p)


def canonical_forms(cell: Cell, codes: Words) -> list[Form]:
    """Return the form of each row of ``codes``."""
    count = codes.shape[1]
    orders = _orders(count)
    # Only orders that sort the words by their distances to the others compete.
    distances = cell.ranks(cell.subtract(codes[:, :, None], codes[:, None, :])).astype(np.int64)
    colours = (count**distances).sum(axis=2)
    sides = [codes, cell.transpose(codes)] if cell.m == cell.n else [codes]
    places = cell.height ** np.arange(cell.n)
    # The choices are the same in every run, so that a search can go on from the notes of another.
    forms, state = [], np.zeros(1, np.uint64)
    for i, code in enumerate(codes):
        results = []
        for transposed, side in enumerate(sides):
            columns, ways, chosen, basis = _least_form(
                side[i], colours[i], orders, cell.n, cell.height, cell.multiples, cell.p, state
            )
            words = tuple((places[: len(columns)] @ columns).tolist())
            results.append((words, ways, bool(transposed), orders[chosen], basis))
        words = min(result[0] for result in results)
        least = [result for result in results if result[0] == words]
        ways = sum(result[1] for result in least)
        forms.append(Form(cell, words, ways, code, *least[i % len(least)][2:], state))
    return forms
