"""Which vertices lead to which, and by how short a way."""

from typing import Any

import numpy as np

from evenpart.arrays import Adjacency, Flags, Floats, Indices, Ints, components_of


def pieces_among(edges: Indices, members: Flags) -> tuple[int, Indices]:
    """The components once every other vertex has lost its edges."""
    return components_of(len(members), edges[members[edges].all(axis=1)])


def shortest_ways(graph: Adjacency, lengths: Floats | None = None, **options: Any) -> Any:
    """SciPy's `dijkstra`, with the length of the step to each neighbour, or 1. It may be 0."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    n = len(graph.start) - 1
    lengths = np.ones(len(graph.neighbours)) if lengths is None else lengths
    return dijkstra(csr_array((lengths, graph.neighbours, graph.start), shape=(n, n)), **options)


def ways_from(sources: Ints, graph: Adjacency, lengths: Floats) -> tuple[Floats, Indices, Indices]:
    """By the lengths of the edges: each vertex's way, the vertex before it, and its source.

    Where there is no way, the last two are negative.
    """
    steps = lengths[graph.edge]
    return shortest_ways(graph, steps, indices=sources, min_only=True, return_predecessors=True)
