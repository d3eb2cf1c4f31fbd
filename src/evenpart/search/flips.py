"""Boundary moves: one vertex crosses a border, if the part it leaves stays connected."""

import math
from typing import NamedTuple

import numpy as np

from evenpart.kernels.chance import below, uniform
from evenpart.kernels.jit import inlined, subroutine, wide
from evenpart.kernels.union_find import find
from evenpart.model.arrays import Flags, Indices, Ints
from evenpart.search.state import BORDER, STAMP, WORK, Aim, State, Terrain, cut_change, move, strain

# A detour that takes more vertices than this to find is taken not to exist.
_LONGEST_DETOUR = 300


class Border(NamedTuple):
    """The vertices that may have a neighbour in another open part, and scratch for detours."""

    is_open: Flags  # the parts that may trade vertices
    vertices: Indices
    is_listed: Flags
    seen: Ints  # the stamp of the last detour search to reach a vertex, plus the side it came from
    queue: Indices
    side: Indices  # union-find over the searches, one from each neighbour
    pending: Indices  # the queued vertices of each side


def new_border(terrain: Terrain, room: int) -> Border:
    n, degree = len(terrain.weights), int(np.diff(terrain.start).max()) + 1
    return Border(
        is_open=np.zeros(room, np.bool_),
        vertices=np.empty(n, np.int32),
        is_listed=np.zeros(n, np.bool_),
        seen=np.zeros(n, np.int64),
        queue=np.empty(n, np.int32),
        side=np.empty(degree, np.int32),
        pending=np.empty(degree, np.int32),
    )


@inlined
def enlist(state: State, border: Border, vertex: np.int32) -> None:
    if not border.is_listed[vertex]:
        border.is_listed[vertex] = True
        border.vertices[state.tally[BORDER]] = vertex
        state.tally[BORDER] += 1


@inlined
def clear_border(state: State, border: Border) -> None:
    for vertex in border.vertices[: state.tally[BORDER]]:
        border.is_listed[vertex] = False
    state.tally[BORDER] = 0


@inlined
def try_flip(
    terrain: Terrain,
    state: State,
    aim: Aim,
    border: Border,
    place: int,
    prices: tuple[float, float],
) -> bool:
    """One Metropolis step for a listed vertex. The prices are divided by the temperature."""
    per_strain, per_cut = prices
    vertex = wide(border.vertices[place])
    source, to = state.label[vertex], _part_across(terrain, state, border, vertex)
    if to < 0:
        state.tally[BORDER] -= 1
        border.vertices[place] = border.vertices[state.tally[BORDER]]
        border.is_listed[vertex] = False
        return False
    change = 0.0
    for j in range(len(aim.low)):
        weight, giver, taker = (
            terrain.weights[vertex, j],
            state.totals[source, j],
            state.totals[to, j],
        )
        change += strain(aim, j, giver - weight, state.pressure[source, j])
        change -= strain(aim, j, giver, state.pressure[source, j])
        change += strain(aim, j, taker + weight, state.pressure[to, j])
        change -= strain(aim, j, taker, state.pressure[to, j])
    change = change * per_strain + cut_change(terrain, state.label, vertex, to) * per_cut
    if change > 0 and (change > 12 or uniform(state.dice) > math.exp(-change)):
        return False
    stays = _anchor_without(terrain, state, border, vertex)
    if stays < 0:
        return False
    state.anchor[source] = stays
    move(terrain, state, aim, vertex, to)
    for at in range(terrain.start[vertex], terrain.start[vertex + 1]):
        if state.label[terrain.neighbours[at]] == source:
            enlist(state, border, terrain.neighbours[at])
    state.tally[WORK] += 8
    return True


@inlined
def _part_across(terrain: Terrain, state: State, border: Border, vertex: int) -> int:
    """The part of a random neighbour in another open part, or -1."""
    first, last = terrain.start[vertex], terrain.start[vertex + 1]
    state.tally[WORK] += 6 + (last - first) // 2
    at = first + below(state.dice, wide(last - first))
    for _ in range(last - first):
        part = state.label[terrain.neighbours[at]]
        if part != state.label[vertex] and border.is_open[part]:
            return wide(part)
        at = at + 1 if at + 1 < last else first
    return -1


@subroutine
def _anchor_without(terrain: Terrain, state: State, border: Border, vertex: int) -> int:
    """A vertex that stays in the part, or -1 if the part would fall apart or vanish.

    Searches from all the vertex's neighbours advance together, so the cost is that of the
    smallest piece or the shortest detour, not that of the part.
    """
    part, queue, seen = state.label[vertex], border.queue, border.seen
    stamp, queued = state.tally[STAMP] + 1, 0
    for at in range(terrain.start[vertex], terrain.start[vertex + 1]):
        other = terrain.neighbours[at]
        if state.label[other] == part:
            queue[queued], seen[other] = other, stamp + queued
            border.side[queued], border.pending[queued] = queued, 1
            queued += 1
    state.tally[STAMP] += queued
    sides, head = queued, 0
    while sides > 1 and head < _LONGEST_DETOUR:
        current = queue[head]
        head += 1
        side = find(border.side, np.int32(seen[current] - stamp))
        state.tally[WORK] += 2 + (terrain.start[current + 1] - terrain.start[current]) // 2
        for at in range(terrain.start[current], terrain.start[current + 1]):
            other = terrain.neighbours[at]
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
        if border.pending[side] == 0:
            break
    return queue[0] if sides == 1 else -1
