"""Twisted codes from a code with rho zero rows and one column less: give each of its words M a corner s.

The orbits of the pairs (M, s) are the sets of a set cover. Its points are far too many to list, so it
starts with none, and gains some of the holes of each solution until one has no holes.
"""

from random import Random

import numpy as np

from rankmetric._jit import kernel
from rankmetric.search._packed import Words, add, apply_all, orbit_labels, parity_check, span
from rankmetric.search.finding._annealing import NO_SCORE, mark_ball
from rankmetric.search.finding._frame import product_map
from rankmetric.search.finding._setcover import Incidence, cheap_cover
from rankmetric.search.finding._shape import Shape
from rankmetric.search.finding._steps import Candidate, coset_dimensions, draw_patience, good_subspace
from rankmetric.search.finding._symmetry import Group, field_group, random_action, random_group
from rankmetric.search.finding._unions import (
    MAX_INCIDENCES,
    MAX_SYNDROMES,
    cover_by_cosets,
    incidence,
    view_checks,
)

#: Views, their parity checks, where the syndromes of each start, and the ball.
Geometry = tuple[Words, Words, Words, Words]
MAX_COSETS = 2048
MAX_ACTIONS = 12
NEW_POINTS = 256
_STEP_PATIENCE = 400_000
_WORK_PER_ROUND = 300_000


@kernel(nogil=True)
def _some_holes(
    words: Words, views: Words, checks: Words, starts: Words, ball: Words, first: int, p: int
) -> tuple[Words, int]:
    """Return holes of a union of cosets, a few from each view from ``first`` on, and the work done."""
    most = (starts[1:] - starts[:-1]).max()
    marks, buffer = np.empty(most, np.uint8), np.zeros(p ** ball.shape[1], np.int64)
    holes, count, work = np.empty(NEW_POINTS, np.int64), 0, 0
    for turn in range(len(views)):
        view = (first + turn) % len(views)
        size = starts[view + 1] - starts[view]
        work += mark_ball(checks[view], size, ball, marks, buffer, p)[1]
        near = np.flatnonzero(marks[:size])
        centres = apply_all(apply_all(checks[view], views[view], p), words, p)
        # Marking pays while most points are uncovered, and a look at each point after that.
        covered, marked = np.zeros(size, np.uint8), min(len(centres), 2 * size // len(near) + 1)
        if len(near) * len(centres) < 16 * size:
            marked = len(centres)
        for centre in centres[:marked]:
            for i in range(len(near)):
                covered[np.uint64(add(centre, 1, near[i], p))] = 1
        work += size + marked * len(near)
        quota = min(NEW_POINTS, count + 1 + NEW_POINTS // min(len(views), 8))
        for point in range(size):
            if covered[point]:
                continue
            for centre in centres[marked:]:
                work += 1
                if marks[np.uint64(add(point, p - 1, centre, p))]:
                    break
            else:
                holes[count], count = starts[view] + point, count + 1
                if count == quota:
                    break
        if count == NEW_POINTS:
            break
    return np.sort(holes[:count]), work


def _base(shape: Shape, below: int, rng: Random) -> tuple[Group, Words, Words] | None:
    """Return a group, and the basis and translates of an invariant code of fewer than ``below`` M."""
    frame = shape.block
    if (below - 1) * frame.ball_size < frame.p**frame.view_digits:
        return None
    dimensions = coset_dimensions(frame, below, MAX_COSETS)
    group = field_group(frame, rng) if rng.random() < 0.5 else random_group(frame, rng)
    for dimension in rng.sample(dimensions, len(dimensions)):
        holes, basis = good_subspace(group, dimension, draw_patience(rng) // 2, rng)
        if holes != NO_SCORE:
            cosets = (below - 1) // frame.p**dimension + 1
            translates = cover_by_cosets(group, basis, dimension, False, cosets, 2 * draw_patience(rng), rng)
            return None if translates is None else (group, basis, translates)
    return None


def _orbits(shape: Shape, group: Group, basis: Words, translates: Words, rng: Random) -> Words:
    """Label the pairs (translate, s) by their orbits, under a random action on s with short ones."""
    frame, p = shape.block, shape.block.p
    check, _ = parity_check(basis, frame.digits, p)
    keys = apply_all(check, translates, p)
    order = np.argsort(keys)
    moves = [
        order[np.searchsorted(keys[order], apply_all(check, apply_all(operator, translates, p), p))]
        for operator in group.maps
    ]

    def draw() -> Words:
        one = np.ones((1, 1), np.int64)
        turns = [
            span(product_map(frame.q, one, matrix), p) for matrix in random_action(group, frame.rho, rng)
        ]
        joint = [np.add.outer(move * shape.corners, turn) for move, turn in zip(moves, turns, strict=True)]
        return orbit_labels(np.array(joint, np.int64).reshape(-1, len(translates) * shape.corners))

    def least_size(labels: Words) -> float:
        """Return the size if each orbit of translates takes its shortest orbit of pairs."""
        table = labels.reshape(-1, shape.corners)
        return (table[:, :, None] == table[:, None, :]).sum(axis=2).min(axis=1).sum()

    return min((draw() for _ in range(4)), key=least_size)


class _Problem:
    """The views of all levels for one base code. Level rho needs none: each M must keep a corner."""

    def __init__(self, shape: Shape, group: Group, basis: Words) -> None:
        self.shape, self.group, self.basis, self.work = shape, group, basis, 0
        self._levels: dict[int, Geometry] = {}

    def _geometry(self, r: int) -> Geometry:
        if r not in self._levels:
            level = self.shape.level_under(self.group, r)
            checks = view_checks(self.basis, level.views, level.digits, self.shape.block.p)
            self._levels[r] = level.views, *checks, level.ball
        return self._levels[r]

    def new_points(self, chosen: Words, words: Words, bounds: Words, rng: Random) -> Incidence | None:
        """Return which sets cover some holes of ``chosen``, or None if it has none that can be listed."""
        frame = self.shape.block
        for r in reversed(range(frame.rho)):
            views, _, starts, _ = geometry = self._geometry(r)
            if np.diff(starts).max() > MAX_SYNDROMES:
                break
            holes, work = _some_holes(chosen, *geometry, rng.randrange(len(views)), frame.p)
            self.work += (work + len(holes) * len(words)) * frame.slowdown + _WORK_PER_ROUND
            if len(holes):
                return incidence(holes, words, bounds, *geometry, frame.p)
        return None


def _twist(problem: _Problem, translates: Words, below: int, patience: int, rng: Random) -> Words | None:
    """Return fewer than ``below`` cosets of pairs that cover, under one action on the corners."""
    shape = problem.shape
    labels = _orbits(shape, problem.group, problem.basis, translates, rng)
    _, labels, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    words = np.add.outer(translates, shape.shift * np.arange(shape.corners)).ravel()
    words, bounds = words[np.argsort(labels, kind="stable")], np.concatenate([[0], np.cumsum(sizes)])
    if len(translates) * len(sizes) > MAX_INCIDENCES:
        return None
    table = np.zeros((len(translates), len(sizes)), np.uint8)
    table[np.arange(len(labels)) // shape.corners, labels] = 1
    table, state = np.unique(table, axis=0), np.array([rng.getrandbits(64)], np.uint64)
    stop = problem.work + patience
    while problem.work < stop and table.size <= MAX_INCIDENCES and table.any(axis=1).all():
        effort = _STEP_PATIENCE + 20 * table.size
        sets = cheap_cover(table, table.T.copy(), sizes, below, effort, state)
        problem.work += 4 * effort
        if not len(sets):
            break
        chosen = np.concatenate([words[bounds[j] : bounds[j + 1]] for j in sets])
        points = problem.new_points(chosen, words, bounds, rng)
        if points is None:
            return chosen
        table = np.concatenate([table, np.unique(points, axis=0)])
    return None


def lengthened(shape: Shape, below: int, rng: Random) -> Candidate | None:
    """Search for a base code under a random group, and then for its corners."""
    pairs = (below - 1) // shape.fibre + 1
    base = _base(shape, pairs, rng)
    if base is None:
        return None
    group, basis, translates = base
    problem, best = _Problem(shape, group, basis), None
    cosets = (pairs - 1) // shape.block.p ** len(basis) + 1
    for _ in range(MAX_ACTIONS):
        chosen = _twist(problem, translates, cosets, 20 * draw_patience(rng), rng)
        if chosen is not None:
            best, cosets = chosen, len(chosen)
        if cosets == len(translates):
            break
    return None if best is None else shape.candidate(basis, best)
