"""The search methods. A trial is a pure function of its frames, the size to beat and a random stream."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from random import Random

import numpy as np

from rankmetric.search._annealing import NO_SCORE, anneal, spin
from rankmetric.search._frame import FRAME_LIMITS, Frame, product_map
from rankmetric.search._greedy import MAX_GREEDY_SPACE, greedy_cosets
from rankmetric.search._packed import Words, apply
from rankmetric.search._symmetry import (
    MAX_BLOCK_ORDER,
    Group,
    field_group,
    random_group,
    scalar_group,
    trivial_group,
)
from rankmetric.search._unions import MAX_POINTS, MAX_SYNDROMES, cover_by_cosets, views_with_holes

_NONE = np.zeros(0, np.int64)
_ZERO = np.zeros(1, np.int64)
MAX_PATCHED_HOLES = 2000


@dataclass(frozen=True)
class Candidate:
    """A code that a trial believes to cover. ``generators`` span it over GF(q)."""

    generators: list[list[int]]
    translates: list[list[int]]


def _candidate(frame: Frame, basis: Words, translates: Words | None) -> Candidate | None:
    return None if translates is None else Candidate(frame.vectors(basis), frame.vectors(translates))


def _exponent_below(base: int, bound: int) -> int:
    """Return the largest k with base^k < bound, or 0."""
    k = 0
    while base ** (k + 1) < bound:
        k += 1
    return k


def _patience(rng: Random) -> int:
    """Mostly short runs, and now and then a long one: each doubling gets about the same total time."""
    return int(2e6 / (rng.random() + 1 / 64))


def _pick_frame(frames: list[Frame], size: int, by_radius: list[float], rng: Random) -> Frame | None:
    """Choose a frame in which ``size`` balls have room to cover, by the radius left in its views."""
    roomy = [frame for frame in frames if size * frame.ball_size >= frame.p**frame.view_digits]
    weights = [by_radius[min(f.view_radius, 2)] / f.view_count**0.5 / f.ball_writes**0.25 for f in roomy]
    return rng.choices(roomy, weights)[0] if roomy else None


def _rank_one_forms(frame: Frame, rng: Random) -> Words:
    def vectors(length: int) -> Words:
        return np.array([[rng.randrange(frame.q) for _ in range(length)] for _ in range(32)])

    return product_map(frame.q, vectors(frame.rows), vectors(frame.columns))


def _good_subspace(group: Group, dimension: int, patience: int, rng: Random) -> tuple[int, Words]:
    """Return the holes and a basis of a good invariant code, with this dimension over GF(p)."""
    frame = group.frame
    if not dimension:
        return 1, _NONE
    forms = _NONE if len(group.maps) else _rank_one_forms(frame, rng)
    state = np.array([rng.getrandbits(64)], np.uint64)
    geometry = (group.distinct_views, frame.view_digits, frame.ball)
    return anneal(
        dimension, group.maps, group.seed_spaces, forms, *geometry, patience // frame.slowdown, frame.p, state
    )


def _subspace(frames: list[Frame], below: int, rng: Random, over_extension: bool) -> Candidate | None:
    """Search the largest codes under the bound that are linear over GF(q^m), or over GF(q)."""
    p, step = frames[0].p, frames[0].degree * (frames[0].columns if over_extension else 1)
    dimension = step * _exponent_below(p**step, below)
    frame = _pick_frame(frames, p**dimension, [0.1, 1, 0.2], rng)
    if frame is None:
        return None
    plain = rng.random() < (0.5 if over_extension else 0.05)
    group = scalar_group(frame, over_extension) if plain else random_group(frame, rng, over_extension)
    holes, basis = _good_subspace(group, min(dimension, frame.digits), _patience(rng), rng)
    return None if holes else _candidate(frame, basis, _ZERO)


def _greedy(frames: list[Frame], below: int, rng: Random) -> Candidate | None:
    """Add the word that covers most, with ties broken at random."""
    return _candidate(frames[0], _NONE, greedy_cosets(frames[0], _NONE, below, rng))


def _local(frames: list[Frame], below: int, rng: Random) -> Candidate | None:
    """Exchange single words."""
    frame = _pick_frame(frames, below - 1, [1, 1, 1], rng)
    if frame is None:
        return None
    return _candidate(
        frame, _NONE, cover_by_cosets(trivial_group(frame), _NONE, 0, True, below, 8 * _patience(rng), rng)
    )


def _coset_dimensions(frame: Frame, below: int, most_cosets: int) -> list[int]:
    """Return the dimensions over GF(p) at which a union has few enough cosets and syndromes."""
    return [
        dimension
        for dimension in range(0, frame.digits, frame.degree)
        if 2 * frame.p**dimension < below <= most_cosets * frame.p**dimension
        and frame.view_count * frame.p ** max(0, frame.view_digits - dimension) <= MAX_SYNDROMES
    ]


def _union(frames: list[Frame], below: int, rng: Random, symmetric: bool) -> Candidate | None:
    """Join cosets of a good linear code: whole orbits of them, or a few with no symmetry."""
    most_cosets = 1024 if symmetric else 16
    frames = [frame for frame in frames if _coset_dimensions(frame, below, most_cosets)]
    frame = _pick_frame(frames, below - 1, [1, 1, 0.3], rng)
    if frame is None:
        return None
    dimension = rng.choice(_coset_dimensions(frame, below, most_cosets))
    group = random_group(frame, rng) if symmetric or rng.random() < 0.9 else scalar_group(frame)
    holes, basis = _good_subspace(group, dimension, _patience(rng) // 2, rng)
    if holes == NO_SCORE:
        return None
    cosets = (below - 1) // frame.p**dimension + 1
    if symmetric:
        keep = rng.random() < 0.3
    elif not frame.zero_rows and rng.random() < 0.5:
        return _candidate(frame, basis, greedy_cosets(frame, basis, cosets, rng))
    else:
        group, keep = trivial_group(frame), True
    return _candidate(
        frame, basis, cover_by_cosets(group, basis, dimension, keep, cosets, 4 * _patience(rng), rng)
    )


def _with_subcode_first(group: Group, basis: Words, dimension: int, rng: Random) -> tuple[Words, int]:
    """Change the basis so that it starts with one of a random invariant subcode, at least this large."""
    p, digits = group.frame.p, group.frame.digits
    rows, found, size = np.zeros(digits, np.int64), np.zeros(2 * digits + 1, np.int64), 0
    while size < dimension:
        size = spin(rows, found, size, apply(basis, rng.randrange(p ** len(basis)), p), group.maps, digits, p)
    dimension = size
    for vector in basis:
        size = spin(rows, found, size, vector, group.maps[:0], digits, p)
    return found[:size], dimension


def _patch(frames: list[Frame], below: int, rng: Random) -> Candidate | None:
    """Take the largest linear code that fits, and cover its few holes with cosets of a subcode."""
    q, p, degree = frames[0].q, frames[0].p, frames[0].degree
    dimension = degree * _exponent_below(q, below - 1)
    frame = _pick_frame(frames, p**dimension, [0.2, 1, 0.2], rng)
    if frame is None or not 0 < dimension <= frame.digits:
        return None
    holes, basis = _good_subspace(random_group(frame, rng), dimension, _patience(rng), rng)
    if holes > MAX_PATCHED_HOLES:
        return None
    group, holes = views_with_holes(scalar_group(frame), basis)
    best = None if holes else _candidate(frame, basis, _ZERO)
    # The fewer the holes, the more subcodes are worth a try.
    for _ in range(
        min(12, MAX_PATCHED_HOLES // (holes + 100) // 2 + 1) if 0 < holes <= MAX_PATCHED_HOLES else 0
    ):
        smaller = max(0, dimension - degree * rng.randint(1, _exponent_below(q, 65) or 1))
        basis, smaller = _with_subcode_first(group, basis, smaller, rng)
        cosets = (below - 1) // p**smaller + 1
        translates = cover_by_cosets(group, basis, smaller, True, cosets, _patience(rng), rng)
        if translates is not None:
            best, below = _candidate(frame, basis[:smaller], translates), len(translates) * p**smaller
    return best


def _cosets(frames: list[Frame], below: int, rng: Random) -> Candidate | None:
    return _patch(frames, below, rng) if rng.random() < 0.75 else _union(frames, below, rng, symmetric=False)


def _subfield(frames: list[Frame], below: int, rng: Random) -> Candidate | None:
    """Search the codes that a field acting on one side keeps: subspaces, and unions of their cosets."""
    q, p, degree = frames[0].q, frames[0].p, frames[0].degree
    if rng.random() < 0.6:
        dimension = degree * max(0, _exponent_below(q, below) - rng.choice([0, 0, 0, 1]))
        frame = _pick_frame(frames, p**dimension, [0.1, 1, 0.2], rng)
        if frame is None:
            return None
        holes, basis = _good_subspace(
            field_group(frame, rng), min(dimension, frame.digits), _patience(rng), rng
        )
        return None if holes else _candidate(frame, basis, _ZERO)
    frames = [frame for frame in frames if _coset_dimensions(frame, below, 2048)]
    frame = _pick_frame(frames, below - 1, [1, 1, 0.1], rng)
    if frame is None:
        return None
    group, dimensions = field_group(frame, rng), _coset_dimensions(frame, below, 2048)
    # The field rules out most dimensions, and a short run finds that out.
    for dimension in rng.sample(dimensions, len(dimensions)):
        holes, basis = _good_subspace(group, dimension, _patience(rng) // 2, rng)
        if holes != NO_SCORE:
            cosets, keep = (below - 1) // p**dimension + 1, rng.random() < 0.3
            translates = cover_by_cosets(group, basis, dimension, keep, cosets, 4 * _patience(rng), rng)
            return _candidate(frame, basis, translates)
    return None


@dataclass(frozen=True)
class Method:
    """A kind of trial, its ``share`` of an automatic search, and the frames that it ``suits``."""

    run: Callable[[list[Frame], int, Random], Candidate | None]
    share: float
    suits: Callable[[Frame], bool] = lambda frame: True
    limit: str = FRAME_LIMITS


METHODS = {
    "greedy": Method(
        _greedy,
        0.2,
        lambda frame: not frame.zero_rows and frame.p**frame.digits <= MAX_GREEDY_SPACE,
        "at most 2^22 words",
    ),
    "local": Method(
        _local,
        1,
        lambda frame: frame.view_count * frame.p**frame.view_digits <= MAX_POINTS,
        "at most 2^14 points in all views together",
    ),
    "linear": Method(
        partial(_subspace, over_extension=True),
        0.5,
        lambda frame: frame.rows_are_coordinates and frame.q**frame.columns <= MAX_BLOCK_ORDER,
        f"q^m at most 2^16, and {FRAME_LIMITS}",
    ),
    "additive": Method(partial(_subspace, over_extension=False), 4),
    "cosets": Method(_cosets, 2),
    "orbits": Method(partial(_union, symmetric=True), 5),
    "subfield": Method(_subfield, 4),
}
