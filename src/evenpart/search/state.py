"""A partition under change, and what it costs. Its parts are always connected."""

from typing import NamedTuple

import numpy as np

from evenpart.kernels.chance import Dice
from evenpart.kernels.jit import inlined, kernel, subroutine, wide
from evenpart.model.arrays import Flags, Floats, Indices, Ints

# Places in `State.tally`.
PARTS, CUT, VIOLATED, WORK, CHANGED, BORDER, STAMP, TURN = range(8)


class Terrain(NamedTuple):
    """The graph as the search reads it."""

    start: Indices
    neighbours: Indices
    cost: Ints  # of the edge to each neighbour
    weights: Ints


class Aim(NamedTuple):
    """The window of each weight, and how a miss is priced."""

    low: Ints
    high: Ints
    middle: Floats  # the mean total of a part
    per_miss: Floats  # the price of one unit outside the window
    pull: Floats  # the price of one squared unit from the middle, which spreads a surplus out
    charge: float  # the price of being outside at all


class State(NamedTuple):
    label: Indices
    totals: Ints  # [part, weight]
    anchor: Indices  # one vertex of each part
    pressure: Floats  # [part, weight]: rises while that total stays outside its window
    saved: Indices  # the labels at the last `save`
    saved_anchor: Indices
    changed: Indices  # the vertices moved since then
    is_changed: Flags
    tally: Ints
    dice: Dice


def new_state(terrain: Terrain, labels: Indices, room: int, aim: Aim, dice: Dice) -> State:
    """`labels` must number connected parts from 0; there is room for `room` parts."""
    n, q = terrain.weights.shape
    state = State(
        label=labels.copy(),
        totals=np.zeros((room, q), np.int64),
        anchor=np.zeros(room, np.int32),
        pressure=np.ones((room, q)),
        saved=np.empty(n, np.int32),
        saved_anchor=np.zeros(room, np.int32),
        changed=np.empty(n, np.int32),
        is_changed=np.zeros(n, np.bool_),
        tally=np.zeros(8, np.int64),
        dice=dice,
    )
    _measure(terrain, state)
    totals = state.totals[: state.tally[PARTS]]
    state.tally[VIOLATED] = np.count_nonzero((totals < aim.low) | (totals > aim.high))
    return state


@kernel
def _measure(terrain: Terrain, state: State) -> None:
    for vertex in range(len(state.label)):
        part = state.saved[vertex] = state.label[vertex]
        state.anchor[part] = state.saved_anchor[part] = vertex
        state.tally[PARTS] = max(state.tally[PARTS], part + 1)
        for j in range(terrain.weights.shape[1]):
            state.totals[part, j] += terrain.weights[vertex, j]
        for at in range(terrain.start[vertex], terrain.start[vertex + 1]):
            other = terrain.neighbours[at]
            if other < vertex and state.label[other] != part:
                state.tally[CUT] += terrain.cost[at]


@inlined
def miss(aim: Aim, j: int, total: int) -> int:
    """How far a total lies outside its window."""
    return max(aim.low[j] - total, total - aim.high[j], 0)


@inlined
def strain(aim: Aim, j: int, total: int, pressure: float) -> float:
    """The price of one total."""
    outside, off = miss(aim, j, total), total - aim.middle[j]
    penalty = outside * aim.per_miss[j] + aim.charge * (outside > 0)
    return pressure * penalty + off * off * aim.pull[j]


@inlined
def strain_of(state: State, aim: Aim, part: int) -> float:
    price = 0.0
    for j in range(len(aim.low)):
        price += strain(aim, j, state.totals[part, j], state.pressure[part, j])
    return price


@inlined
def misses_of(state: State, aim: Aim, part: int) -> int:
    count = 0
    for j in range(len(aim.low)):
        count += miss(aim, j, state.totals[part, j]) > 0
    return count


@inlined
def move(terrain: Terrain, state: State, aim: Aim, vertex: int, to: int) -> None:
    """Relabel a vertex and keep all sums right. Connectivity and anchors are the caller's care."""
    source = wide(state.label[vertex])
    state.tally[VIOLATED] -= misses_of(state, aim, source) + misses_of(state, aim, to)
    for j in range(len(aim.low)):
        state.totals[source, j] -= terrain.weights[vertex, j]
        state.totals[to, j] += terrain.weights[vertex, j]
    state.tally[VIOLATED] += misses_of(state, aim, source) + misses_of(state, aim, to)
    state.tally[CUT] += cut_change(terrain, state.label, vertex, to)
    state.label[vertex] = to
    if not state.is_changed[vertex]:
        state.is_changed[vertex] = True
        state.changed[state.tally[CHANGED]] = vertex
        state.tally[CHANGED] += 1


@inlined
def cut_change(terrain: Terrain, label: Indices, vertex: int, to: int) -> int:
    change, source = 0, label[vertex]
    for at in range(terrain.start[vertex], terrain.start[vertex + 1]):
        part = label[terrain.neighbours[at]]
        change += terrain.cost[at] * (wide(part == source) - wide(part == to))
    return change


@subroutine
def save(state: State) -> None:
    """Remember the partition, in time proportional to what has changed."""
    for vertex in state.changed[: state.tally[CHANGED]]:
        for part in (state.saved[vertex], state.label[vertex]):
            state.saved_anchor[part] = state.anchor[part]
        state.saved[vertex] = state.label[vertex]
        state.is_changed[vertex] = False
    state.tally[CHANGED] = 0


@subroutine
def restore(terrain: Terrain, state: State, aim: Aim) -> None:
    """Go back to the last `save`."""
    for vertex in state.changed[: state.tally[CHANGED]]:
        if state.label[vertex] != state.saved[vertex]:
            for part in (state.saved[vertex], state.label[vertex]):
                state.anchor[part] = state.saved_anchor[part]
            move(terrain, state, aim, wide(vertex), wide(state.saved[vertex]))
        state.is_changed[vertex] = False
    state.tally[CHANGED] = 0
