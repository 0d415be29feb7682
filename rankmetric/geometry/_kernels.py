"""The counts on FLINT integers. Each takes O(min(m, n)) operations on long numbers."""

from functools import lru_cache
from itertools import accumulate

from flint import fmpz


@lru_cache(maxsize=256)
def sphere_sizes(q: int, m: int, n: int) -> tuple[fmpz, ...]:
    """Return N_0, ..., N_min(m, n)."""
    sizes = [fmpz(1)]
    for u in range(min(m, n)):
        sizes.append(sizes[u] * outward(q, m, n, u) // inward(q, u + 1))
    return tuple(sizes)


def sphere_size(q: int, m: int, n: int, u: int) -> fmpz:
    return sphere_sizes(q, m, n)[u] if u <= min(m, n) else fmpz(0)


@lru_cache(maxsize=256)
def _ball_volumes(q: int, m: int, n: int) -> tuple[fmpz, ...]:
    return tuple(accumulate(sphere_sizes(q, m, n)))


def ball_volume(q: int, m: int, n: int, rho: int) -> fmpz:
    return _ball_volumes(q, m, n)[min(rho, m, n)]


def outward(q: int, m: int, n: int, i: int) -> fmpz:
    """Return b_i, the neighbours of a rank i vector that have rank i + 1."""
    base = fmpz(q)
    return (base**m - base**i) * (base**n - base**i) // (q - 1)


def inward(q: int, i: int) -> fmpz:
    """Return c_i, the neighbours of a rank i vector that have rank i - 1."""
    base = fmpz(q)
    return base**i * (base**i - 1) // (q * (q - 1))


@lru_cache(maxsize=32)
def sphere_eigenvalues(q: int, m: int, n: int, j: int) -> tuple[fmpz, ...]:
    """Return K_j(0), ..., K_j(min(m, n)), by the three-term recurrence of the self-dual scheme."""
    diameter = min(m, n)
    if j > diameter:
        return (fmpz(0),) * (diameter + 1)
    base = fmpz(q)
    # The j-th eigenvalue of the graph, less the degree.
    shift = (base ** (m + n - j) - base ** (m + n)) // (q - 1)
    values, previous = [sphere_size(q, m, n, j)], fmpz(0)
    for i in range(diameter):
        b, c = outward(q, m, n, i), inward(q, i)
        values.append(((shift + b + c) * values[i] - c * previous) // b)
        previous = values[i]
    return tuple(values)


def _ball_eigenvalues(q: int, m: int, n: int, radius: int) -> tuple[fmpz, ...]:
    """Return the sums of K_j(i) over j <= radius. For i > 0 they are K_radius(i - 1) one size down."""
    smaller = sphere_eigenvalues(q, m - 1, n - 1, radius) if min(m, n) else ()
    return (ball_volume(q, m, n, radius), *(fmpz(q) ** min(radius, n) * value for value in smaller))


@lru_cache(maxsize=8)
def _weights(q: int, m: int, n: int, i: int, j: int, balls: bool) -> tuple[fmpz, ...]:
    eigenvalues = _ball_eigenvalues if balls else sphere_eigenvalues
    factors = zip(sphere_sizes(q, m, n), eigenvalues(q, m, n, i), eigenvalues(q, m, n, j), strict=True)
    return tuple(size * first * second for size, first, second in factors)


@lru_cache(maxsize=1024)
def intersection(q: int, m: int, n: int, i: int, j: int, d: int, balls: bool) -> fmpz:
    """Return the size of the intersection of two spheres, or two balls, whose centres are d apart."""
    if d > i + j:
        return fmpz(0)
    terms = zip(_weights(q, m, n, i, j, balls), sphere_eigenvalues(q, m, n, d), strict=True)
    return sum(weight * value for weight, value in terms) // (fmpz(q) ** (m * n) * sphere_size(q, m, n, d))
