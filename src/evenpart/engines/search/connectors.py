"""Join the vertices that must share a part by short paths, which keep clear of each other.

Paths negotiate, as wires on a chip do: a vertex that two of them want costs more in the next pass.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Floats, Indices, Indices2D, Ints, components_of, sum_by
from evenpart.engines.search.state import WeightedGraph
from evenpart.kernels.heap import Heap, new_heap, pop, push
from evenpart.kernels.jit import inlined, kernel, wide
from evenpart.problem.problem import Problem
from evenpart.problem.rules import Ties

_PASSES = 40
# Passes after which a chunk may stay too heavy, as boundary moves may still shorten its paths.
_PASSES_FOR_WEIGHT = 4


class _Routing(NamedTuple):
    tie: Indices  # of each vertex: the set that it must be joined to, or -1
    labels: Indices  # a path prefers the vertices with the label of its first
    length: Floats
    owner: Indices  # the last set to use each vertex in this pass, or -1
    clashes: Indices  # how often each vertex was used by two sets
    links: Indices2D  # (n, 2): the edges of the last set's paths
    distance: Floats
    parent: Indices
    seen: Ints  # the number of the last search to reach each vertex
    searches: Ints  # one number


def must_share(problem: Problem) -> Indices | None:
    """For each vertex a number that it shares with all that must lie in its part, or -1."""
    tied = problem.rule(Ties)
    tie = np.full(problem.n, -1, np.int32) if tied is None else tied.number
    if problem.roles is not None:
        held = problem.roles.held
        tie = np.where(held >= 0, held, np.where(tie >= 0, tie + len(problem.roles.low), -1))
    return tie.astype(np.int32) if (tie >= 0).any() else None


def connect(
    problem: Problem, graph: WeightedGraph, tie: Indices, labels: Indices, rng: np.random.Generator
) -> Generator[float, None, Indices | None]:
    """Each vertex's chunk: connected, with whole ties. None if two parts' holds got joined."""
    n = problem.n
    _, firsts, sizes = np.unique(tie, return_index=True, return_counts=True)
    wanted = np.c_[firsts, sizes][(tie[firsts] >= 0) & (sizes > 1)]
    load = (graph.weights / np.maximum(problem.total, 1)).mean(axis=1) * n
    base = (1 + load * rng.exponential()) * rng.lognormal(0, 0.5 * rng.random(), n)
    owner, clashes, parent = np.zeros((3, n), np.int32)
    links, seen = np.empty((n, 2), np.int32), np.zeros(n, np.int64)
    scratch = np.empty(n), parent, seen, np.zeros(1, np.int64)
    routing = _Routing(tie, labels, base.copy(), owner, clashes, links, *scratch)
    heap = new_heap(len(graph.neighbours) + n)
    for attempt in range(_PASSES):
        owner[:], paths = tie, [links[:0]]
        for root, size in rng.permutation(wanted).tolist():
            count, work = _route(graph, routing, heap, root, size, 2.0 * 1.3**attempt)
            if count < 0:
                return None
            paths.append(links[:count].copy())
            yield 2000.0 + work
        chunks, chunk = components_of(n, np.concatenate(paths))
        yield 20_000.0 + 20 * n
        heavy = (sum_by(chunk, problem.weights, chunks) > problem.high).any()
        if _keeps_holds_apart(problem, chunk) and not (heavy and attempt < _PASSES_FOR_WEIGHT):
            return chunk
        routing.length[:] = base * (1 + clashes) * (1 + heavy * load * attempt)
    return None


def _keeps_holds_apart(problem: Problem, chunk: Indices) -> bool:
    if problem.roles is None:
        return True
    holds = problem.roles.held >= 0
    return len(np.unique(chunk[holds])) == len(np.unique(problem.roles.held[holds]))


@kernel
def _route(
    graph: WeightedGraph, routing: _Routing, heap: Heap, root: int, size: int, surcharge: float
) -> tuple[int, int]:
    """Grow a tree from the root, always to the nearest vertex of its set that it lacks.

    Returns the number of its edges, or -1 if a vertex is out of reach; and the work done.
    """
    ours, links, work = routing.tie[root], 0, 0
    for _ in range(size - 1):
        routing.searches[0] += 1
        heap.size[0], found = 0, -1
        _reach(routing, heap, root, wide(-1), 0.0)
        for link in range(links):
            _reach(routing, heap, wide(routing.links[link, 0]), wide(-1), 0.0)
        while heap.size[0] > 0 and found < 0:
            distance, vertex = heap.keys[0], pop(heap)
            work += 30
            if routing.tie[vertex] == ours and routing.parent[vertex] >= 0:
                found = vertex
            elif distance <= routing.distance[vertex]:
                for other in graph.neighbours[graph.start[vertex] : graph.start[vertex + 1]]:
                    step = routing.length[other]
                    step *= 1.0 if routing.labels[other] == routing.labels[root] else 30.0
                    if routing.owner[other] >= 0 and routing.owner[other] != ours:
                        step *= surcharge * (1.0 if routing.tie[other] < 0 else 1000.0)
                    _reach(routing, heap, wide(other), vertex, distance + step)
        if found < 0:
            return -1, work
        while routing.parent[found] >= 0:
            routing.clashes[found] += routing.owner[found] >= 0 and routing.owner[found] != ours
            routing.links[links, 0], routing.links[links, 1] = found, routing.parent[found]
            routing.owner[found], found = ours, routing.parent[found]
            links += 1
    return links, work


@inlined
def _reach(routing: _Routing, heap: Heap, vertex: int, parent: int, distance: float) -> None:
    if routing.seen[vertex] != routing.searches[0] or distance < routing.distance[vertex]:
        routing.seen[vertex], routing.parent[vertex] = routing.searches[0], parent
        routing.distance[vertex] = distance
        push(heap, distance, vertex)
