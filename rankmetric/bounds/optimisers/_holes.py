"""A lower bound on the number of vectors that any K balls leave uncovered.

The manual's page on lower bounds proves each step. Every bound in ``holes`` is convex in K, and so is
their maximum: the step over slices depends on that. The switching counts need not be, and come in last.
"""

from functools import lru_cache
from typing import Any

from flint import fmpz
from sympy import Expr

from rankmetric.bounds.optimisers._switching import switching_holes
from rankmetric.geometry.shared import Notation, SpaceFunction, ball_volume, intersection
from rankmetric.pickles import pickled_as

# Past this many matrix entries, only columns are sliced and pairwise overlaps are left out:
# the cost of the rest grows with a high power of the size.
MAX_THOROUGH_ENTRIES = 144
# Past either of these, nothing is sliced: that recursion needs a ball volume for each length and radius.
MAX_SLICED_ENTRIES = 400
MAX_SLICED_BITS = 2**14
# Only sliced spaces are cached, and an entry holds two numbers of at most that many bits: 20 MB a cache.
_CACHED = 2**12


def is_sliced(q: int, m: int, n: int) -> bool:
    """Return whether a space is small enough for the recursion over slices."""
    return m * n <= MAX_SLICED_ENTRIES and m * n * (q - 1).bit_length() <= MAX_SLICED_BITS


def slice_cover(q: int, m: int, n: int, rho: int) -> fmpz:
    """Return how many vectors with a given first column a word with another first column covers."""
    return fmpz(q) ** (n - 1) * ball_volume(q, m - 1, n - 1, rho - 1) if rho else fmpz(0)


@lru_cache(maxsize=_CACHED)
def holes(q: int, m: int, n: int, rho: int, words: fmpz, thorough: bool) -> fmpz:
    """Return a number of m x n matrices that every code of at most ``words`` words leaves uncovered."""
    if words == 0:
        return fmpz(q) ** (m * n)
    if rho >= min(m, n):
        return fmpz(0)
    if words == 1 or rho == 0:
        return _by_volume(q, m, n, rho, words)
    options = [_by_independent_columns(q, m, n, rho, words), _by_slices(q, m, n, rho, words, thorough)]
    if thorough:
        options.append(_by_independent_columns(q, n, m, rho, words))
        options.append(_by_slices(q, n, m, rho, words, thorough))
        options.append(_by_overlaps(q, max(m, n), min(m, n), rho, words))
    return max(fmpz(0), *options)


def _by_volume(q: int, m: int, n: int, rho: int, words: fmpz) -> fmpz:
    return max(fmpz(0), fmpz(q) ** (m * n) - words * ball_volume(q, m, n, rho))


def _by_slices(q: int, m: int, n: int, rho: int, words: fmpz, thorough: bool) -> fmpz:
    """Sum over the values of the first column. By convexity an even share of words is the worst case."""
    slices = fmpz(q) ** m
    share, fuller = divmod(words, slices)
    sides = (max(m, n - 1), min(m, n - 1)) if thorough else (m, n - 1)
    inside = (slices - fuller) * holes(q, *sides, rho, share, thorough)
    if fuller:
        inside += fuller * holes(q, *sides, rho, share + 1, thorough)
    return inside - words * (slices - 1) * slice_cover(q, m, n, rho)


def _by_independent_columns(q: int, m: int, n: int, rho: int, words: fmpz) -> fmpz:
    """Count the holes whose first j columns differ from every word's in rank j, for the best j."""
    base, best, prefixes = fmpz(q), fmpz(0), fmpz(1)
    for j in range(1, rho + 2):
        prefixes *= base**m - base ** (j - 1) * words
        if prefixes <= 0:
            break
        covered = base ** (j * (n - j)) * ball_volume(q, m - j, n - j, rho - j) if j <= rho else 0
        best = max(best, prefixes * (base ** (m * (n - j)) - words * covered))
    return best


def _by_overlaps(q: int, m: int, n: int, rho: int, words: fmpz) -> fmpz:
    """Count as the proof of Prop. 7 does: word number q^(lm) + 1 is within n - l of an earlier one."""
    volume = ball_volume(q, m, n, rho)
    left, counted = fmpz(q) ** (m * n) - volume, fmpz(1)
    for level in range(n):
        reached = min(words, fmpz(q) ** (m * (level + 1)))
        if reached <= counted:
            break
        left -= (reached - counted) * (volume - intersection(q, m, n, rho, rho, n - level, True))
        counted = reached
    return left


def _with_switching(convex: fmpz, q: int, m: int, n: int, rho: int, words: fmpz) -> fmpz:
    return max(convex, switching_holes(q, m, n, rho, words)) if words > 1 and 0 < rho < n else convex


@lru_cache(maxsize=_CACHED)
def _in_small_space(q: int, m: int, n: int, rho: int, words: fmpz) -> fmpz:
    return _with_switching(holes(q, m, n, rho, words, m * n <= MAX_THOROUGH_ENTRIES), q, m, n, rho, words)


@pickled_as("rankmetric.bounds")
class fewest_holes(SpaceFunction):
    r"""A proved lower bound on the number of vectors farther than rho from every one of K words.

    Examples
    --------
    >>> import rankmetric as rm
    >>> rm.bounds.fewest_holes(2, 4, 2, 1, 3)
    132
    """

    parameters = ("q", "m", "n", "rho", "K")
    is_nonnegative = True

    @classmethod
    def _kernel(cls, *args: Any) -> Any:
        q, m, n, rho = map(int, args[:4])
        m, n, words = max(m, n), min(m, n), args[4]
        if is_sliced(q, m, n):
            return _in_small_space(q, m, n, rho, min(words, fmpz(q) ** (m * n)))
        return _with_switching(_by_volume(q, m, n, rho, words), q, m, n, rho, words)

    def _notation(self) -> Notation:
        rest: tuple[Expr, ...] = self.args[3:]
        return "H", "H", (), (*self._space, *rest)
