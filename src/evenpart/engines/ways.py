"""Which vertices lead to which, and by how short a way."""

from typing import Any

from evenpart.arrays import Adjacency, Flags, Floats, Indices, components_of


def pieces_among(edges: Indices, members: Flags) -> tuple[int, Indices]:
    """The components once every other vertex has lost its edges."""
    return components_of(len(members), edges[members[edges].all(axis=1)])


def shortest_ways(graph: Adjacency, lengths: Floats, **options: Any) -> Any:
    """SciPy's `dijkstra`, with the length of the step to each neighbour. It may be 0."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    n = len(graph.start) - 1
    return dijkstra(csr_array((lengths, graph.neighbours, graph.start), shape=(n, n)), **options)
