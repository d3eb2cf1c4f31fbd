"""Shortest ways from the nearest of some sources."""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Floats, Indices, Ints


class Ways(NamedTuple):
    """For each vertex. Where there is no way the length is infinite, and the others negative."""

    length: Floats
    before: Indices
    source: Indices


def ways_from(
    sources: Ints | int,
    n: int,
    edges: Indices,
    lengths: Floats | None = None,
    limit: float = np.inf,
) -> Ways:
    """Without `lengths`, each edge is one step. Those of an edge that is listed twice add up."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    links = csr_array((np.ones(len(edges)) if lengths is None else lengths, edges.T), (n, n))
    return Ways(*dijkstra(links, False, sources, True, limit=limit, min_only=True))
