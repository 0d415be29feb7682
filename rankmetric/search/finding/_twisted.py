"""Twisted MRD codes: M runs through a Gabidulin code of square matrices, and s is a linear function of M.

The M are the maps x -> sum of c_j x^(q^(t j)) on GF(q^d), for j < d - rho. Most trials let s depend on one
coefficient alone. Scaling M then permutes the conditions on s, and few of them are distinct.
"""

from math import gcd
from random import Random

import numpy as np

from rankmetric._jit import kernel
from rankmetric.search._fields import over_prime_field
from rankmetric.search._packed import Words, add
from rankmetric.search.finding._annealing import MAX_VIEW_SYNDROMES, NO_SCORE, mark_ball, view_check
from rankmetric.search.finding._shape import Shape
from rankmetric.search.finding._steps import ZERO_WORD, Candidate, draw_patience, exponent_below
from rankmetric.search.finding._symmetry import semilinear

_WORK_PER_MOVE = 100_000


@kernel(nogil=True)
def _count_holes(basis: Words, views: Words, digits: int, ball: Words, limit: int, p: int) -> tuple[int, int]:
    """Return the holes in these views, or a number past ``limit``, and the work done."""
    rows, check = np.zeros(digits, np.int64), np.zeros(digits, np.int64)
    marks = np.empty(min(p**digits, MAX_VIEW_SYNDROMES), np.uint8)
    buffer = np.zeros(p ** ball.shape[1], np.int64)
    holes = work = 0
    for view in range(len(views)):
        syndromes = view_check(basis, views[view], rows, check, p)
        # A view this large is left to the exact check.
        if syndromes <= len(marks):
            missed, cost = mark_ball(check, syndromes, ball, marks, buffer, p)
            holes, work = holes + missed, work + cost
        if holes > limit:
            break
    return holes, work


def _score(shape: Shape, generators: list[int], limit: int) -> tuple[int, int]:
    """Return the holes of all levels, or a number past ``limit``, and the work done."""
    block, basis = shape.block, over_prime_field(np.array(generators), shape.block.q, shape.length)
    holes, work = 0, _WORK_PER_MOVE
    for r in reversed(range(block.rho)):
        missed, cost = _count_holes(basis, *shape.level(r), limit - holes, block.p)
        holes, work = holes + missed, work + cost
        if holes > limit:
            break
    return holes, work


def twisted_mrd(shape: Shape, below: int, rng: Random) -> Candidate | None:
    """Climb on the map M -> s, and on the further generators for which ``below`` leaves room."""
    q, p, d, rho = shape.block.q, shape.block.p, shape.block.rows, shape.block.rho
    room = exponent_below(q, below) - d * (d - rho + shape.free)
    if room < 0:
        return None
    stride, places = rng.choice([t for t in range(1, d) if gcd(t, d) == 1]), q ** np.arange(d * d)
    terms = [[int(semilinear(q, [d], [i], stride * j).ravel() @ places) for i in range(d)] for j in range(d)]
    bent = [rng.randrange(d - rho)] if rng.random() < 0.8 else range(d - rho)
    further = rng.choice([[0] * d, rng.choice(terms[d - rho :])])[: rng.choice([room, rng.randint(0, room)])]
    fixed = [word for j in range(d - rho) if j not in bent for word in terms[j]]
    movable = [word for j in bent for word in terms[j]] + further

    def corner() -> int:
        return rng.randrange(shape.corners) * shape.shift

    movable = [word + corner() for word in movable]
    holes, patience = NO_SCORE, 8 * draw_patience(rng)
    work = gained_at = 0
    while holes and work - gained_at < patience + gained_at:
        step = corner()
        trial = [add(word, factor, step, p) if (factor := rng.randrange(p)) else word for word in movable]
        missed, cost = _score(shape, fixed + trial, holes)
        work += cost
        if missed <= holes:
            gained_at = work if missed < holes else gained_at
            movable, holes = trial, missed
    return None if holes else shape.candidate(np.array(fixed + movable), ZERO_WORD)
