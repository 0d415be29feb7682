"""The parameters of a vertex-transitive graph, counted from one vertex. Knows no formula."""

from collections import Counter
from collections.abc import Hashable
from functools import cached_property
from itertools import product
from typing import Any

import networkx as nx
import numpy as np
from flint import fmpz_mat, fmpz_poly
from sympy import Rational


class Census:
    def __init__(self, graph: nx.Graph) -> None:
        self.graph = graph
        self._root = next(iter(graph))
        self.distances = self._distances_from(self._root)
        self.classes = range(int(self.distances.max()) + 1)
        self._vertices = list(graph)
        position = {vertex: index for index, vertex in enumerate(graph)}
        self._neighbours = np.array([[position[other] for other in graph[vertex]] for vertex in graph])

    def _distances_from(self, vertex: Hashable) -> Any:
        lengths = nx.single_source_shortest_path_length(self.graph, vertex)
        return np.array([lengths[other] for other in self.graph])

    def intersection_array(self) -> tuple[list[int], list[int]] | None:
        """Return (b, c), or None unless all vertices at one distance from the root have the same counts."""
        steps = self.distances[self._neighbours] - self.distances[:, None]
        counts = np.column_stack([self.distances, (steps > 0).sum(axis=1), (steps < 0).sum(axis=1)])
        kinds = np.unique(counts, axis=0)
        return (kinds[:-1, 1].tolist(), kinds[1:, 2].tolist()) if len(kinds) == len(self.classes) else None

    def pair_counts(self, d: int) -> Counter[tuple[int, int]]:
        """Count the vertices by their distances from the root and from a vertex at distance d."""
        other = self._vertices[int(np.argmax(self.distances == d))]
        return Counter(zip(self.distances.tolist(), self._distances_from(other).tolist(), strict=True))

    @cached_property
    def _walks(self) -> tuple[Any, fmpz_poly]:
        """The numbers of walks of each length from the root, and the graph's minimal polynomial."""
        walks = np.array([[int(distance == 0) for distance in self.distances]], dtype=object)
        while True:
            walks = np.vstack([walks, walks[-1][self._neighbours].sum(axis=1)])
            relations, nullity = fmpz_mat((walks @ walks.T).tolist()).nullspace()
            if nullity:
                return walks[:-1], fmpz_poly([row[0] for row in relations.tolist()])

    @cached_property
    def eigenvalues(self) -> list[int]:
        """The distinct integer eigenvalues, greatest first."""
        return sorted((int(root) for root, _ in self._walks[1].roots()), reverse=True)

    @cached_property
    def _eigenvectors(self) -> list[tuple[Any, int]]:
        """The root's column of the projection onto each eigenspace, as integers over a denominator."""
        walks, minimal = self._walks
        others = [minimal // fmpz_poly([-eigenvalue, 1]) for eigenvalue in self.eigenvalues]
        return [
            (np.array([int(c) for c in rest.coeffs()], dtype=object) @ walks, int(rest(eigenvalue)))
            for rest, eigenvalue in zip(others, self.eigenvalues, strict=True)
        ]

    def multiplicities(self) -> list[Rational]:
        return [Rational(len(self.graph) * column[0], scale) for column, scale in self._eigenvectors]

    def first_eigenmatrix(self) -> dict[tuple[int, int], Rational]:
        return {
            (i, j): Rational(column[self.distances == j].sum(), column[0])
            for (i, (column, _)), j in product(enumerate(self._eigenvectors), self.classes)
        }

    def second_eigenmatrix(self) -> dict[tuple[int, int], Rational]:
        return {
            (d, i): Rational(len(self.graph) * column[self.distances == d][0], scale)
            for (i, (column, scale)), d in product(enumerate(self._eigenvectors), self.classes)
        }

    def krein_parameters(self) -> dict[tuple[int, int, int], Rational]:
        triples = product(enumerate(self._eigenvectors), repeat=3)
        return {
            (i, j, k): Rational(len(self.graph) * ((x * y) @ z), x_scale * y_scale * z[0])
            for (i, (x, x_scale)), (j, (y, y_scale)), (k, (z, _)) in triples
        }
