"""Maximum flow between two sets of terminals of an undirected graph, by Dinic's method.

A flow stays valid when terminals are added, so a cut can be pushed on from where it was.
"""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Indices, Indices2D, Ints
from evenpart.kernels.jit import inlined, subroutine, unsigned, wide

FREE, SOURCE, SINK = -1, 0, 1
# Places in `Network.counts`.
NODES, EDGES, STEPS = range(3)


class Network(NamedTuple):
    """The caller fills in `ends`, `capacity`, `terminal` and the counts, and then calls `link`."""

    ends: Indices2D  # (edges, 2)
    capacity: Ints
    terminal: Indices  # of each node: SOURCE, SINK or FREE
    start: Indices  # the arcs of a node run up to the next node's start
    head: Indices
    twin: Indices  # the arc back
    room: Ints  # what each arc can still carry
    level: Indices  # after `augment`: -1 just on the sinks' side of the cut nearest the sources
    turn: Indices  # each node's next arc to try
    queue: Indices
    counts: Ints


def new_network(nodes: int, edges: int) -> Network:
    terminal, start, level, turn, queue = np.empty((5, nodes + 1), np.int32)
    head, twin = np.empty((2, 2 * edges), np.int32)
    ends, capacity = np.empty((edges, 2), np.int32), np.empty(edges, np.int64)
    room, counts = np.empty(2 * edges, np.int64), np.array([nodes, edges, 0])
    return Network(ends, capacity, terminal, start, head, twin, room, level, turn, queue, counts)


@subroutine
def link(network: Network) -> None:
    """Make the arcs, with no flow on them."""
    nodes, edges, turn = network.counts[NODES], network.counts[EDGES], network.turn
    for node in range(nodes):
        turn[node] = 0
    for edge in range(edges):
        turn[network.ends[edge, 0]] += 1
        turn[network.ends[edge, 1]] += 1
    network.start[0] = 0
    for node in range(nodes):
        network.start[node + 1], turn[node] = network.start[node] + turn[node], network.start[node]
    for edge in range(edges):
        a, b = network.ends[edge, 0], network.ends[edge, 1]
        out, back = turn[a], turn[b]
        turn[a], turn[b] = out + 1, back + 1
        network.head[out], network.twin[out], network.room[out] = b, back, network.capacity[edge]
        network.head[back], network.twin[back], network.room[back] = a, out, network.capacity[edge]
    network.counts[STEPS] += nodes + 2 * edges


@subroutine
def augment(network: Network, enough: int) -> int:
    """Add all the flow that fits, or stop at `enough`. Returns what was added."""
    added = wide(0)
    while added < enough:
        sources = _find_levels(network)
        if sources == 0:
            break
        for node in range(network.counts[NODES]):
            if network.level[node] == 0:
                added += _drain(network, wide(node))
    return added


@inlined
def _find_levels(network: Network) -> int:
    """Distances from the sources. Returns the number of sinks within reach.

    Farther sinks are served in the same phase, which in a corridor saves most of the phases.
    """
    level, queue, queued, sinks = network.level, network.queue, 0, 0
    for node in range(network.counts[NODES]):
        is_source = network.terminal[node] == SOURCE
        level[node], network.turn[node], queue[queued] = is_source - 1, network.start[node], node
        queued += is_source
    head = 0
    while head < queued:
        node = unsigned(queue[head])
        head += 1
        for arc in range(unsigned(network.start[node]), unsigned(network.start[node + 1])):
            other = unsigned(network.head[arc])
            if level[other] < 0 and network.room[arc] > 0:
                level[other], queue[queued] = level[node] + 1, other
                is_sink = network.terminal[other] == SINK
                queued, sinks = queued + 1 - is_sink, sinks + is_sink
    network.counts[STEPS] += network.counts[NODES] // 4 + 6 * queued
    return sinks


@inlined
def _drain(network: Network, source: int) -> int:
    """Fill the paths from one source that climb a level with each arc."""
    path, level, room = network.queue, network.level, network.room
    node, depth, added = source, 0, wide(0)
    while True:
        network.counts[STEPS] += 3
        if network.terminal[node] == SINK:
            amount, narrowest = room[path[0]], 0
            for at in range(1, depth):
                if room[path[at]] < amount:
                    amount, narrowest = room[path[at]], at
            for arc in path[:depth]:
                room[arc] -= amount
                room[network.twin[arc]] += amount
            added, depth = added + amount, narrowest
            node = wide(network.head[network.twin[path[depth]]])
            continue
        arc, end, next_level = network.turn[node], network.start[node + 1], level[node] + 1
        while arc < end and (level[unsigned(network.head[arc])] != next_level or room[arc] == 0):
            arc += 1
        network.turn[node] = arc
        if arc < end:
            path[depth], depth, node = arc, depth + 1, wide(network.head[arc])
        elif depth == 0:
            return added
        else:
            level[node], depth = -1, depth - 1
            node = wide(network.head[network.twin[path[depth]]])
