"""Join cycles into the parts that need several: rings, strips, and parts drawn in pieces."""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Indices, Ints, Ints2D
from evenpart.engines.proofs.peeling.cycles import CROSSED, Cycles, Query
from evenpart.engines.proofs.peeling.dual import ANGLE_BITS, TURN, Dual
from evenpart.engines.proofs.peeling.graph import (
    ArcGraph,
    Flood,
    Sets,
    border_of_part,
    holds,
    new_flood,
    toggle,
)
from evenpart.engines.proofs.peeling.workers import DEPTH, FOUND
from evenpart.kernels.jit import inlined, kernel, subroutine, wide


class Stack(NamedTuple):
    """The cycles chosen so far, with a row for each depth."""

    cycle: Ints
    cost: Ints  # before that cycle
    angle: Ints2D
    outside: Ints2D  # the set outside the uncrossed ones
    level: Indices  # for each vertex, how many of them it is inside
    flood: Flood
    state: Ints
    stride: int  # between first cycles


def new_stack(graph: ArcGraph, dual: Dual, first: int, stride: int) -> Stack:
    rows = len(graph.weights) + 1  # each cycle cuts an edge of the tree that no other does
    return Stack(
        np.full(rows, first - stride, np.int64),
        np.zeros(rows, np.int64),
        np.zeros((rows, len(dual.angle)), np.int64),
        np.zeros((rows, len(dual.everything)), np.int64),
        np.zeros(len(graph.weights), np.int32),
        new_flood(graph),
        np.zeros(2, np.int64),
        stride,
    )


@kernel
def join_cycles(
    graph: ArcGraph,
    dual: Dual,
    cycles: Cycles,
    to_go: Ints2D,
    query: Query,
    stack: Stack,
    found: Sets,
    allowed: int,
) -> int:
    """The cycles are sorted by cost. `to_go` is the least cost of more, by resource and bucket."""
    depth, effort, border = stack.state[DEPTH], 0, cycles.inside.border
    while depth >= 0 and effort < allowed and stack.state[FOUND] < len(found.border):
        effort += 1
        stack.cycle[depth] += 1 if depth else stack.stride
        cycle, left = stack.cycle[depth], query.limit - stack.cost[depth]
        if cycle >= len(border) or border[cycle] > (left if depth else left // 2):
            depth -= 1
            if depth >= 0:
                _count(cycles.inside.members[stack.cycle[depth]], stack.level, wide(-1))
            continue
        left -= border[cycle]
        least = _add_angles(cycles.angle[cycle], to_go, stack, depth) << query.shift
        if least > left or (least > 0 and border[cycle] > left):
            continue
        inside = cycles.inside.members[cycle]
        if not _claim_outside(dual, inside, cycles.kind[cycle] & CROSSED, stack, depth):
            continue
        effort += len(dual.arc) // 3
        if depth and _shares_an_edge(graph, dual, inside, stack.level):
            continue
        _count(inside, stack.level, wide(1))
        if depth and least == 0:
            _record(graph, query, stack, found)
        depth += 1
        stack.cycle[depth], stack.cost[depth] = cycle, query.limit - left
    stack.state[DEPTH] = depth
    return effort


@inlined
def _add_angles(angles: Ints, to_go: Ints, stack: Stack, depth: int) -> int:
    least = 0
    for resource in range(len(angles)):
        angle = (stack.angle[depth, resource] + angles[resource]) & (TURN - 1)
        stack.angle[depth + 1, resource] = angle
        least = max(least, to_go[resource, angle * to_go.shape[1] >> ANGLE_BITS])
    return least


@inlined
def _claim_outside(dual: Dual, inside: Ints, crossed: int, stack: Stack, depth: int) -> bool:
    """No vertex is outside two uncrossed cycles around one part."""
    for word in range(len(inside)):
        outside = 0 if crossed else dual.everything[word] & ~inside[word]
        if outside & stack.outside[depth, word]:
            return False
        stack.outside[depth + 1, word] = outside | stack.outside[depth, word]
    return True


@subroutine
def _shares_an_edge(graph: ArcGraph, dual: Dual, inside: Ints, level: Indices) -> bool:
    for arc in dual.arc:
        tail, head = wide(graph.tail[arc]), wide(graph.head[arc])
        if level[tail] > level[head] and holds(inside, tail) != holds(inside, head):
            return True
    return False


@subroutine
def _count(inside: Ints, level: Indices, change: int) -> None:
    for vertex in range(len(level)):
        level[vertex] += change * holds(inside, vertex)


@subroutine
def _record(graph: ArcGraph, query: Query, stack: Stack, found: Sets) -> None:
    """The cycles are the border of a set if they make two levels: it is the upper one."""
    at, lowest, highest = stack.state[FOUND], stack.level[0], stack.level[0]
    for level in stack.level:
        lowest, highest = min(lowest, level), max(highest, level)
    if highest == lowest + 1:
        members = found.members[at]
        for vertex in range(len(stack.level)):
            if holds(members, vertex) != (stack.level[vertex] == highest):
                toggle(members, vertex)
        found.border[at] = border_of_part(graph, query.charge, members, stack.flood)
        stack.state[FOUND] += 0 <= found.border[at] <= query.limit
