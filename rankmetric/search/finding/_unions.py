"""Unions of cosets as a set cover: orbits of cosets are the sets, orbits of syndromes the points."""

from random import Random

import numpy as np

from rankmetric._jit import kernel
from rankmetric.search._packed import (
    Words,
    add,
    apply,
    apply_all,
    free_places,
    orbit_labels,
    parity_check,
    span,
)
from rankmetric.search.finding._annealing import mark_ball, spin, view_check
from rankmetric.search.finding._setcover import Incidence, cheap_cover
from rankmetric.search.finding._symmetry import Group
from rankmetric.search.finding._ternary import negated, packed, plus, sliced

MAX_SYNDROMES = 2**21
MAX_COSETS = 2**16
MAX_POINTS = 2**14
MAX_INCIDENCES = 2**23
MAX_LOOKUPS = 2**26
MIN_SAMPLE = 512


@kernel()
def view_checks(basis: Words, views: Words, view_digits: int, p: int) -> tuple[Words, Words]:
    """Return the parity check of each view, and where its syndromes start in one common list."""
    checks, starts = np.zeros((len(views), view_digits), np.int64), np.zeros(len(views) + 1, np.int64)
    rows = np.zeros(view_digits, np.int64)
    for view in range(len(views)):
        syndromes = view_check(basis, views[view], rows, checks[view], p)
        starts[view + 1] = starts[view] + min(syndromes, MAX_SYNDROMES + 1)
    return checks, starts


@kernel()
def _permute_syndromes(
    operator: Words, moves: Words, views: Words, checks: Words, starts: Words, p: int
) -> Words:
    permutation, images = np.empty(starts[-1], np.int64), np.zeros(len(operator), np.int64)
    for view in range(len(views)):
        target, found, wanted = moves[view], 0, 1
        while wanted < starts[view + 1] - starts[view]:
            # Some unit vector has this syndrome, since both maps keep their free digits.
            place = 0
            while apply(checks[view], views[view, place], p) != wanted:
                place += 1
            images[found] = apply(checks[target], apply(views[target], operator[place], p), p)
            found, wanted = found + 1, wanted * p
        for syndrome, image in enumerate(span(images[:found], p)):
            permutation[starts[view] + syndrome] = starts[target] + image
    return permutation


@kernel()
def incidence(
    points: Words,
    words: Words,
    bounds: Words,
    views: Words,
    checks: Words,
    starts: Words,
    ball: Words,
    p: int,
) -> Incidence:
    """Tell for each point and each j whether a coset of ``words[bounds[j]:bounds[j + 1]]`` covers it."""
    table = np.zeros((len(points), len(bounds) - 1), np.uint8)
    marks, buffer = np.empty(MAX_SYNDROMES, np.uint8), np.zeros(p ** ball.shape[1], np.int64)
    syndromes, view = words, -1
    for i in range(len(points)):
        if points[i] >= starts[view + 1]:
            while points[i] >= starts[view + 1]:
                view += 1
            mark_ball(checks[view], starts[view + 1] - starts[view], ball, marks, buffer, p)
            syndromes = apply_all(apply_all(checks[view], views[view], p), words, p)
            if p == 3:
                for member in range(len(syndromes)):
                    syndromes[member] = negated(sliced(syndromes[member]))
        point = points[i] - starts[view]
        if p == 3:
            point = sliced(point)
        for j in range(len(bounds) - 1):
            covered = 0
            # Unsigned indices spare the test for a negative one.
            for member in range(np.uint64(bounds[j]), np.uint64(bounds[j + 1])):
                if p == 3:
                    covered |= marks[packed(plus(point, syndromes[member]))]
                else:
                    covered |= marks[np.uint64(add(point, p - 1, syndromes[member], p))]
            table[i, j] = covered
    return table


@kernel()
def _count_holes(checks: Words, starts: Words, ball: Words, p: int) -> Words:
    marks, buffer = np.empty(MAX_SYNDROMES + 1, np.uint8), np.zeros(p ** ball.shape[1], np.int64)
    holes = starts[1:] - starts[:-1]
    for view in range(len(checks)):
        if holes[view] <= MAX_SYNDROMES:
            holes[view] = mark_ball(checks[view], holes[view], ball, marks, buffer, p)[0]
    return holes


def views_with_holes(scalars: Group, basis: Words) -> tuple[Group, int]:
    """Keep only the views in which a linear code has holes, and count the holes. Scalars fix each view."""
    frame = scalars.frame
    holes = _count_holes(*view_checks(basis, frame.views, frame.view_digits, frame.p), frame.ball, frame.p)
    views = frame.views[holes > 0]
    return Group(frame, scalars.maps, views, np.tile(np.arange(len(views)), (len(scalars.maps), 1))), int(
        holes.sum()
    )


def _ambient_basis(group: Group, basis: Words, inner: int, rng: Random) -> Words:
    """Extend ``basis[:inner]`` to an invariant space with few enough cosets to list, and return the rest."""
    p, digits = group.frame.p, group.frame.digits
    if p ** (digits - inner) <= MAX_COSETS:
        return free_places(*parity_check(basis[:inner], digits, p), p)
    limit = inner + int(np.log(MAX_COSETS + 0.5) / np.log(p))
    rows, found, size = np.zeros(digits, np.int64), np.zeros(2 * digits + 1, np.int64), 0
    for vector in basis:
        size = spin(rows, found, size, vector, group.maps[:0], digits, p)
    for _ in range(4 * (limit - inner)):
        space = group.seed_spaces[rng.randrange(len(group.seed_spaces))]
        trial = rows.copy()
        grown = spin(
            trial, found, size, apply(space[1:], rng.randrange(p ** int(space[0])), p), group.maps, limit, p
        )
        if grown <= limit:
            rows, size = trial, grown
    return found[inner:size]


def _coset_orbits(group: Group, inner: Words, ambient: Words) -> tuple[Words, Words]:
    """Return a word from each coset of ``inner`` in the ambient space, and the label of its orbit."""
    p = group.frame.p
    check, _ = parity_check(inner, group.frame.digits, p)
    keys = span(apply_all(check, ambient, p), p)
    index = np.argsort(keys)
    moves = np.empty((len(group.maps), len(keys)), np.int64)
    for move, operator in zip(moves, group.maps, strict=True):
        move[np.argsort(span(apply_all(check, apply_all(operator, ambient, p), p), p))] = index
    return span(ambient, p), orbit_labels(moves)


def cover_by_cosets(
    group: Group, basis: Words, inner: int, keep: bool, below: int, patience: int, rng: Random
) -> Words | None:
    """Search for an invariant covering union of fewer than ``below`` cosets of ``basis[:inner]``.

    With ``keep``, it must hold the span of all of ``basis``. Returns the translates, or None.
    """
    frame, p = group.frame, group.frame.p
    if keep and p ** (len(basis) - inner) >= below - 1:
        return None
    checks, starts = view_checks(basis[:inner], group.views, frame.view_digits, p)
    if starts[-1] > MAX_SYNDROMES:
        return None
    moves = np.empty((len(group.maps), starts[-1]), np.int64)
    for move, operator, view_move in zip(moves, group.maps, group.view_moves, strict=True):
        move[:] = _permute_syndromes(operator, view_move, group.views, checks, starts, p)
    points = np.flatnonzero(orbit_labels(moves) == np.arange(starts[-1]))
    geometry = (group.views, checks, starts, frame.ball, p)

    kept = span(basis[inner:], p) if keep else basis[:0]
    if keep:
        points = points[incidence(points, kept, np.array([0, len(kept)]), *geometry)[:, 0] == 0]
    if not len(points) or len(points) > MAX_POINTS:
        return None if len(points) else kept

    words, labels = _coset_orbits(group, basis[:inner], _ambient_basis(group, basis, inner, rng))
    sizes = np.bincount(labels, minlength=len(labels))
    orbits = np.flatnonzero((sizes > 0) & (sizes < below - len(kept)))
    # Where the matrix would be too large, take a sample that favours the short orbits.
    luck = np.random.RandomState(rng.getrandbits(32)).random_sample(len(orbits))
    orbits = orbits[np.argsort(luck * sizes[orbits], kind="stable")][: MAX_INCIDENCES // len(points)]
    lookups = min(2 * patience, MAX_LOOKUPS) // frame.slowdown
    orbits = orbits[np.cumsum(sizes[orbits]) * len(points) <= lookups]
    if not len(orbits) or len(orbits) < min(len(luck) // 4, MIN_SAMPLE):
        return None
    position = np.full(len(labels), len(orbits))
    position[orbits] = np.arange(len(orbits))
    bounds = np.concatenate([[0], np.cumsum(sizes[orbits])])
    words = words[np.argsort(position[labels], kind="stable")[: bounds[-1]]]

    table = incidence(points, words, bounds, *geometry)
    if not table.any(axis=1).all():
        return None
    state = np.array([rng.getrandbits(64)], np.uint64)
    patience = min(patience, 100 * table.size)
    chosen = cheap_cover(table, table.T.copy(), sizes[orbits], below - len(kept), patience, state)
    if not len(chosen):
        return None
    return np.concatenate([kept, *(words[bounds[j] : bounds[j + 1]] for j in chosen)])
