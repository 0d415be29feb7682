"""The rank graph, built from the rank of every matrix."""

from itertools import product
from typing import TYPE_CHECKING, Any

from flint import fq_default_ctx, nmod_mat

from rankmetric._arguments import LimitError, as_field_order, as_integer, split_prime_power
from rankmetric.geometry._kernels import sphere_size

if TYPE_CHECKING:
    import networkx as nx

MAX_VERTICES = 2**16
MAX_EDGES = 2**22


def rank_graph(q: Any, m: Any, n: Any, distance: Any = 1) -> "nx.Graph":
    r"""Return the graph on :math:`\mathrm{GF}(q^m)^n` that joins two vectors at rank distance 1.

    The edges come from the rank of each difference, found by elimination. No formula is used.

    Parameters
    ----------
    q, m, n : int
        q is any prime power.
    distance : int
        Another rank distance, for the distance-i graph.

    Returns
    -------
    networkx.Graph
        A vertex is a tuple of n integers below :math:`q^m`, as in ``RankSpace``: the base-q digits
        of each are one column of the matrix. Each has its rank as the attribute ``"rank"``.

    Raises
    ------
    LimitError
        Past :math:`2^{16}` vertices or :math:`2^{22}` edges.

    Examples
    --------
    >>> import networkx as nx
    >>> from rankmetric import rank_graph
    >>> graph = rank_graph(2, 3, 2)
    >>> len(graph), graph.nodes[1, 2]["rank"], nx.intersection_array(graph)
    (64, 2, ([21, 12], [1, 6]))
    """
    q = as_field_order(q)
    m, n, distance = as_integer(m, "m", 1), as_integer(n, "n", 1), as_integer(distance, "distance", 1)
    _check_size(q, m, n, distance)

    import networkx as nx
    import numpy as np

    vertices, ranks = list(product(range(q**m), repeat=n)), _ranks(q, m, n)
    graph = nx.Graph(name=f"rank distance {distance} in GF({q}^{m})^{n}")
    graph.add_nodes_from((vertex, {"rank": rank}) for vertex, rank in zip(vertices, ranks, strict=True))
    # The base-p digits of a vertex's position are its coordinates over GF(p).
    p, e = split_prime_power(q)
    positions, weights = np.arange(len(vertices)), p ** np.arange(e * m * n)
    digits = positions[:, None] // weights % p
    for difference in digits[np.array(ranks) == distance]:
        ends = (digits + difference) % p @ weights
        pairs = np.column_stack([positions, ends])[positions < ends].tolist()
        graph.add_edges_from((vertices[start], vertices[end]) for start, end in pairs)
    return graph


def _check_size(q: int, m: int, n: int, distance: int) -> None:
    if m * n >= MAX_VERTICES.bit_length() or q ** (m * n) > MAX_VERTICES:
        raise LimitError(f"the graph has {q}^{m * n} vertices; the limit is {MAX_VERTICES}")
    edges = q ** (m * n) * sphere_size(q, m, n, distance) // 2
    if edges > MAX_EDGES:
        raise LimitError(
            f"the graph has {q ** (m * n)} vertices and {edges} edges; the limit is {MAX_EDGES} edges"
        )


def _ranks(q: int, m: int, n: int) -> list[int]:
    """Return the rank of every matrix, in the order of the vertices.

    With q = p^e and γ a generator of GF(q), the columns times 1, γ, ..., γ^(e-1) span the column
    space over GF(p), where its dimension is e times the rank.
    """
    p, e = split_prime_power(q)
    field = fq_default_ctx(p, e)
    scalars = [field(list(reversed(digits))) for digits in product(range(p), repeat=e)]
    powers = [field.gen() ** k if k else field.one() for k in range(e)]
    spanning = [
        [int(x) for power in powers for scalar in column for x in (power * scalar).to_list()]
        for column in product(scalars, repeat=m)
    ]
    return [
        nmod_mat(e * n, e * m, [x for column in columns for x in column], p).rank() // e
        for columns in product(spanning, repeat=n)
    ]
