"""A partition under change, and what it costs. Its parts are always connected."""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Flags, Floats, Floats2D, Indices, Ints, Ints2D
from evenpart.kernels.jit import first_kernel, inlined, subroutine, unsigned, wide
from evenpart.kernels.randomness import RandomState

# Places in `State.counters`.
PARTS, CUT, VIOLATED, WORK, CHANGED, BORDER, STAMP, TURN = range(8)


class WeightedGraph(NamedTuple):
    """The graph as the search reads it."""

    start: Indices
    neighbours: Indices
    cost: Ints  # of the edge to each neighbour
    weights: Ints2D
    # Empty, or a random number for each vertex that cannot move alone, else 0. Those of a tie add
    # up to 0, so a set of vertices breaks no tie just if its sum is 0, or that of a part's holds.
    token: Ints


class Penalties(NamedTuple):
    """The window of each part and weight, and how a miss is priced."""

    low: Ints2D
    high: Ints2D
    middle: Floats2D  # the total that each part is pulled towards
    per_miss: Floats  # by weight: the price of one unit outside the window
    pull: Floats  # by weight: the price of a squared unit from the middle; it spreads a surplus
    charge: float  # the price of being outside at all


class State(NamedTuple):
    label: Indices
    totals: Ints2D  # [part, weight]
    anchor: Indices  # one vertex of each part
    pressure: Floats2D  # [part, weight]: rises while that total stays outside its window
    saved: Indices  # the labels at the last `save`
    saved_anchor: Indices
    changed: Indices  # the vertices moved since then
    is_changed: Flags
    counters: Ints
    random: RandomState


def new_state(
    graph: WeightedGraph, labels: Indices, penalties: Penalties, random: RandomState, cut: int = -1
) -> State:
    """`labels` must number connected parts from 0; `cut` is theirs, if it is known."""
    (n, q), room = graph.weights.shape, len(penalties.low)
    state = State(
        label=labels.copy(),
        totals=np.zeros((room, q), np.int64),
        anchor=np.zeros(room, np.int32),
        pressure=np.ones((room, q)),
        saved=np.empty(n, np.int32),
        saved_anchor=np.zeros(room, np.int32),
        changed=np.empty(n, np.int32),
        is_changed=np.zeros(n, np.bool_),
        counters=np.zeros(8, np.int64),
        random=random,
    )
    state.counters[CUT] = max(cut, 0)
    _measure(graph, state, cut < 0)
    outside = (state.totals < penalties.low) | (state.totals > penalties.high)
    state.counters[VIOLATED] = np.count_nonzero(outside[: state.counters[PARTS]])
    return state


@first_kernel
def _measure(graph: WeightedGraph, state: State, with_cut: bool) -> None:
    parts, cut = 0, 0
    for vertex in range(len(state.label)):
        part = state.saved[vertex] = state.label[vertex]
        state.anchor[part] = state.saved_anchor[part] = vertex
        parts = part + 1 if part >= parts else parts
        for j in range(graph.weights.shape[1]):
            state.totals[part, j] += graph.weights[vertex, j]
        for at in range(graph.start[vertex], graph.start[vertex + with_cut]):
            other = graph.neighbours[at]
            if state.label[other] != part and other < vertex:
                cut += graph.cost[at]
    state.counters[PARTS] = parts
    state.counters[CUT] += cut


@inlined
def miss(penalties: Penalties, part: int, j: int, total: int) -> int:
    """How far a total lies outside its window."""
    row = unsigned(part)
    return max(penalties.low[row, j] - total, total - penalties.high[row, j], 0)


@inlined
def penalty(state: State, penalties: Penalties, part: int, j: int, total: int) -> float:
    """The price that a part would pay for this total."""
    outside, off = miss(penalties, part, j, total), total - penalties.middle[unsigned(part), j]
    price = outside * penalties.per_miss[j] + penalties.charge * (outside > 0)
    return state.pressure[unsigned(part), j] * price + off * off * penalties.pull[j]


@inlined
def penalty_of(state: State, penalties: Penalties, part: int) -> float:
    price = 0.0
    for j in range(len(penalties.pull)):
        price += penalty(state, penalties, part, j, state.totals[part, j])
    return price


@inlined
def misses_of(state: State, penalties: Penalties, part: int) -> int:
    count = 0
    for j in range(len(penalties.pull)):
        count += miss(penalties, part, j, state.totals[part, j]) > 0
    return count


@inlined
def move(graph: WeightedGraph, state: State, penalties: Penalties, vertex: int, to: int) -> None:
    """Relabel a vertex and keep all sums right. Connectivity and anchors are the caller's care."""
    source = wide(state.label[vertex])
    before = misses_of(state, penalties, source) + misses_of(state, penalties, to)
    for j in range(len(penalties.pull)):
        state.totals[source, j] -= graph.weights[vertex, j]
        state.totals[to, j] += graph.weights[vertex, j]
    after = misses_of(state, penalties, source) + misses_of(state, penalties, to)
    state.counters[VIOLATED] += after - before
    state.counters[CUT] += cut_change(graph, state.label, vertex, to)
    state.label[vertex] = to
    if not state.is_changed[vertex]:
        state.is_changed[vertex] = True
        state.changed[state.counters[CHANGED]] = vertex
        state.counters[CHANGED] += 1


@inlined
def cut_change(graph: WeightedGraph, label: Indices, vertex: int, to: int) -> int:
    change, source = 0, label[unsigned(vertex)]
    for at in range(unsigned(graph.start[vertex]), unsigned(graph.start[vertex + 1])):
        part = label[unsigned(graph.neighbours[at])]
        change += graph.cost[at] * (wide(part == source) - wide(part == to))
    return change


@subroutine
def save(state: State) -> None:
    """Remember the partition, in time proportional to what has changed."""
    for vertex in state.changed[: state.counters[CHANGED]]:
        for part in (state.saved[vertex], state.label[vertex]):
            state.saved_anchor[part] = state.anchor[part]
        state.saved[vertex] = state.label[vertex]
        state.is_changed[vertex] = False
    state.counters[CHANGED] = 0


@subroutine
def restore(graph: WeightedGraph, state: State, penalties: Penalties) -> None:
    """Go back to the last `save`."""
    for vertex in state.changed[: state.counters[CHANGED]]:
        if state.label[vertex] != state.saved[vertex]:
            for part in (state.saved[vertex], state.label[vertex]):
                state.anchor[part] = state.saved_anchor[part]
            move(graph, state, penalties, wide(vertex), wide(state.saved[vertex]))
        state.is_changed[vertex] = False
    state.counters[CHANGED] = 0
