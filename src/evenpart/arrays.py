"""Names for the array types. Kernels compile once per dtype, so these are fixed here."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int32]
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
# A kernel is compiled for the dimensions that its annotations state.
Indices2D = Annotated[Indices, 2]
Ints2D = Annotated[Ints, 2]
Floats2D = Annotated[Floats, 2]
Flags2D = Annotated[Flags, 2]
Ints3D = Annotated[Ints, 3]
Floats3D = Annotated[Floats, 3]

_CACHED_EDGES = 2**15  # so many fit into the processor's cache


class Adjacency(NamedTuple):
    """Neighbour lists: those of v are `neighbours[start[v]:start[v + 1]]`."""

    start: Indices
    neighbours: Indices
    edge: Indices  # beside each neighbour, the row of that edge in the edge list


def adjacency_of(n: int, edges: Indices) -> Adjacency:
    """Neighbour lists of a simple graph, each sorted."""
    from scipy.sparse import csr_array

    rows = np.arange(len(edges), dtype=np.int32)
    ends = np.concatenate([edges[:, ::-1], edges])
    matrix = csr_array((np.concatenate([rows, rows]), (ends[:, 0], ends[:, 1])), shape=(n, n))
    return Adjacency(
        matrix.indptr.astype(np.int32, copy=False),
        matrix.indices.astype(np.int32, copy=False),
        matrix.data,
    )


def simple_edges(n: int, ends: Ints | Indices) -> tuple[Indices, Ints]:
    """Drop loops and repeats. Also gives each input row's place in the result, -1 for a loop."""
    low = np.minimum(ends[:, 0], ends[:, 1]).astype(np.int64)
    high = np.maximum(ends[:, 0], ends[:, 1])
    proper = low != high
    keys, rows = np.unique((low * n + high)[proper], return_inverse=True)
    place = np.full(len(ends), -1, np.int64)
    place[proper] = rows
    return np.stack([keys // n, keys % n], axis=1).astype(np.int32), place


def components_of(n: int, edges: Indices) -> tuple[int, Indices]:
    """The number of connected components, and each vertex's, numbered by their first vertices.

    Each vertex joins its least neighbour, and then the groups do. It takes O(log n) rounds, and
    about half of SciPy's time on a map, with no library to load.
    """
    rounds: list[Indices] = []
    while len(edges):
        tails, heads = edges.T
        own = np.arange(n, dtype=np.int32)
        leader = own.copy()
        np.minimum.at(leader, np.maximum(tails, heads), np.minimum(tails, heads))
        top = leader.astype(np.intp)
        while not np.array_equal(higher := top.take(top), top):
            top = higher
        number = np.cumsum(leader == own, dtype=np.int32) - np.int32(1)
        rounds.append(group := number.take(top))
        edges, n = borders(group, edges), int(number[-1]) + 1
    component = np.arange(n, dtype=np.int32)
    for group in reversed(rounds):
        component = component.take(group)
    return n, component


def is_cut(labels: Indices, edges: Indices) -> Flags:
    """For each edge, whether it joins two parts."""
    cut = np.empty(len(edges), np.bool_)
    for first in range(0, len(edges), _CACHED_EDGES):
        rows = slice(first, first + _CACHED_EDGES)
        tails, heads = labels.take(edges[rows]).T
        np.not_equal(tails, heads, out=cut[rows])
    return cut


def borders(labels: Indices, edges: Indices) -> Indices:
    """The two parts at each cut edge."""
    return labels.take(edges.take(np.flatnonzero(is_cut(labels, edges)), axis=0))


def sum_by(group: Indices | Ints, values: Ints, groups: int) -> Ints:
    """Exact totals of `values` (a vector, or one column per weight) in each group."""
    if values.ndim == 2:
        return np.stack([sum_by(group, column, groups) for column in values.T], axis=1)
    totals = np.zeros(groups, np.int64)
    np.add.at(totals, group, values)
    return totals
