"""Finding dual weights with HiGHS. Its floats only suggest weights; the checker decides."""

import time
from bisect import bisect_left

import numpy as np

from rankmetric.search.partition._check import Checker, Counts, State

_MAX_ROUNDS = 40
_WEIGHT_SCALE = 2**24
_LEAST_RELATIVE_WEIGHT = 1e-6


class OutOfTimeError(Exception):
    """The time budget is spent."""


class Solver(Checker):
    """A checker that looks for weights by column generation, in the first ``depth`` columns."""

    def __init__(self, q: int, m: int, n: int, rho: int, depth: int, deadline: float) -> None:
        try:
            import highspy
        except ImportError:
            raise ImportError("the partition method needs HiGHS: install the extra 'solver'") from None
        super().__init__(q, m, n, rho, {})
        self._highs, self._depth, self._deadline = highspy.Highs, depth, deadline

    def is_safe(self, state: State) -> bool:
        if time.monotonic() > self._deadline:
            raise OutOfTimeError
        return super().is_safe(state)

    def _has_a_safe_column(self, state: State) -> bool:
        mean = [total // self.q**self.m for total in self.stay_totals(state[1])]
        if state[0] >= self._depth or not self.is_safe(self.after(state, mean)):
            return False
        weights: Counts | None = self.natural_weights(state[0])
        unsafe: list[Counts] = []
        while weights is not None and len(unsafe) < _MAX_ROUNDS:
            stay = self.unsafe_stay(state, weights)
            if stay is None:
                if unsafe:
                    self.weights[state] = weights
                return True
            unsafe.append(self._lightest(state, stay))
            weights = self._separating_weights(state, unsafe)
        return False

    def _lightest(self, state: State, stay: Counts) -> Counts:
        """Lower each entry of an unsafe outcome as far as it stays unsafe, for a stronger constraint."""
        lowered = list(stay)
        for rank in reversed(range(len(stay))):

            def is_unsafe(value: int, rank: int = rank) -> bool:
                return not self.is_safe(self.after(state, [*lowered[:rank], value, *lowered[rank + 1 :]]))

            lowered[rank] = bisect_left(range(lowered[rank]), True, key=is_unsafe)
        return tuple(lowered)

    def _separating_weights(self, state: State, unsafe: list[Counts]) -> Counts | None:
        """Return weights that put every unsafe outcome above the average, by the widest margin."""
        level, counts = state
        ranks = [rank for rank, count in enumerate(counts) if count]
        natural, totals = self.natural_weights(level), self.stay_totals(counts)
        largest = max(1, *(natural[rank] for rank in ranks))
        scales = [max(natural[rank] / largest, _LEAST_RELATIVE_WEIGHT) for rank in ranks]
        program, size = self._highs(), len(ranks)
        program.silent()
        infinity, columns = program.getInfinity(), np.arange(size + 1, dtype=np.int32)
        # The variables are the weights, in units of ``scales``, and then the margin.
        program.addVars(size + 1, np.array([0.0] * size + [-infinity]), np.full(size + 1, infinity))
        program.changeColCost(size, -1)
        program.addRow(1, 1, size + 1, columns, np.array([1.0] * size + [0.0]))
        for stay in unsafe:
            above = [
                (stay[rank] - totals[rank] / self.q**self.m) * x
                for rank, x in zip(ranks, scales, strict=True)
            ]
            program.addRow(0, infinity, size + 1, columns, np.array([*above, -1.0]))
        program.run()
        *solution, margin = program.getSolution().col_value
        if margin <= 1e-9:
            return None
        weights = dict(zip(ranks, np.maximum(solution, 0) * scales, strict=True))
        top = max(weights.values())
        return tuple(round(weights.get(rank, 0) / top * _WEIGHT_SCALE) for rank in range(len(counts)))
