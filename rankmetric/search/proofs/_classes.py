"""The equivalence classes of sets of a few words, built one word at a time."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from math import comb

import numpy as np
from numpy.typing import NDArray

from rankmetric.search._packed import Words, orbit_labels
from rankmetric.search.proofs._canonical import canonical_forms
from rankmetric.search.proofs._cell import Cell
from rankmetric.search.proofs._run import Run, confirm

# Too few random symmetries of a set cost time, but lose no class.
SYMMETRIES = 6
BATCH = 64


def symmetry_labels(cell: Cell, form: tuple[int, ...]) -> Words:
    """Label each point by the least one that some symmetries of a canonical form take it to."""
    points = np.arange(cell.size)
    copies = canonical_forms(cell, np.array([form] * SYMMETRIES))
    symmetries = np.array([copy.carry(points) for copy in copies])
    confirm((np.sort(symmetries[:, form]) == sorted(form)).all(), "a symmetry fixes its set")
    return orbit_labels(symmetries)


@dataclass(frozen=True)
class Classes:
    """One set from each class, the largest orbit first.

    ``successors[form][x]`` is the index of the class of a smaller set in canonical form with the
    point x added, or -1 if the set holds x already.
    """

    cell: Cell
    forms: list[tuple[int, ...]]
    orbit_sizes: list[int]
    successors: dict[tuple[int, ...], NDArray[np.int32]]

    def later_points(self, index: int) -> Words:
        """Return the points that lead to no earlier class in place of any one word of a set."""
        form = self.forms[index]
        points = np.delete(np.arange(self.cell.size), form)
        if self.successors:
            for subset in canonical_forms(self.cell, np.array(list(combinations(form, len(form) - 1)))):
                points = points[self.successors[subset.words][subset.carry(points)] >= index]
        return points


def single_words(cell: Cell) -> Classes:
    return Classes(cell, [(0,)], [cell.size], {})


def _extensions(cell: Cell, form: tuple[int, ...], points: list[int], run: Run) -> Iterator[tuple[int, ...]]:
    """Yield each point, the orbit size of the set with that point added, and its canonical form."""

    def classify(batch: list[int]) -> Iterator[tuple[int, ...]]:
        run.tick()
        larger = canonical_forms(cell, np.array([(*form, point) for point in batch]))
        return ((point, each.orbit_size, *each.words) for point, each in zip(batch, larger, strict=True))

    batches = (points[start : start + BATCH] for start in range(0, len(points), BATCH))
    return run.each(f"extensions of {form} in {cell}", batches, classify)


def add_one_word(smaller: Classes, run: Run) -> Classes:
    """Return the classes of sets with one more word, checked by counting in two ways."""
    cell, count = smaller.cell, len(smaller.forms[0]) + 1
    numbers: dict[tuple[int, ...], int] = {}
    orbit_sizes, successors = [], {}
    reached: Counter[int] = Counter()
    for form, orbit_size in zip(smaller.forms, smaller.orbit_sizes, strict=True):
        labels = symmetry_labels(cell, form)
        weights = np.bincount(labels)
        points = np.setdiff1d(labels, form)
        table = np.full(cell.size, -1, np.int32)
        run.tick(f"{len(numbers)} classes of {count} words so far")
        for point, size, *listed in _extensions(cell, form, points.tolist(), run):
            if (words := tuple(listed)) not in numbers:
                numbers[words] = len(numbers)
                orbit_sizes.append(size)
            table[point] = numbers[words]
            reached[numbers[words]] += orbit_size * int(weights[point])
        successors[form] = table[labels]
    confirm(sum(orbit_sizes) == comb(cell.size, count), "the orbit sizes add up to the number of sets")
    confirm(
        all(reached[number] == count * size for number, size in enumerate(orbit_sizes)),
        "each set is reached once from each of its words",
    )
    order = sorted(range(len(numbers)), key=lambda number: -orbit_sizes[number])
    position = np.append(np.argsort(order), -1).astype(np.int32)
    forms = list(numbers)
    return Classes(
        cell,
        [forms[number] for number in order],
        [orbit_sizes[number] for number in order],
        {form: position[table] for form, table in successors.items()},
    )
