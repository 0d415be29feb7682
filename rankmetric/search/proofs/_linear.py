"""Decide whether a linear code of one dimension covers: one uncovered vector refutes each class."""

from collections.abc import Iterator

import numpy as np

from rankmetric._arguments import LimitError
from rankmetric.codes import LinearCode, RankSpace
from rankmetric.search._packed import Words, span
from rankmetric.search.proofs._accept import Examiner
from rankmetric.search.proofs._cell import Cell, column_ranks, combine, scalar_multiples
from rankmetric.search.proofs._run import Numbers, Run, confirm
from rankmetric.search.proofs._systems import Systems

MAX_CODEWORDS = 2**20
MAX_FIELD_ORDER = 2**14
# Sampling looks for a hole with about this many ranks, and with more where the exact check is dear.
SAMPLED_RANKS = 2**19
MORE_SAMPLED_RANKS = 2**25
DEAR_CHECK = 10**10
BATCH_RANKS = 2**17


def _codewords(space: RankSpace, rows: list[list[int]]) -> list[Words]:
    """Return the entries of all the codewords, one array for each coordinate."""
    field = space._field
    basis = np.array([word for row in rows for word in field.multiples(row, field.degree)])
    return [span(np.ascontiguousarray(entries), field.p) for entries in basis.T]


def _sample_hole(
    cell: Cell, codewords: list[Words], budget: int, random: np.random.Generator, run: Run
) -> Words | None:
    narrow = np.min_scalar_type(cell.height - 1)
    multiples = scalar_multiples(cell.q, cell.m)
    entries = [column.astype(narrow) for column in codewords]
    count, spent = len(entries[0]), 0
    while spent < budget:
        run.tick()
        tries = max(1, min(spent, BATCH_RANKS) // count)
        vectors = random.integers(cell.height, size=(cell.n, tries, 1), dtype=narrow)
        sums = [combine(x, 1, column, cell.p) for x, column in zip(vectors, entries, strict=True)]
        distances = column_ranks(sums, multiples, cell.p).min(axis=1)
        if distances.max() > cell.rho:
            return vectors[:, distances.argmax(), 0].astype(np.int64)
        spent += tries * count
    return None


def linear_cover(cell: Cell, k: int, run: Run) -> LinearCode | None:
    """Return a linear code of dimension k that covers, or ``None`` if there is none. Needs 0 < k < n."""
    if cell.height**k > MAX_CODEWORDS or cell.height > MAX_FIELD_ORDER:
        raise LimitError(
            f"the search would list {cell.q}^{cell.m * k} words for each code and {cell.q}^{cell.m} field "
            f"elements; the limits are {MAX_CODEWORDS} and {MAX_FIELD_ORDER}"
        )
    space, examiner = RankSpace(cell.q, cell.m, cell.n), Examiner(cell.rho, run)
    covers: dict[Numbers, LinearCode] = {}
    classes: list[Numbers] = []

    def listed() -> Iterator[Numbers]:
        for basis in Systems(cell.q, cell.m, k).classes(cell.n, run):
            classes.append(basis)
            yield basis

    def is_refuted(basis: Numbers) -> bool:
        columns = [*basis, *[0] * (cell.n - len(basis))]
        rows = [[column // cell.height**i % cell.height for column in columns] for i in range(k)]
        codewords, random = _codewords(space, rows), np.random.default_rng(len(classes))
        hole = _sample_hole(cell, codewords, SAMPLED_RANKS, random, run)
        if hole is None and (code := LinearCode(space, rows)).covering_cost(cell.rho) > DEAR_CHECK:
            hole = _sample_hole(cell, codewords, MORE_SAMPLED_RANKS, random, run)
        if hole is None:
            checked, exact_hole = examiner.examine(code)
            if exact_hole is None:
                if checked:
                    covers[basis] = code
                return False
            hole = np.array(exact_hole)
        coset = combine(hole, 1, np.stack(codewords, axis=1), cell.p)
        confirm(space.ranks(coset).min() > cell.rho, "a hole is far from every codeword")
        return True

    def unrefuted(basis: Numbers) -> list[Numbers]:
        return [] if is_refuted(basis) else [basis]

    for basis in run.each(f"linear codes of dimension {k}", listed(), unrefuted):
        # A class that an earlier run left open is examined again.
        if basis not in classes[-1:]:
            is_refuted(basis)
        if basis in covers:
            return covers[basis]
    examiner.finish()
    run.conclude(
        f"the [{cell.n}, {k}] codes over GF({cell.q}^{cell.m}) fall into {len(classes)} classes, whose "
        f"orbit sizes add up; each has a vector at distance more than {cell.rho}"
    )
    return None
