"""The counts on FLINT integers. Each takes O(min(m, n)) operations on long numbers."""

from collections.abc import Iterator
from itertools import accumulate

from flint import fmpz

from rankmetric._cache import bounded_cache

#: Up to this many bits in a count, all the spheres of a space are worked out together and kept.
_TABLE_BITS = 2**14


def _is_small(q: int, m: int, n: int) -> bool:
    return m * n * (q - 1).bit_length() <= _TABLE_BITS


@bounded_cache(16)
def _spheres_and_balls(q: int, m: int, n: int) -> tuple[tuple[fmpz, ...], tuple[fmpz, ...]]:
    sizes = [fmpz(1)]
    for u in range(min(m, n)):
        sizes.append(sizes[u] * outward(q, m, n, u) // inward(q, u + 1))
    return tuple(sizes), tuple(accumulate(sizes))


@bounded_cache(16)
def _sphere_and_ball(q: int, m: int, n: int, radius: int) -> tuple[fmpz, fmpz]:
    """Return N and V at one radius by binary splitting, which holds no other long number."""

    def split(low: int, high: int) -> tuple[fmpz, fmpz, fmpz]:
        """Return N_high / N_low and (N_(low+1) + ... + N_high) / N_low, then their common denominator."""
        if high - low == 1:
            # b_low and c_(low+1) share the factor q^low / (q - 1).
            power = fmpz(q) ** low
            top = power * (fmpz(q) ** (m - low) - 1) * (fmpz(q) ** (n - low) - 1)
            return top, top, power * q - 1
        middle = (low + high) // 2
        (ratio, total, bottom), (later_ratio, later_total, later_bottom) = (
            split(low, middle),
            split(middle, high),
        )
        return ratio * later_ratio, total * later_bottom + ratio * later_total, bottom * later_bottom

    if radius == 0:
        return fmpz(1), fmpz(1)
    ratio, total, bottom = split(0, radius)
    return ratio // bottom, 1 + total // bottom


def sphere_size(q: int, m: int, n: int, u: int) -> fmpz:
    if u > min(m, n):
        return fmpz(0)
    return _spheres_and_balls(q, m, n)[0][u] if _is_small(q, m, n) else _sphere_and_ball(q, m, n, u)[0]


def ball_volume(q: int, m: int, n: int, rho: int) -> fmpz:
    rho = min(rho, m, n)
    return _spheres_and_balls(q, m, n)[1][rho] if _is_small(q, m, n) else _sphere_and_ball(q, m, n, rho)[1]


def outward(q: int, m: int, n: int, i: int) -> fmpz:
    """Return b_i, the neighbours of a rank i vector that have rank i + 1."""
    base = fmpz(q)
    return (base**m - base**i) * (base**n - base**i) // (q - 1)


def inward(q: int, i: int) -> fmpz:
    """Return c_i, the neighbours of a rank i vector that have rank i - 1."""
    base = fmpz(q)
    return base**i * (base**i - 1) // (q * (q - 1))


@bounded_cache(32)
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


def _eigenvalues_at(q: int, m: int, n: int, i: int) -> Iterator[fmpz]:
    """Yield K_0(i), ..., K_min(m, n)(i), by the recurrence of the distance polynomials."""
    shift = (fmpz(q) ** (m + n - i) - fmpz(q) ** (m + n)) // (q - 1)
    value, behind = fmpz(1), fmpz(0)
    for j in range(min(m, n) + 1):
        yield value
        b = outward(q, m, n, j)
        value, behind = ((shift + b + inward(q, j)) * value - behind) // inward(q, j + 1), b * value


def _ball_eigenvalues(q: int, m: int, n: int, radius: int) -> tuple[fmpz, ...]:
    """Return the sums of K_j(i) over j <= radius. For i > 0 they are K_radius(i - 1) one size down."""
    smaller = sphere_eigenvalues(q, m - 1, n - 1, radius) if min(m, n) else ()
    scale = fmpz(q) ** min(radius, n)
    return (ball_volume(q, m, n, radius), *(scale * value for value in smaller))


@bounded_cache(32)
def _weights(q: int, m: int, n: int, i: int, j: int, balls: bool) -> tuple[fmpz, ...]:
    eigenvalues = _ball_eigenvalues if balls else sphere_eigenvalues
    first = eigenvalues(q, m, n, i)
    return tuple(x * y for x, y in zip(first, first if i == j else eigenvalues(q, m, n, j), strict=True))


@bounded_cache(16)
def intersection(q: int, m: int, n: int, i: int, j: int, d: int, balls: bool) -> fmpz:
    """Return the size of the intersection of two spheres, or two balls, whose centres are d apart."""
    if d > i + j:
        return fmpz(0)
    if d == i + j and not _is_small(q, m, n):
        # Prop. 4. The quotient is the Gaussian binomial [d, i].
        binomial = sphere_size(q, i, d, i) // sphere_size(q, i, i, i)
        return fmpz(q) ** (i * j) * binomial
    terms = zip(_weights(q, m, n, i, j, balls), _eigenvalues_at(q, m, n, d), strict=True)
    return sum(weight * value for weight, value in terms) // fmpz(q) ** (m * n)
