"""Linear codes whose parity checks have their entries in a subfield of GF(q^m).

A code has radius at most rho exactly if every syndrome is a combination, over GF(q^m), of rho vectors
from the GF(q)-span of the columns. A trial draws the columns and tries that on random syndromes.
"""

from dataclasses import dataclass
from random import Random

import numpy as np

from rankmetric._arguments import split_prime_power
from rankmetric._cache import bounded_cache
from rankmetric._jit import kernel
from rankmetric.codes import LinearCode, RankSpace
from rankmetric.codes.space import ball_size, subspace_count, subspaces
from rankmetric.search._fields import logarithm_tables
from rankmetric.search._packed import Words, add, span
from rankmetric.search.finding._steps import Candidate, draw_patience, exponent_below
from rankmetric.search.finding._symmetry import MAX_BLOCK_ORDER

MAX_SUPPORTS = 2**20
PARITY_LIMITS = "q^m at most 2^16, m not prime, and at most 2^20 subspaces of dimension rho in GF(q)^n"
SAMPLES = (16, 256, 4096)


@dataclass(frozen=True)
class Subfield:
    """A cell, and the degree over GF(q) of the field of the entries."""

    q: int
    m: int
    n: int
    rho: int
    degree: int


def subfields(q: int, m: int, n: int, rho: int) -> list[Subfield]:
    """Return the proper subfields in which a trial can work."""
    if m > 16 or n > 20 or q**m > MAX_BLOCK_ORDER or q**n > MAX_SUPPORTS:
        return []
    degrees = range(2, m) if subspace_count(q, n, rho) <= MAX_SUPPORTS else ()
    return [Subfield(q, m, n, rho, degree) for degree in degrees if m % degree == 0]


@bounded_cache(64)
def _supports(q: int, n: int, rho: int) -> Words:
    """Return a basis of each subspace. Neighbours span much the same syndromes, so they are shuffled."""
    bases = np.array(list(subspaces(q, n, rho)), np.int64)
    return bases[np.random.RandomState(0).permutation(len(bases))]


@kernel(inline="always")
def _reduce(vector: Words, rows: Words, pivots: Words, count: int, logs: Words, powers: Words, p: int) -> int:
    """Clear the pivots of ``count`` rows, given by logarithms, and return a place that is left, or -1."""
    for i in range(count):
        factor = logs[vector[pivots[i]]]
        for j in range(len(vector)):
            vector[j] = add(vector[j], p - 1, powers[factor + rows[i, j]], p)
    for j in range(len(vector)):
        if vector[j]:
            return j
    return -1


@kernel(nogil=True)
def _reaches_all(
    members: Words, supports: Words, syndromes: Words, logs: Words, powers: Words, p: int
) -> bool:
    """Tell whether each of the syndromes, which are overwritten, is spanned by the members of a support."""
    left, length = syndromes.shape
    rows, pivots = np.zeros((length, length), np.int64), np.zeros(length, np.int64)
    vector, units = np.zeros(length, np.int64), len(logs) - 1
    for support in range(len(supports)):
        count = 0
        for member in supports[support]:
            for j in range(length):
                vector[j] = members[member, j]
            pivot = _reduce(vector, rows, pivots, count, logs, powers, p)
            if pivot >= 0:
                for j in range(length):
                    rows[count, j] = logs[powers[logs[vector[j]] + units - logs[vector[pivot]]]]
                pivots[count], count = pivot, count + 1
        for i in range(left - 1, -1, -1):
            for j in range(length):
                vector[j] = syndromes[i, j]
            if _reduce(vector, rows, pivots, count, logs, powers, p) < 0:
                left -= 1
                syndromes[i] = syndromes[left]
        if not left:
            return True
    return False


def _draw_code(setting: Subfield, space: RankSpace, dimension: int, rng: Random) -> LinearCode:
    """Return a random code over the subfield, often with zero columns or with conjugate rows."""
    (logs, powers), units = logarithm_tables(setting.q, setting.m), setting.q**setting.m - 1
    entries = [0, *powers[: units : units // (setting.q**setting.degree - 1)].tolist()]
    length = max(dimension, setting.n - rng.choice([0, rng.randrange(setting.rho)]))
    rows = [
        [rng.choice(entries) for _ in range(length)] + [0] * (setting.n - length) for _ in range(dimension)
    ]
    if rng.random() < 0.25:
        exponent = setting.q ** rng.randrange(1, setting.degree)
        for i in range(1, min(dimension, setting.degree)):
            rows[i] = [x and int(powers[logs[x] * exponent % units]) for x in rows[i - 1]]
    return LinearCode(space, rows)


def over_subfield(settings: list[Subfield], below: int, rng: Random) -> Candidate | None:
    """Return a code of the largest dimension under the bound in which no sample shows a hole."""
    setting = rng.choices(settings, [setting.degree**2 for setting in settings])[0]
    q, m, n, rho = setting.q, setting.m, setting.n, setting.rho
    dimension = min(exponent_below(q**m, below), n - rho)
    if ball_size(q, m, n, rho) < q ** (m * (n - dimension)):
        return None
    space, (p, e), supports = RankSpace(q, m, n), split_prime_power(q), _supports(q, n, rho)
    logs, powers = logarithm_tables(q, m)
    for _ in range(min(64, 1 + draw_patience(rng) // (1000 * len(supports) + 10**6))):
        code = _draw_code(setting, space, dimension, rng)
        if code.dimension < dimension:
            continue
        checks = np.array(code.parity_check_matrix())
        multiples = powers[logs[checks][:, :, None] + logs[p ** np.arange(e)]].reshape(len(checks), -1)
        members = np.stack([span(row, p) for row in multiples], axis=1)
        draws = np.random.RandomState(rng.getrandbits(32))
        samples = (draws.randint(q**m, size=(count, len(checks)), dtype=np.int64) for count in SAMPLES)
        if all(_reaches_all(members, supports, syndromes, logs, powers, p) for syndromes in samples):
            return Candidate([list(row) for row in code.generators], [[0] * n])
    return None
