"""Compiled search among the subspaces that a group leaves invariant.

A subspace is held as seed vectors, whose images under the group span it. Its score is the number
of syndromes that the ball misses, summed over the views of a frame.
"""

import numpy as np
from numpy.typing import NDArray

from rankmetric._jit import kernel
from rankmetric.search._packed import (
    Stream,
    Words,
    add,
    apply,
    dot,
    draw,
    extend_span,
    fill_parity_check,
    insert,
)
from rankmetric.search.finding._ternary import extend_sliced_span, packed, sliced

NO_SCORE = 2**60
MAX_VIEW_SYNDROMES = 2**22
# Work is counted, not timed, so that a seed gives the same code on every machine. A unit is near 1 ns.
_WORK_PER_VIEW = 600
_WORK_PER_MOVE = 2500


@kernel()
def view_check(basis: Words, view: Words, rows: Words, check: Words, p: int) -> int:
    """Write the parity check of a code as seen in one view, and return the number of syndromes."""
    for place in range(len(rows)):
        rows[place] = 0
    for vector in basis:
        insert(rows, apply(view, vector, p), p)
    return fill_parity_check(rows, check, p)


@kernel()
def mark_ball(
    check: Words, syndromes: int, ball: Words, marks: NDArray[np.uint8], buffer: Words, p: int
) -> tuple[int, int]:
    """Mark the syndromes of the ball, whose rows may end in zeros. Return the holes and the work done."""
    for syndrome in range(syndromes):
        marks[syndrome] = 0
    holes, work = syndromes, _WORK_PER_VIEW + syndromes // 32
    for piece in range(len(ball)):
        count = 1
        if p == 3:
            for i in range(ball.shape[1]):
                if ball[piece, i]:
                    count = extend_sliced_span(buffer, count, sliced(apply(check, ball[piece, i], p)))
            for i in range(count):
                buffer[i] = packed(buffer[i])
        else:
            for i in range(ball.shape[1]):
                if ball[piece, i]:
                    count = extend_span(buffer, count, apply(check, ball[piece, i], p), p)
        for i in range(count):
            holes -= 1 - marks[buffer[i]]
            marks[buffer[i]] = 1
        work += 2 * count + 8 * ball.shape[1]
        if not holes:
            break
    return holes, work


@kernel()
def spin(rows: Words, basis: Words, size: int, seed: int, group: Words, limit: int, p: int) -> int:
    """Add ``seed`` and its images to a subspace. Return its dimension, or a number past ``limit``."""
    if not insert(rows, seed, p):
        return size
    basis[size] = seed
    done, size = size, size + 1
    while done < size <= limit:
        for generator in range(len(group)):
            image = apply(group[generator], basis[done], p)
            if insert(rows, image, p):
                basis[size] = image
                size += 1
        done += 1
    return size


@kernel()
def complete(
    seeds: Words, count: int, basis: Words, dimension: int, group: Words, spaces: Words, p: int, state: Stream
) -> int:
    """Span the first ``count`` seeds, then draw more until the subspace has ``dimension``.

    A seed is a row (vector, index of its space), and a space is a row (dimension, basis...).
    Returns the number of seeds, or -1 if the dimension was missed.
    """
    digits = group.shape[1]
    rows, backup = np.zeros(digits, np.int64), np.zeros(digits, np.int64)
    size = kept = 0
    for attempt in range(count + 12 + 3 * dimension):
        if size == dimension:
            break
        if attempt < count:
            seed, space = seeds[attempt, 0], seeds[attempt, 1]
        else:
            space = draw(state, len(spaces))
            seed = apply(spaces[space, 1:], 1 + draw(state, p ** spaces[space, 0] - 1), p)
        for place in range(digits):
            backup[place] = rows[place]
        grown = spin(rows, basis, size, seed, group, dimension, p)
        if grown > dimension:
            rows, backup = backup, rows
        elif grown > size:
            seeds[kept, 0], seeds[kept, 1] = seed, space
            size, kept = grown, kept + 1
    return kept if size == dimension else -1


@kernel()
def _move(seeds: Words, count: int, spaces: Words, forms: Words, p: int, state: Stream) -> int:
    """Change the seeds a little, and return how many are left."""
    if len(forms):
        # The map c -> c + form(c) w changes the parity check by one rank-one form.
        form = forms[draw(state, len(forms))]
        shift = apply(spaces[0, 1:], draw(state, p ** spaces[0, 0]), p)
        for i in range(count):
            factor = dot(form, seeds[i, 0], p)
            if factor:
                seeds[i, 0] = add(seeds[i, 0], factor, shift, p)
        return count
    for _ in range(1 if draw(state, 4) else 1 + draw(state, count)):
        count -= 1
        dropped = draw(state, count + 1)
        seed, space = seeds[dropped, 0], seeds[dropped, 1]
        seeds[dropped, 0], seeds[dropped, 1] = seeds[count, 0], seeds[count, 1]
        # Mixing it into the others makes the part that stays a random one.
        for i in range(count):
            if seeds[i, 1] == space and draw(state, 2):
                seeds[i, 0] = add(seeds[i, 0], 1, seed, p)
    return count


@kernel(nogil=True)
def anneal(
    dimension: int,
    group: Words,
    spaces: Words,
    forms: Words,
    views: Words,
    view_digits: int,
    ball: Words,
    patience: int,
    p: int,
    state: Stream,
) -> tuple[int, Words]:
    """Return the fewest holes seen, and a basis of an invariant subspace that leaves so few.

    It stops at zero, or once the work since the last gain passes ``patience``, or more after a near miss.
    """
    digits = group.shape[1]
    seeds, trial = np.zeros((digits + 1, 2), np.int64), np.zeros((digits + 1, 2), np.int64)
    basis, best_basis = np.zeros(digits + 1, np.int64), np.zeros(dimension, np.int64)
    rows, check = np.zeros(view_digits, np.int64), np.zeros(view_digits, np.int64)
    marks = np.empty(min(p**view_digits, MAX_VIEW_SYNDROMES), np.uint8)
    buffer = np.zeros(p ** ball.shape[1], np.int64)
    best = current = NO_SCORE
    count = work = gained_at = misses = repeats = 0
    while best and work - gained_at < patience + min(gained_at, 4 * patience) + 32 * patience // (best + 1):
        for i in range(count):
            trial[i, 0], trial[i, 1] = seeds[i, 0], seeds[i, 1]
        kept = _move(trial, count, spaces, forms, p, state) if count else 0
        kept = complete(trial, kept, basis, dimension, group, spaces, p, state)
        work += _WORK_PER_MOVE
        if kept < 0:
            misses += 1
            if best == NO_SCORE and misses > 40:
                break
            continue
        # A step uphill is allowed now and then, by up to twice the noise of a count this large.
        limit = current if draw(state, 24) else current + 1 + draw(state, 2 + 2 * int(np.sqrt(current)))
        holes = 0
        for view in range(len(views)):
            syndromes = view_check(basis[:dimension], views[view], rows, check, p)
            if syndromes > len(marks):
                holes += min(syndromes, NO_SCORE // (2 * len(views)))
            else:
                missed, cost = mark_ball(check, syndromes, ball, marks, buffer, p)
                holes, work = holes + missed, work + cost
            if holes > limit:
                break
        if holes > limit:
            continue
        seeds, trial, count, current = trial, seeds, kept, holes
        if holes < best:
            best, gained_at, repeats = holes, work, 0
            for i in range(dimension):
                best_basis[i] = basis[i]
        elif holes == best:
            # A large group leaves few subspaces, and then the same score keeps coming back.
            repeats += 1
            if not dimension or repeats > 30 + patience // 200_000:
                break
    return best, best_basis
