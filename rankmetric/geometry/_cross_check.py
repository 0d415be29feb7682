"""The formulas of the scheme, compared with counts on its graph."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

from rankmetric._arguments import as_integer, unknown_name
from rankmetric.geometry import _counts, _scheme
from rankmetric.geometry._graph import rank_graph
from rankmetric.pickles import pickled_as

if TYPE_CHECKING:
    from rankmetric.geometry._census import Census

#: networkx looks at every neighbour of every pair of vertices.
MOST_WHOLE_GRAPH_STEPS = 2**24

_FORMULAS: dict[str, Callable[..., Any]] = {
    formula.__name__: formula
    for formula in (
        _counts.sphere_size,
        _counts.ball_volume,
        _counts.intersection_number,
        _counts.ball_intersection,
        _counts.ball_union,
        _scheme.intersection_array,
        _scheme.eigenmatrices,
        _scheme.multiplicities,
        _scheme.krein_parameters,
    )
}


@pickled_as("rankmetric.geometry.shared")
class Comparison(NamedTuple):
    quantity: str
    indices: tuple[int, ...]
    counted: Any
    formula: Any

    def __str__(self) -> str:
        place = f" at {self.indices}" if self.indices else ""
        return f"{self.quantity}{place} is {self.counted} on the graph and {self.formula} by the formula"


@pickled_as("rankmetric.geometry")
@dataclass(frozen=True, repr=False)
class CrossCheck:
    """The result of :func:`cross_check`. It is true if every formula agrees with the graph.

    Examples
    --------
    >>> from rankmetric.geometry import cross_check
    >>> result = cross_check(2, 2, 2)
    >>> bool(result), result.mismatches, result.whole_graph
    (True, (), True)
    """

    #: (q, m, n).
    space: tuple[int, int, int]
    #: Tuples with the fields ``quantity``, ``indices``, ``counted`` and ``formula``.
    comparisons: tuple[Comparison, ...]
    #: Whether networkx tested distance-regularity from every vertex, and not only this package from one.
    whole_graph: bool

    @property
    def mismatches(self) -> tuple[Comparison, ...]:
        """The comparisons that fail."""
        return tuple(item for item in self.comparisons if item.counted != item.formula)

    def __bool__(self) -> bool:
        return not self.mismatches

    def __repr__(self) -> str:
        counts = "{} counts on the graph of GF({}^{})^{}".format(len(self.comparisons), *self.space)
        if wrong := self.mismatches:
            return f"The formulas miss {len(wrong)} of {counts}: {wrong[0]}"
        return f"All {counts} agree with the formulas"


def cross_check(q: Any, m: Any, n: Any, **formulas: Callable[..., Any]) -> CrossCheck:
    """Count on ``rank_graph(q, m, n)``, and compare with the formulas.

    It compares the distances, the intersection array, every sphere, ball, intersection number,
    intersection and union of two balls, the spectrum, both eigenmatrices and the Krein parameters.
    All arithmetic is exact. Translations are automorphisms, so counts start from the zero vector.
    While vertices² × degree is at most :math:`2^{24}`, networkx's ``is_distance_regular`` and
    ``intersection_array`` also run on the whole graph.

    Parameters
    ----------
    q, m, n : int
        Within the limits of ``rank_graph``.
    **formulas
        Your own version of a function of this package, to check in its place: ``sphere_size``,
        ``ball_volume``, ``intersection_number``, ``ball_intersection``, ``ball_union``,
        ``intersection_array``, ``eigenmatrices``, ``multiplicities`` or ``krein_parameters``.

    Examples
    --------
    >>> from rankmetric.geometry import cross_check
    >>> cross_check(2, 3, 2)
    All 138 counts on the graph of GF(2^3)^2 agree with the formulas
    >>> wrong = cross_check(2, 3, 2, ball_volume=lambda q, m, n, rho: q ** (rho * (m + n - rho)))
    >>> print(*wrong.mismatches)
    ball_volume at (1,) is 22 on the graph and 16 by the formula
    """
    for name in formulas.keys() - _FORMULAS.keys():
        raise ValueError(unknown_name("formula", name, _FORMULAS))
    space = as_integer(q, "q"), as_integer(m, "m"), as_integer(n, "n")
    graph = rank_graph(*space)

    from rankmetric.geometry._census import Census

    def formula(name: str, *indices: int) -> Any:
        return (_FORMULAS | formulas)[name](*space, *indices)

    census = Census(graph)
    whole_graph = len(graph) * 2 * graph.number_of_edges() <= MOST_WHOLE_GRAPH_STEPS
    comparisons = (*_regularity(census, formula, whole_graph), *_balls(census, formula))
    return CrossCheck(space, (*comparisons, *_spectrum(census, formula)), whole_graph)


def _regularity(census: "Census", formula: Callable[..., Any], whole_graph: bool) -> Iterator[Comparison]:
    import networkx as nx

    ranks = [rank for _, rank in census.graph.nodes(data="rank")]
    yield Comparison("distance equals rank", (), census.distances.tolist() == ranks, True)
    array = tuple(map(list, formula("intersection_array")))
    yield Comparison("intersection_array", (), census.intersection_array(), array)
    if whole_graph:
        regular = nx.is_distance_regular(census.graph)
        yield Comparison("networkx.is_distance_regular", (), regular, True)
        if regular:
            yield Comparison("networkx.intersection_array", (), nx.intersection_array(census.graph), array)


def _balls(census: "Census", formula: Callable[..., Any]) -> Iterator[Comparison]:
    counted: dict[tuple[str, tuple[int, ...]], int] = {}
    for d in census.classes:
        counted["sphere_size", (d,)] = int((census.distances == d).sum())
        counted["ball_volume", (d,)] = int((census.distances <= d).sum())
        pairs = census.pair_counts(d)
        for i, j in product(census.classes, repeat=2):
            inside = [((x <= i) + (y <= j), count) for (x, y), count in pairs.items()]
            counted["intersection_number", (i, j, d)] = pairs[i, j]
            counted["ball_intersection", (i, j, d)] = sum(count for balls, count in inside if balls == 2)
            counted["ball_union", (i, j, d)] = sum(count for balls, count in inside if balls)
    for (name, indices), count in counted.items():
        yield Comparison(name, indices, count, formula(name, *indices))


def _spectrum(census: "Census", formula: Callable[..., Any]) -> Iterator[Comparison]:
    first, second = formula("eigenmatrices")
    yield Comparison("eigenvalues", (), census.eigenvalues, list(first[:, 1]))
    yield Comparison("multiplicities", (), census.multiplicities(), list(formula("multiplicities")))
    tables: list[tuple[str, dict[Any, Any], Any]] = [
        ("first eigenmatrix", census.first_eigenmatrix(), first),
        ("second eigenmatrix", census.second_eigenmatrix(), second),
        ("krein_parameters", census.krein_parameters(), formula("krein_parameters")),
    ]
    for name, counted, table in tables:
        yield from (Comparison(name, indices, value, table[indices]) for indices, value in counted.items())
