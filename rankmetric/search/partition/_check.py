"""The exact side of a partition proof. It needs no solver; the manual has the argument.

A state (j, k) stands for every code and choice of j columns in which k[s] words differ from those
columns in rank s. It is *safe* if some completion of the columns is always a hole.
"""

from collections.abc import Iterator, Mapping, Sequence

from flint import fmpz

from rankmetric._arguments import LimitError
from rankmetric.bounds import fewest_holes
from rankmetric.geometry.shared import ball_volume

Counts = tuple[int, ...]
State = tuple[int, Counts]

MAX_STATES = 10**6


class Checker:
    """Decides safety from the given dual weights, and from the natural ones where none are given."""

    def __init__(self, q: int, m: int, n: int, rho: int, weights: Mapping[State, Counts]) -> None:
        self.q, self.m, self.n, self.rho = q, m, n, rho
        self.weights = dict(weights)
        #: The entries of ``weights`` that were needed.
        self.used: dict[State, Counts] = {}
        self._safe: dict[State, bool] = {}
        # How many completions of j columns a word at rank s covers.
        self._covers = [
            [int(q ** (s * (n - j)) * ball_volume(q, m - s, n - j, rho - s)) for s in range(rho + 1)]
            for j in range(n + 1)
        ]

    def leaves_a_hole(self, words: int) -> bool:
        """Return True only if every code of at most ``words`` words has a hole."""
        return self.is_safe((0, (words, *[0] * self.rho)))

    def is_safe(self, state: State) -> bool:
        if state not in self._safe:
            if len(self._safe) >= MAX_STATES:
                raise LimitError(f"the proof needs over {MAX_STATES:,} states, the limit")
            self._safe[state] = self._has_too_little_cover(state) or self._has_a_safe_column(state)
        return self._safe[state]

    def _has_too_little_cover(self, state: State) -> bool:
        level, counts = state
        holes = fewest_holes._kernel(self.q, self.m, self.n - level, self.rho, fmpz(counts[0]))
        return bool(holes > _dot(counts[1:], self._covers[level][1:]))

    def _has_a_safe_column(self, state: State) -> bool:
        if state[0] == self.n:
            return False
        if state in self.weights:
            self.used[state] = self.weights[state]
        return self.unsafe_stay(state, self.weights.get(state) or self.natural_weights(state[0])) is None

    def natural_weights(self, level: int) -> Counts:
        """Return how much more a word covers if the next column leaves its rank as it is."""
        covers = (*self._covers[level + 1], 0)
        return tuple(covers[s] - covers[s + 1] for s in range(self.rho + 1))

    def stay_totals(self, counts: Counts) -> Counts:
        """Return the words that keep each rank, summed over all q^m values of the next column."""
        return tuple(count * self.q**s for s, count in enumerate(counts))

    def after(self, state: State, stay: Sequence[int]) -> State:
        """Return the state after a column at which ``stay[s]`` words keep rank s and the rest gain one."""
        level, counts = state
        risen = (0, *(count - kept for count, kept in zip(counts, stay, strict=True)))
        return level + 1, tuple(kept + arrived for kept, arrived in zip(stay, risen, strict=False))

    def unsafe_stay(self, state: State, weights: Counts) -> Counts | None:
        """Return an outcome of at most average weight that is not known to be safe, if there is one."""
        average = _dot(weights, self.stay_totals(state[1])) // self.q**self.m
        outcomes = _heaviest(state[1], weights, average)
        return next((stay for stay in outcomes if not self.is_safe(self.after(state, stay))), None)


def _dot(first: Sequence[int], second: Sequence[int]) -> int:
    return sum(x * y for x, y in zip(first, second, strict=True))


def _heaviest(limits: Counts, weights: Counts, budget: int) -> Iterator[Counts]:
    """Yield vectors within the limits and the budget, so that each such vector lies below one of them."""
    if not limits:
        yield ()
        return
    most = least = limits[0]
    if weights[0]:
        most = min(most, budget // weights[0])
        # At this value the rest can all be at their limits, so a smaller one gains nothing.
        least = max(0, min(most, (budget - _dot(limits[1:], weights[1:])) // weights[0]))
    for value in range(most, least - 1, -1):
        for rest in _heaviest(limits[1:], weights[1:], budget - value * weights[0]):
            yield value, *rest
