"""Move the border of two parts to the least cut in a corridor around it that keeps the balance.

The method is FlowCutter's (Hamann and Strasser): while the least cut leaves a side too light,
that side takes one more vertex, and the flow goes on.
"""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Indices, Indices2D, Ints, Ints2D
from evenpart.engines.search.state import WORK, Penalties, State, WeightedGraph, move, restore, save
from evenpart.kernels.jit import inlined, kernel, subroutine, unsigned, wide
from evenpart.kernels.max_flow import EDGES, FREE, NODES, STEPS, Network, augment, link, new_network
from evenpart.kernels.randomness import uniform

# Nodes 0 and 1 stand for what each part keeps outside the corridor.
_CORES = 2
# Columns of `Corridor.lengths`.
_REACHED, _SETTLED, _FRONT = range(3)
# A corridor takes at most this share of a part's weight.
_DEEPEST = 0.6


class Corridor(NamedTuple):
    """Side 0 is the first part and the source. Arrays with a row for each side begin with it."""

    graph: WeightedGraph
    state: State
    penalties: Penalties
    pair: tuple[int, int]
    network: Network
    vertex: Indices  # of each node
    node: Indices  # of each vertex; stale outside the corridor
    depth: Indices  # of each node: its distance from the border, negative on side 1
    side: Indices  # of each node: the one that reaches it through arcs with room, or FREE
    reached: Indices2D  # the nodes of each side
    front: Indices2D  # the nodes that lie just across each side's cut
    lengths: Ints2D
    totals: Ints2D  # of each side
    least: Ints2D  # the totals that each side needs, and may have
    most: Ints2D
    seen: Ints  # by vertex, and last the present stamp


def new_corridor(graph: WeightedGraph, state: State, penalties: Penalties) -> Corridor:
    (n, q), arcs = graph.weights.shape, len(graph.neighbours)
    vertex, node, depth, side = np.zeros((4, n + _CORES), np.int32)
    totals, least, most = np.zeros((3, 2, q), np.int64)
    return Corridor(
        graph,
        state,
        penalties,
        (0, 1),
        new_network(n + _CORES, arcs // 2),
        vertex,
        node,
        depth,
        side,
        np.empty((2, n + _CORES), np.int32),
        np.empty((2, arcs), np.int32),
        np.zeros((2, 3), np.int64),
        totals,
        least,
        most,
        np.zeros(n + 1, np.int64),
    )


@kernel
def list_crossings(graph: WeightedGraph, state: State, pairs: Ints, ends: Indices2D) -> int:
    """Each edge between parts: its ends, and its two parts as one number. Returns their count."""
    count, parts = 0, len(state.anchor)
    for vertex in range(len(state.label)):
        own = state.label[vertex]
        for at in range(unsigned(graph.start[vertex]), unsigned(graph.start[vertex + 1])):
            other = graph.neighbours[at]
            if state.label[unsigned(other)] > own:
                pairs[count] = own * parts + state.label[other]
                ends[count, 0], ends[count, 1] = vertex, other
                count += 1
    state.counters[WORK] += len(graph.neighbours) // 4
    return count


@kernel
def cut_corridor(corridor: Corridor, border: Indices, depth: int) -> int:
    """Returns what the cut has gained. No total ends further outside its window than it was."""
    network = corridor.network
    network.counts[STEPS] = 0
    _lay_out(corridor, border, depth)
    before = _make_network(corridor)
    _set_windows(corridor)
    flow, taker = wide(0), wide(FREE)
    while taker == FREE:
        flow += augment(network, before - flow)
        if flow >= before:
            break
        taker = _balance(corridor)
    gain = wide(0)
    if taker in (0, 1) and _carry_out(corridor, taker):
        gain = before - flow
    corridor.state.counters[WORK] += network.counts[STEPS] // 2
    return gain


@inlined
def _holds(corridor: Corridor, vertex: int) -> bool:
    node = corridor.node[unsigned(vertex)]
    return _CORES <= node < corridor.network.counts[NODES] and corridor.vertex[node] == vertex


@subroutine
def _lay_out(corridor: Corridor, border: Indices, depth: int) -> None:
    """Breadth first from the border, into each part."""
    graph = corridor.graph
    corridor.network.counts[NODES] = head = _CORES
    for side in range(2):
        corridor.network.terminal[side] = side
        for j in range(corridor.totals.shape[1]):
            corridor.totals[side, j] = 0
    for vertex in border:
        _admit(corridor, wide(vertex), wide(1))
    while head < corridor.network.counts[NODES] and abs(corridor.depth[head]) < depth:
        vertex, deeper = corridor.vertex[head], wide(abs(corridor.depth[head]) + 1)
        for other in graph.neighbours[graph.start[vertex] : graph.start[vertex + 1]]:
            _admit(corridor, wide(other), deeper)
        head += 1
    corridor.network.counts[STEPS] += 8 * head


@inlined
def _admit(corridor: Corridor, vertex: int, depth: int) -> None:
    graph, state, pair, network = corridor.graph, corridor.state, corridor.pair, corridor.network
    part = state.label[vertex]
    if (part != pair[0] and part != pair[1]) or _holds(corridor, vertex):
        return
    side, node = wide(part == pair[1]), network.counts[NODES]
    if corridor.totals[side, 0] + graph.weights[vertex, 0] > _DEEPEST * state.totals[part, 0]:
        return
    for j in range(graph.weights.shape[1]):
        corridor.totals[side, j] += graph.weights[vertex, j]
    corridor.vertex[node], corridor.node[vertex] = vertex, node
    corridor.depth[node] = -depth if side else depth
    network.terminal[node] = side if len(graph.token) > 0 and graph.token[vertex] != 0 else FREE
    network.counts[NODES] += 1


@subroutine
def _make_network(corridor: Corridor) -> int:
    """Returns the cost of the edges in it that are cut now."""
    graph, state, pair, network = corridor.graph, corridor.state, corridor.pair, corridor.network
    edges, cut = 0, wide(0)
    for node in range(_CORES, network.counts[NODES]):
        vertex = corridor.vertex[node]
        for at in range(graph.start[vertex], graph.start[vertex + 1]):
            other = wide(graph.neighbours[at])
            part = state.label[other]
            end = wide(corridor.node[other]) if _holds(corridor, other) else wide(part == pair[1])
            if (part == pair[0] or part == pair[1]) and end < node:
                network.ends[edges, 0], network.ends[edges, 1] = end, node
                network.capacity[edges] = graph.cost[at]
                cut += graph.cost[at] * (part != state.label[vertex])
                edges += 1
    network.counts[EDGES] = edges
    network.counts[STEPS] += 3 * edges
    link(network)
    return cut


@inlined
def _set_windows(corridor: Corridor) -> None:
    """They are on what a side takes of the corridor, which at first is all in `totals`."""
    state, penalties, pair = corridor.state, corridor.penalties, corridor.pair
    for side in range(2):
        own, other = pair[side], pair[1 - side]
        for j in range(corridor.totals.shape[1]):
            now, theirs = state.totals[own, j], state.totals[other, j]
            loss = min(now - penalties.low[own, j], penalties.high[other, j] - theirs)
            gain = min(penalties.high[own, j] - now, theirs - penalties.low[other, j])
            corridor.least[side, j] = corridor.totals[side, j] - max(loss, 0)
            corridor.most[side, j] = corridor.totals[side, j] + max(gain, 0)


@subroutine
def _balance(corridor: Corridor) -> int:
    """Grow the sides at no cost, until one is within its windows, and return that side.

    FREE if a new terminal lets more flow through, and 2 if no balanced cut was found.
    """
    network, lengths, (one, two) = corridor.network, corridor.lengths, corridor.pair
    for node in range(network.counts[NODES]):
        corridor.side[node] = FREE
    for side in range(2):
        lengths[side, _REACHED] = lengths[side, _SETTLED] = lengths[side, _FRONT] = 0
        for j in range(corridor.totals.shape[1]):
            corridor.totals[side, j] = 0
    for node in range(network.counts[NODES]):
        if network.terminal[node] != FREE and corridor.side[node] == FREE:
            _spread(corridor, wide(network.terminal[node]), wide(node))
    while True:
        neediest, most_needed = wide(2), 0.0
        for side in range(2):
            needed, fits = 0.0, True
            for j in range(corridor.totals.shape[1]):
                total = corridor.totals[side, j]
                fits &= corridor.least[side, j] <= total <= corridor.most[side, j]
                both = corridor.state.totals[one, j] + corridor.state.totals[two, j] + 1.0
                needed = max(needed, (corridor.least[side, j] - total) / both)
            if fits:
                return side
            if needed > most_needed:
                neediest, most_needed = side, needed
        node = _piercing(corridor, neediest) if neediest < 2 else wide(-1)
        if node < 0:
            return 2
        settled, reached = lengths[neediest, _SETTLED], lengths[neediest, _REACHED]
        for member in corridor.reached[neediest, settled:reached]:
            network.terminal[member] = neediest
        lengths[neediest, _SETTLED], network.terminal[node] = reached, neediest
        if corridor.side[node] != FREE:
            return FREE
        _spread(corridor, neediest, node)


@subroutine
def _spread(corridor: Corridor, side: int, first: int) -> None:
    """Give a side this node, and all that it reaches."""
    graph, network, reached = corridor.graph, corridor.network, corridor.reached[side]
    head, front = corridor.lengths[side, _REACHED], corridor.lengths[side, _FRONT]
    reached[head], corridor.side[first], size = first, side, head + 1
    while head < size:
        node = reached[head]
        head += 1
        for j in range(graph.weights.shape[1] if node >= _CORES else 0):
            corridor.totals[side, j] += graph.weights[corridor.vertex[node], j]
        for arc in range(unsigned(network.start[node]), unsigned(network.start[node + 1])):
            other = network.head[arc]
            if corridor.side[unsigned(other)] == side:
                continue
            if network.room[unsigned(network.twin[arc]) if side else arc] > 0:
                reached[size], corridor.side[other] = other, side
                size += 1
            else:
                corridor.front[side, front] = other
                front += 1
    network.counts[STEPS] += 8 * (size - corridor.lengths[side, _REACHED])
    corridor.lengths[side, _REACHED], corridor.lengths[side, _FRONT] = size, front


@inlined
def _piercing(corridor: Corridor, side: int) -> int:
    """A node across the cut: if possible one that costs nothing, and deep in the side's part."""
    front, kept, chosen, best = corridor.front[side], 0, wide(-1), -np.inf
    for node in front[: corridor.lengths[side, _FRONT]]:
        if corridor.side[node] != side and corridor.network.terminal[node] == FREE:
            front[kept] = node
            kept += 1
            appeal = corridor.depth[node] * (1 - 2 * side) + 2 * uniform(corridor.state.random)
            appeal += 1e9 * (corridor.side[node] == FREE)
            if appeal > best:
                chosen, best = wide(node), appeal
    corridor.lengths[side, _FRONT] = kept
    corridor.network.counts[STEPS] += kept
    return chosen


@subroutine
def _carry_out(corridor: Corridor, taker: int) -> bool:
    """One side gets what it reaches and the other the rest, unless a part would fall apart."""
    graph, state, pair = corridor.graph, corridor.state, corridor.pair
    save(state)
    nodes, seen = corridor.network.counts[NODES], corridor.seen
    for node in range(_CORES, nodes):
        vertex = wide(corridor.vertex[node])
        part = pair[taker] if corridor.side[node] == taker else pair[1 - taker]
        if state.label[vertex] != part:
            move(graph, state, corridor.penalties, vertex, part)
    seen[-1] += 1
    pieces, firsts = 0, (wide(-1), wide(-1))
    for node in range(_CORES, nodes):  # every piece has a vertex in or beside the corridor
        vertex = corridor.vertex[node]
        for other in graph.neighbours[graph.start[vertex] : graph.start[vertex + 1]]:
            part = state.label[other]
            if (part == pair[0] or part == pair[1]) and seen[other] < seen[-1]:
                _visit_piece(corridor, other)
                pieces += 1
                firsts = (wide(other), firsts[1]) if part == pair[0] else (firsts[0], wide(other))
    if pieces != 2 or min(firsts) < 0:
        restore(graph, state, corridor.penalties)
        return False
    state.anchor[pair[0]], state.anchor[pair[1]] = firsts
    save(state)
    return True


@inlined
def _visit_piece(corridor: Corridor, first: np.int32) -> None:
    graph, label = corridor.graph, corridor.state.label
    queue, seen, stamp = corridor.reached[0], corridor.seen, corridor.seen[-1]
    queue[0], seen[first], head, size = first, stamp, 0, 1
    while head < size:
        vertex = queue[head]
        head += 1
        for at in range(unsigned(graph.start[vertex]), unsigned(graph.start[vertex + 1])):
            other = unsigned(graph.neighbours[at])
            if label[other] == label[first] and seen[other] < stamp:
                queue[size], seen[other] = other, stamp
                size += 1
    corridor.network.counts[STEPS] += 6 * size
