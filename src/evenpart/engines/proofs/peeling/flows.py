"""Grow a connected set. Any flow from it to the vertices ruled out must cross its final border."""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Floats, Indices, Ints, Ints2D
from evenpart.engines.proofs.peeling.graph import ArcGraph, Sets, fits, toggle
from evenpart.engines.proofs.peeling.workers import DEPTH, FOUND
from evenpart.kernels.jit import inlined, kernel, subroutine, wide

FREE, IN, OUT = range(3)
# Further places in `Growth.state`.
SIZE, FLOW, TRAIL, STAMP, EFFORT = range(2, 7)
# The mass of a whole part makes a vertex as urgent as so many decided neighbours do.
_PART_URGENCY = 16


class Growth(NamedTuple):
    side: Indices  # of each vertex
    inside: Indices  # the first SIZE are in
    totals: Ints
    spare: Ints  # what each arc can still carry
    trail: Ints2D  # the first TRAIL rows are an arc and what was sent along it, to be undone
    vertex: Indices  # decided at each depth
    flow: Ints  # FLOW before that decision
    trail_size: Ints
    seen: Ints  # the STAMP of the last search that reached each vertex
    came_by: Indices
    queue: Indices
    reached: Ints  # totals
    urgency: Floats  # heavy vertices are decided first
    state: Ints


def new_growth(graph: ArcGraph, mass: Floats) -> Growth:
    (n, q), arcs = graph.weights.shape, len(graph.head)
    return Growth(
        side=np.zeros(n, np.int32),
        inside=np.zeros(n, np.int32),
        totals=np.zeros(q, np.int64),
        spare=np.zeros(arcs, np.int64),
        trail=np.zeros((4 * arcs + 2 * n, 2), np.int64),
        vertex=np.zeros(n + 1, np.int32),
        flow=np.zeros(n + 1, np.int64),
        trail_size=np.zeros(n + 1, np.int64),
        seen=np.zeros(n, np.int64),
        came_by=np.zeros(n, np.int32),
        queue=np.zeros(n, np.int32),
        reached=np.zeros(q, np.int64),
        urgency=_PART_URGENCY * graph.parts * mass,
        state=np.zeros(7, np.int64),
    )


def start_growth(growth: Growth, charge: Ints, seeds: Indices, graph: ArcGraph) -> None:
    """The last seed is in, and the others are out."""
    growth.side[:], growth.spare[:] = FREE, charge
    growth.side[seeds[:-1]], growth.side[seeds[-1]], growth.inside[0] = OUT, IN, seeds[-1]
    growth.totals[:] = graph.weights[seeds[-1]]
    growth.state[:STAMP], growth.state[SIZE] = 0, 1


@kernel
def grow(
    graph: ArcGraph, charge: Ints, limit: int, growth: Growth, found: Sets, allowed: int
) -> int:
    """Go on until DEPTH is -1, until `found` is full, or for the effort allowed."""
    state = growth.state
    state[EFFORT] = 0
    while state[DEPTH] >= 0 and state[EFFORT] < allowed and state[FOUND] < len(found.border):
        if _can_be_filled(graph, growth):
            while state[FLOW] <= limit and _augment(graph, growth):
                pass
            if state[FLOW] <= limit:
                vertex, depth = _next_vertex(graph, growth), state[DEPTH]
                if vertex >= 0:
                    growth.vertex[depth], growth.flow[depth] = vertex, state[FLOW]
                    growth.trail_size[depth], state[DEPTH] = state[TRAIL], depth + 1
                    _move(graph, growth, vertex, wide(1))
                    continue
                _record(graph, charge, limit, growth, found)
        _backtrack(graph, growth)
    return state[EFFORT] // 3


@inlined
def _move(graph: ArcGraph, growth: Growth, vertex: int, inwards: int) -> None:
    growth.side[vertex] = IN if inwards > 0 else OUT
    if inwards > 0:
        growth.inside[growth.state[SIZE]] = vertex
    growth.state[SIZE] += inwards
    for j in range(len(growth.totals)):
        growth.totals[j] += inwards * graph.weights[vertex, j]


@subroutine
def _backtrack(graph: ArcGraph, growth: Growth) -> None:
    """Put out the last vertex that was put in."""
    state = growth.state
    depth = state[DEPTH] - 1
    while depth >= 0 and growth.side[growth.vertex[depth]] == OUT:
        growth.side[growth.vertex[depth]] = FREE
        depth -= 1
    state[DEPTH] = depth + 1 if depth >= 0 else -1
    if depth >= 0:
        for row in range(growth.trail_size[depth], state[TRAIL]):
            arc, amount = growth.trail[row, 0], growth.trail[row, 1]
            growth.spare[arc] += amount
            growth.spare[graph.reverse[arc]] -= amount
        state[TRAIL], state[FLOW] = growth.trail_size[depth], growth.flow[depth]
        _move(graph, growth, wide(growth.vertex[depth]), wide(-1))


@inlined
def _start_search(growth: Growth) -> int:
    growth.state[STAMP] += 1
    for at in range(growth.state[SIZE]):
        growth.queue[at] = growth.inside[at]
        growth.seen[growth.inside[at]] = growth.state[STAMP]
    return growth.state[SIZE]


@subroutine
def _can_be_filled(graph: ArcGraph, growth: Growth) -> bool:
    """Whether the set is light enough, and reaches enough weight."""
    reached, short, state = growth.reached, 0, growth.state
    state[EFFORT] += 10
    for j in range(len(reached)):
        if growth.totals[j] > graph.high[1, j]:
            return False
        reached[j] = growth.totals[j]
        short += reached[j] < graph.low[1, j]
    at, size = 0, _start_search(growth)
    while short and at < size:
        vertex, at = growth.queue[at], at + 1
        state[EFFORT] += graph.start[vertex + 1] - graph.start[vertex]
        for other in graph.head[graph.start[vertex] : graph.start[vertex + 1]]:
            if growth.side[other] == FREE and growth.seen[other] != state[STAMP]:
                growth.seen[other], growth.queue[size] = state[STAMP], other
                size, short = size + 1, 0
                for j in range(len(reached)):
                    reached[j] += graph.weights[other, j]
                    short += reached[j] < graph.low[1, j]
    return short == 0


@subroutine
def _augment(graph: ArcGraph, growth: Growth) -> bool:
    """Send flow along one more path. A full trail only weakens the bound."""
    state = growth.state
    at, size = 0, _start_search(growth)
    while at < size and state[TRAIL] + len(growth.side) <= len(growth.trail):
        vertex, at = growth.queue[at], at + 1
        state[EFFORT] += graph.start[vertex + 1] - graph.start[vertex]
        for arc in range(graph.start[vertex], graph.start[vertex + 1]):
            other = graph.head[arc]
            if growth.spare[arc] and growth.seen[other] != state[STAMP]:
                if growth.side[other] == OUT:
                    _send(graph, growth, arc)
                    return True
                growth.seen[other], growth.came_by[other] = state[STAMP], arc
                growth.queue[size] = other
                size += 1
    return False


@inlined
def _send(graph: ArcGraph, growth: Growth, last: int) -> None:
    first_row = row = growth.state[TRAIL]
    arc, amount = wide(last), growth.spare[last]
    while True:
        growth.trail[row, 0], amount = arc, min(amount, growth.spare[arc])
        row += 1
        if growth.side[graph.tail[arc]] == IN:
            break
        arc = wide(growth.came_by[graph.tail[arc]])
    for at in range(first_row, row):
        arc, growth.trail[at, 1] = growth.trail[at, 0], amount
        growth.spare[arc] -= amount
        growth.spare[graph.reverse[arc]] += amount
    growth.state[TRAIL] = row
    growth.state[FLOW] += amount


@subroutine
def _next_vertex(graph: ArcGraph, growth: Growth) -> int:
    """A free neighbour of the set that is heavy, or has many decided neighbours; or -1."""
    best, most = -1, -1.0
    growth.state[STAMP] += 1
    for vertex in growth.inside[: growth.state[SIZE]]:
        growth.state[EFFORT] += graph.start[vertex + 1] - graph.start[vertex]
        for other in graph.head[graph.start[vertex] : graph.start[vertex + 1]]:
            if growth.side[other] == FREE and growth.seen[other] != growth.state[STAMP]:
                growth.seen[other], urgency = growth.state[STAMP], growth.urgency[other]
                for arc in range(graph.start[other], graph.start[other + 1]):
                    urgency += growth.side[graph.head[arc]] != FREE
                growth.state[EFFORT] += graph.start[other + 1] - graph.start[other]
                if urgency > most:
                    best, most = wide(other), urgency
    return best


@subroutine
def _record(graph: ArcGraph, charge: Ints, limit: int, growth: Growth, found: Sets) -> None:
    at, border = growth.state[FOUND], 0
    members = found.members[at]
    for word in range(len(members)):
        members[word] = 0
    for vertex in growth.inside[: growth.state[SIZE]]:
        toggle(members, wide(vertex))
        for arc in range(graph.start[vertex], graph.start[vertex + 1]):
            border += charge[arc] * (growth.side[graph.head[arc]] != IN)
    found.border[at] = border
    growth.state[FOUND] += border <= limit and fits(graph, growth.totals, wide(1))
