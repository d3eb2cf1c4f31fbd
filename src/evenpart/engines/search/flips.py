"""Boundary moves: one vertex crosses a border, if the part it leaves stays connected."""

import math
from typing import NamedTuple

import numpy as np

from evenpart.arrays import Flags, Indices, Ints
from evenpart.engines.search.state import (
    BORDER,
    STAMP,
    WORK,
    Penalties,
    State,
    WeightedGraph,
    cut_change,
    move,
    penalty,
)
from evenpart.kernels.jit import inlined, subroutine, unsigned, wide
from evenpart.kernels.randomness import below, uniform

# A detour that takes more vertices than this to find is taken not to exist.
_LONGEST_DETOUR = 300
MOST_CARRIED = 12


class Border(NamedTuple):
    """The vertices that may have a neighbour in another open part, and scratch for detours."""

    is_open: Flags  # the parts that may trade vertices
    vertices: Indices
    is_listed: Flags
    seen: Ints  # the stamp of the last detour search to reach a vertex, plus the side it came from
    queue: Indices
    side: Indices  # union-find over the searches, one from each neighbour
    pending: Indices  # the queued vertices of each side
    carried: Indices  # a count, then the vertices that hang on to a part by the one that leaves


def new_border(graph: WeightedGraph, room: int) -> Border:
    n, degree = len(graph.weights), int(np.diff(graph.start).max()) + 1
    return Border(
        is_open=np.zeros(room, np.bool_),
        vertices=np.empty(n, np.int32),
        is_listed=np.zeros(n, np.bool_),
        seen=np.zeros(n, np.int64),
        queue=np.empty(n, np.int32),
        side=np.empty(degree, np.int32),
        pending=np.empty(degree, np.int32),
        carried=np.zeros(1 + MOST_CARRIED, np.int32),
    )


@inlined
def enlist(state: State, border: Border, vertex: np.int32) -> None:
    if not border.is_listed[vertex]:
        border.is_listed[vertex] = True
        border.vertices[state.counters[BORDER]] = vertex
        state.counters[BORDER] += 1


@inlined
def clear_border(state: State, border: Border) -> None:
    for vertex in border.vertices[: state.counters[BORDER]]:
        border.is_listed[vertex] = False
    state.counters[BORDER] = 0


@inlined
def try_flip(
    graph: WeightedGraph,
    state: State,
    penalties: Penalties,
    border: Border,
    place: int,
    prices: tuple[float, float],
) -> bool:
    """One Metropolis step for a listed vertex. The prices are divided by the temperature."""
    per_penalty, per_cut = prices
    vertex = wide(border.vertices[place])
    to = propose(graph, state, border, place)
    if to < 0:
        return False
    change = _penalty_change(graph, state, penalties, vertex, to) * per_penalty
    change += cut_change(graph, state.label, vertex, to) * per_cut
    if is_refused(change, uniform(state.random)):
        return False
    stays = anchor_without(graph, state, border, vertex, wide(0))
    if stays < 0:
        return False
    state.anchor[state.label[vertex]] = stays
    flip(graph, state, penalties, border, vertex, to)
    return True


@inlined
def is_refused(change: float, chance: float) -> bool:
    """The Metropolis test. Most moves fail on the first terms of the exponential's series."""
    if chance * (1 + change * (1 + change * (0.5 + change / 6))) > 1:
        return True
    return change > 0 and (change > 12 or chance > math.exp(-change))


@inlined
def propose(graph: WeightedGraph, state: State, border: Border, place: int) -> int:
    """A part that the listed vertex could join. If there is none, -1, and it leaves the list."""
    vertex = wide(border.vertices[place])
    to = _part_across(graph, state, border, vertex)
    if to < 0 or (len(graph.token) > 0 and graph.token[vertex] != 0):
        state.counters[BORDER] -= 1
        border.vertices[place] = border.vertices[state.counters[BORDER]]
        border.is_listed[vertex] = False
        return -1
    return to


@inlined
def _penalty_change(
    graph: WeightedGraph, state: State, penalties: Penalties, vertex: int, to: int
) -> float:
    change, source = 0.0, wide(state.label[unsigned(vertex)])
    for j in range(len(penalties.pull)):
        weight = graph.weights[unsigned(vertex), j]
        giver, taker = state.totals[unsigned(source), j], state.totals[unsigned(to), j]
        change += penalty(state, penalties, source, j, giver - weight)
        change -= penalty(state, penalties, source, j, giver)
        change += penalty(state, penalties, to, j, taker + weight)
        change -= penalty(state, penalties, to, j, taker)
    return change


@inlined
def flip(
    graph: WeightedGraph, state: State, penalties: Penalties, border: Border, vertex: int, to: int
) -> None:
    source = state.label[vertex]
    move(graph, state, penalties, vertex, to)
    for at in range(graph.start[vertex], graph.start[vertex + 1]):
        if state.label[graph.neighbours[at]] == source:
            enlist(state, border, graph.neighbours[at])
    state.counters[WORK] += 8


@inlined
def list_borders(graph: WeightedGraph, state: State, border: Border) -> None:
    for vertex in range(len(state.label)):
        if border.is_open[state.label[vertex]]:
            for other in graph.neighbours[graph.start[vertex] : graph.start[vertex + 1]]:
                if state.label[other] != state.label[vertex] and border.is_open[state.label[other]]:
                    enlist(state, border, other)
    state.counters[WORK] += len(state.label)


@inlined
def _part_across(graph: WeightedGraph, state: State, border: Border, vertex: int) -> int:
    """The part of a random neighbour in another open part, or -1."""
    first, last = graph.start[unsigned(vertex)], graph.start[unsigned(vertex + 1)]
    state.counters[WORK] += 6 + (last - first) // 2
    chosen, own = first + below(state.random, wide(last - first)), state.label[unsigned(vertex)]
    across = before = wide(-1)  # the last such part of all, and the last up to the chosen arc
    for at in range(wide(first), wide(last)):
        part = state.label[unsigned(graph.neighbours[unsigned(at)])]
        across = wide(part) if (part != own) & border.is_open[unsigned(part)] else across
        before = across if at <= chosen else before
    return before if before >= 0 else across


@subroutine
def anchor_without(
    graph: WeightedGraph, state: State, border: Border, vertex: int, room: int
) -> int:
    """A vertex that stays in the part, or -1 if the part would fall apart or vanish.

    Up to `room` vertices may fall off; they are listed in `carried`. Searches from all the vertex's
    neighbours advance together, so the cost is that of the smallest piece or the shortest detour,
    not that of the part.
    """
    part, queue, seen = state.label[vertex], border.queue, border.seen
    stamp, queued = state.counters[STAMP] + 1, 0
    for at in range(graph.start[vertex], graph.start[vertex + 1]):
        other = graph.neighbours[at]
        if state.label[other] == part:
            queue[queued], seen[other] = other, stamp + queued
            border.side[queued], border.pending[queued] = queued, 1
            queued += 1
    state.counters[STAMP] += queued
    sides, head, border.carried[0] = queued, 0, 0
    while sides > 1 and head < _LONGEST_DETOUR:
        current = queue[head]
        head += 1
        side = find(border.side, np.int32(seen[current] - stamp))
        state.counters[WORK] += 2 + (graph.start[current + 1] - graph.start[current]) // 2
        for at in range(graph.start[current], graph.start[current + 1]):
            other = graph.neighbours[at]
            if state.label[other] != part or other == vertex:
                continue
            if seen[other] < stamp:
                queue[queued], seen[other] = other, stamp + side
                queued += 1
                border.pending[side] += 1
            else:
                met = find(border.side, np.int32(seen[other] - stamp))
                if met != side:
                    border.side[met] = side
                    border.pending[side] += border.pending[met]
                    sides -= 1
        border.pending[side] -= 1
        if border.pending[side] == 0 and sides > 1:
            for member in queue[:head]:
                if find(border.side, np.int32(seen[member] - stamp)) == side:
                    if border.carried[0] == room or (len(graph.token) > 0 and graph.token[member]):
                        return -1
                    border.carried[0] += 1
                    border.carried[border.carried[0]] = member
            sides -= 1
    if sides != 1:
        return -1
    return queue[head] if border.carried[0] > 0 else queue[0]


@inlined
def find(parent: Indices, item: np.int32) -> np.int32:
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item
