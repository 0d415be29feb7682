"""Compiled local search for a cheap set cover, with a weight on each point that grows while it is missed."""

import numpy as np
from numpy.typing import NDArray

from rankmetric._jit import kernel
from rankmetric.search._packed import Stream, Words, draw

Incidence = NDArray[np.uint8]
Tally = NDArray[np.int32]


@kernel()
def _best_addition(
    by_point: Incidence,
    missed: Words,
    weights: NDArray[np.float32],
    costs: Words,
    changed: Words,
    step: int,
    gains: NDArray[np.float32],
    state: Stream,
) -> int:
    """Return the set through a random missed point that gains most for its cost, or -1."""
    for candidate in range(len(gains)):
        gains[candidate] = 0
    for point in missed:
        row, weight = by_point[point], weights[point]
        for candidate in range(len(gains)):
            gains[candidate] += weight * np.float32(row[candidate])
    row = by_point[missed[draw(state, len(missed))]]
    best, best_gain, best_cost = -1, 0.0, 1
    tabu_since = step - 1 - draw(state, 3)
    for candidate in range(len(gains)):
        margin = gains[candidate] * row[candidate] * best_cost - best_gain * costs[candidate]
        if margin < 0 or not row[candidate] or changed[candidate] >= tabu_since:
            continue
        if margin > 0 or changed[candidate] < changed[best]:
            best, best_gain, best_cost = candidate, gains[candidate], costs[candidate]
    return best


@kernel()
def _toggle(row: Incidence, candidate: int, sign: int, counts: Tally, owners: Tally) -> None:
    for point in range(len(row)):
        counts[point] += sign * row[point]
        owners[point] ^= candidate * row[point]


@kernel(nogil=True)
def cheap_cover(
    by_point: Incidence, by_set: Incidence, costs: Words, below: int, patience: int, state: Stream
) -> Words:
    """Return the sets of the cheapest cover found that costs less than ``below``, or none.

    ``by_point`` and ``by_set`` are the incidence matrix and its transpose.
    It stops once the work since the last gain passes ``patience``.
    """
    points, sets = by_point.shape
    # Where a point is covered once, the exclusive or of the sets through it names that set.
    counts, owners = np.zeros(points, np.int32), np.zeros(points, np.int32)
    weights, missed = np.ones(points, np.float32), np.zeros(points, np.int64)
    gains, losses = np.zeros(sets, np.float32), np.zeros(sets, np.float32)
    changed, chosen = np.full(sets, -9, np.int64), np.zeros(sets, np.int64)
    best, fewest = chosen[:0].copy(), points
    size = cost = work = gained_at = step = 0
    # A near miss earns more time.
    while work - gained_at < patience + 16 * patience // (fewest + 1):
        step += 1
        holes = 0
        for i in range(size):
            losses[chosen[i]] = 0
        for point in range(points):
            if counts[point] == 1:
                losses[owners[point]] += weights[point]
            elif counts[point] == 0:
                missed[holes] = point
                holes += 1
        work += 3 * points + 100
        if not holes and cost < below:
            best, below, fewest, gained_at = chosen[:size].copy(), cost, points, work
        if cost >= below:
            slot, least = 0, np.inf
            for i in range(size):
                loss = losses[chosen[i]] / costs[chosen[i]]
                if changed[chosen[i]] == step - 1 and loss > 0:
                    continue
                if loss < least or (loss == least and changed[chosen[i]] < changed[chosen[slot]]):
                    slot, least = i, loss
            candidate = chosen[slot]
            _toggle(by_set[candidate], candidate, -1, counts, owners)
            size, cost = size - 1, cost - costs[candidate]
            chosen[slot], changed[candidate] = chosen[size], step
            continue
        if holes < fewest:
            fewest, gained_at = holes, work
        for point in missed[:holes]:
            weights[point] += 1
        candidate = _best_addition(by_point, missed[:holes], weights, costs, changed, step, gains, state)
        work += sets * (12 + holes) // 6
        if candidate >= 0:
            _toggle(by_set[candidate], candidate, 1, counts, owners)
            chosen[size], size, cost = candidate, size + 1, cost + costs[candidate]
            changed[candidate] = step
    return best
