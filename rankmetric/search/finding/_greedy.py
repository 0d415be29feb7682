"""The Johnson-Stein-Lovasz greedy algorithm, with every gain found at once by a transform."""

from random import Random

import numpy as np
from numpy.typing import NDArray

from rankmetric._jit import kernel
from rankmetric.search._packed import Words, apply_all, free_places, parity_check, shifted
from rankmetric.search.finding._annealing import mark_ball
from rankmetric.search.finding._frame import Frame

MAX_GREEDY_SPACE = 2**22


@kernel()
def walsh_hadamard(values: NDArray[np.integer]) -> None:
    """Transform in place, without scaling. Overflow wraps, which leaves a result in range exact."""
    half = 1
    if len(values) >= 4:
        # The two shortest passes do not vectorise, so they share one sweep.
        for i in range(0, len(values), 4):
            a, b, c, d = values[i], values[i + 1], values[i + 2], values[i + 3]
            values[i], values[i + 1] = a + b + c + d, a - b + c - d
            values[i + 2], values[i + 3] = a + b - c - d, a - b - c + d
        half = 4
    while half < len(values):
        for start in range(0, len(values), 2 * half):
            low, high = values[start : start + half], values[start + half : start + 2 * half]
            for i in range(half):
                low[i], high[i] = low[i] + high[i], low[i] - high[i]
        half *= 2


class Convolution:
    """Counts, for every centre at once, the points of a set that lie in the ball around it."""

    def __init__(self, ball: NDArray[np.uint8], p: int) -> None:
        self.p = p
        self.spectrum: np.ndarray
        if p == 2:
            self.spectrum = ball.astype(np.int32 if len(ball) * int(ball.sum()) < 2**31 else np.int64)
            walsh_hadamard(self.spectrum)
        else:
            self.shape = (p,) * round(np.log(len(ball)) / np.log(p))
            self.spectrum = np.fft.fftn(ball.reshape(self.shape))

    def __call__(self, members: NDArray[np.uint8]) -> NDArray[np.integer]:
        if self.p != 2:
            # Rounding only ranks the candidates. What they cover is then marked exactly.
            product = np.fft.fftn(members.reshape(self.shape)) * self.spectrum
            return np.rint(np.fft.ifftn(product).real).astype(np.int64).ravel()
        counts = members.astype(self.spectrum.dtype)
        walsh_hadamard(counts)
        counts *= self.spectrum
        walsh_hadamard(counts)
        return counts >> (len(counts).bit_length() - 1)


def greedy_centres(
    ball: NDArray[np.uint8], p: int, below: int, rng: Random, counter: type = Convolution
) -> Words | None:
    """Return centres whose balls cover, each with the largest gain, or None if it takes ``below`` of them."""
    gains_in, offsets = counter(ball, p), np.flatnonzero(ball)
    uncovered, centres = 1 - ball, [0]
    while left := np.count_nonzero(uncovered):
        gains = gains_in(uncovered)
        # No later gain is larger than this one.
        if left > int(gains.max()) * (below - 1 - len(centres)):
            return None
        ties = np.flatnonzero(gains == gains.max())
        centres.append(int(ties[rng.randrange(len(ties))]))
        uncovered[shifted(offsets, 1, centres[-1], p)] = 0
    return np.array(centres) if len(centres) < below else None


def ball_of_syndromes(frame: Frame, check: Words, syndromes: int) -> NDArray[np.uint8]:
    """Return the indicator of the syndromes of the ball, in a frame with no zero rows."""
    marks = np.empty(syndromes, np.uint8)
    mark_ball(
        check, syndromes, frame.ball, marks, np.zeros(frame.p ** frame.ball.shape[1], np.int64), frame.p
    )
    return marks


def greedy_cosets(frame: Frame, basis: Words, below: int, rng: Random) -> Words | None:
    """Return fewer than ``below`` translates with which the span of ``basis`` covers, or None."""
    check, syndromes = parity_check(basis, frame.digits, frame.p)
    if syndromes > MAX_GREEDY_SPACE:
        return None
    centres = greedy_centres(ball_of_syndromes(frame, check, syndromes), frame.p, below, rng)
    return None if centres is None else apply_all(free_places(check, syndromes, frame.p), centres, frame.p)
