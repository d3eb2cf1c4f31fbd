"""Find pockets: regions too light to be a part, which reach the rest through one vertex only.

A pocket must share a part with that vertex, its gate.
"""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Adjacency, Flags, Indices, Ints, Ints2D
from evenpart.kernels.jit import inlined, kernel
from evenpart.problem.problem import Problem


class _Search(NamedTuple):
    """A depth-first search for cut vertices (Hopcroft and Tarjan)."""

    order: Indices
    number: Indices  # each vertex's place in `order`, or -1
    parent: Indices
    reach: Indices  # the least number that the subtree touches
    next_edge: Indices
    below: Ints2D  # the weights of the subtree
    is_pocket: Flags  # the subtree is a pocket of the parent


def gates_of(problem: Problem) -> Indices:
    """For each vertex the outermost gate that it lies behind, or itself."""
    n = problem.n
    order, number, parent, reach = np.full((4, n), -1, np.int32)
    next_edge, is_pocket = problem.adjacency.start[:-1].copy(), np.zeros(n, np.bool_)
    search = _Search(order, number, parent, reach, next_edge, problem.weights.copy(), is_pocket)
    gate = np.arange(n, dtype=np.int32)
    # A pocket around the root is missed, so the root is the vertex least likely to lie in one.
    root = int(np.argmax((problem.weights / np.maximum(problem.low, 1)).sum(axis=1)))
    _find_gates(problem.adjacency, problem.low, search, root, gate)
    return gate


@kernel
def _find_gates(graph: Adjacency, low: Ints, search: _Search, root: int, gate: Indices) -> None:
    n, count = len(gate), 0
    for offset in range(n):
        vertex = (root + offset) % n
        if search.number[vertex] >= 0:
            continue
        while vertex >= 0:
            if search.number[vertex] < 0:
                search.order[count] = vertex
                search.number[vertex] = search.reach[vertex] = count
                count += 1
            if search.next_edge[vertex] == graph.start[vertex + 1]:
                _retreat(search, low, vertex)
                vertex = search.parent[vertex]
                continue
            other = graph.neighbours[search.next_edge[vertex]]
            search.next_edge[vertex] += 1
            if search.number[other] < 0:
                search.parent[other], vertex = vertex, other
            else:
                search.reach[vertex] = min(search.reach[vertex], search.number[other])
    for member in search.order:
        parent = search.parent[member]
        if parent >= 0 and (search.is_pocket[member] or gate[parent] != parent):
            gate[member] = gate[parent]


@inlined
def _retreat(search: _Search, low: Ints, vertex: int) -> None:
    parent = search.parent[vertex]
    if parent >= 0:
        search.reach[parent] = min(search.reach[parent], search.reach[vertex])
        for j in range(len(low)):
            search.below[parent, j] += search.below[vertex, j]
            if search.below[vertex, j] < low[j] and search.reach[vertex] >= search.number[parent]:
                search.is_pocket[vertex] = True
