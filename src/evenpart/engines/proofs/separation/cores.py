"""Each part's core: the smallest set of least border between what it must and may hold.

Cores never overlap, and no part has a shorter border than its core.
"""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Indices, Ints, Ints2D
from evenpart.kernels.jit import inlined, kernel, subroutine, wide
from evenpart.kernels.max_flow import FREE, SINK, SOURCE, STEPS, Network, augment, link, new_network
from evenpart.problem.problem import Problem


class Cores(NamedTuple):
    allowed: Ints  # of each vertex, a bit for each part that may have it
    inside: Ints  # of each vertex, the bit of the core that has it, or 0
    piece: Indices  # of each vertex in a core: one vertex of its piece, which that part must hold
    room: Ints2D  # each part's flow, as in `Network.room`
    border: Ints  # of each core

    def copy(self) -> "Cores":
        return Cores._make(array.copy() for array in self)

    def labels(self) -> Indices:
        """The core of each vertex, or -1."""
        return np.frexp(self.inside)[1] - np.int32(1)


class Scratch(NamedTuple):
    order: Indices  # when a search first came to each vertex, or -1
    lowest: Indices  # the earliest vertex that its subtree touches
    holds: Indices  # how many vertices of its subtree the part must hold


def open_cores(problem: Problem, allowed: Ints) -> tuple[Network, Scratch, Cores]:
    """With no flow yet."""
    n, network = problem.n, new_network(problem.n, len(problem.edges))
    network.ends[:], network.capacity[:] = problem.edges, problem.edge_cost
    _link(network)
    parts = int(allowed.max()).bit_length()
    room, border = np.tile(network.room, (parts, 1)), np.zeros(parts, np.int64)
    cores = Cores(allowed, np.zeros(n, np.int64), np.zeros(n, np.int32), room, border)
    return network, Scratch(*np.empty((3, n), np.int32)), cores


@kernel
def _link(network: Network) -> None:
    link(network)


@kernel
def settle(network: Network, scratch: Scratch, cores: Cores, enough: int) -> int:
    """Bring the cores up to date with `allowed`, which may only have lost bits.

    Returns the sum of their borders, or `enough` if it is that or more, or if there is no plan.
    """
    parts, total = len(cores.border), cores.border.sum()
    part, unchanged = wide(0), 0
    while unchanged < parts and total < enough:
        bit = wide(1) << part
        network.counts[STEPS] += len(cores.allowed) // 8
        if _is_stale(cores, bit):
            total += _push_flow(network, cores, part, enough - total)
            if total >= enough or (
                _label_pieces(network, cores, bit) > 1 and not _narrow(network, scratch, cores, bit)
            ):
                return enough
            unchanged = 0
        else:
            part, unchanged = (part + 1) % parts, unchanged + 1
    return min(total, enough) if cores.allowed.all() else enough


@inlined
def _is_stale(cores: Cores, bit: int) -> bool:
    stale = False
    for vertex in range(len(cores.allowed)):
        allowed, inside = cores.allowed[vertex], cores.inside[vertex] & bit
        stale |= (inside & ~allowed != 0) | ((allowed == bit) & (inside == 0))
    return stale


@subroutine
def _push_flow(network: Network, cores: Cores, part: int, enough: int) -> int:
    bit, room = 1 << part, cores.room[part]
    for vertex, allowed in enumerate(cores.allowed):
        network.terminal[vertex] = SOURCE if allowed == bit else FREE if allowed & bit else SINK
    for arc in range(len(room)):
        network.room[arc] = room[arc]
    added = augment(network, enough)
    for arc in range(len(room)):
        room[arc] = network.room[arc]
    for vertex, inside in enumerate(cores.inside):
        cores.inside[vertex] = inside | bit if network.level[vertex] >= 0 else inside & ~bit
    cores.border[part] += added
    network.counts[STEPS] += len(room)
    return added


@subroutine
def _label_pieces(network: Network, cores: Cores, bit: int) -> int:
    """Returns their number. It uses up the levels, which mark the core."""
    queue, level, pieces = network.queue, network.level, 0
    for seed, allowed in enumerate(cores.allowed):
        if allowed == bit and level[seed] >= 0:
            queue[0], level[seed], waiting, pieces = seed, -1, 1, pieces + 1
            while waiting:
                vertex, waiting = queue[waiting - 1], waiting - 1
                cores.piece[vertex] = seed
                network.counts[STEPS] += 4
                for other in network.head[network.start[vertex] : network.start[vertex + 1]]:
                    if level[other] >= 0:
                        queue[waiting], level[other], waiting = other, -1, waiting + 1
    return pieces


@subroutine
def _narrow(network: Network, scratch: Scratch, cores: Cores, bit: int) -> bool:
    """Give the part each vertex that it needs to be connected, and none that it cannot reach.

    Returns whether it can be connected. This is Tarjan's search for articulation points.
    """
    order, lowest, holds = scratch
    allowed, path, turn = cores.allowed, network.queue, network.turn
    for vertex in range(len(allowed)):
        order[vertex], turn[vertex] = -1, network.start[vertex]
        holds[vertex] = allowed[vertex] == bit
        if holds[vertex]:
            path[0] = vertex
    order[path[0]], lowest[path[0]], depth, reached = 0, 0, 0, 1
    while depth >= 0:
        vertex = path[depth]
        if turn[vertex] < network.start[vertex + 1]:
            other = network.head[turn[vertex]]
            turn[vertex] += 1
            if order[other] >= 0:
                lowest[vertex] = min(lowest[vertex], order[other])
            elif allowed[other] & bit:
                order[other], lowest[other], path[depth + 1] = reached, reached, other
                depth, reached = depth + 1, reached + 1
        elif (depth := depth - 1) >= 0:
            parent = path[depth]
            if holds[vertex] and lowest[vertex] >= order[parent]:
                allowed[parent] = bit
            lowest[parent] = min(lowest[parent], lowest[vertex])
            holds[parent] += holds[vertex]
    network.counts[STEPS] += 10 * reached
    for vertex in range(len(allowed)):
        if order[vertex] < 0:
            if allowed[vertex] == bit:
                return False
            allowed[vertex] &= ~bit
    return True


@kernel
def find_exits(network: Network, cores: Cores, seed: int, target: int, exits: Indices) -> int:
    """The neighbours of the seed's piece by which its part can go on to another piece's seed."""
    bit, queue, mark = cores.allowed[seed], network.queue, network.level
    unseen, beside, seen = 0, 1, 2
    for vertex, allowed in enumerate(cores.allowed):
        mark[vertex] = unseen if allowed & bit else seen
    for vertex, inside in enumerate(cores.inside):
        if inside == bit and cores.piece[vertex] == seed:
            for other in network.head[network.start[vertex] : network.start[vertex + 1]]:
                mark[other] = max(mark[other], beside)
    queue[0], mark[target], waiting, count = target, seen, 1, 0
    while waiting:
        vertex, waiting = queue[waiting - 1], waiting - 1
        network.counts[STEPS] += 5
        for other in network.head[network.start[vertex] : network.start[vertex + 1]]:
            if mark[other] == unseen:
                queue[waiting], waiting = other, waiting + 1
            elif mark[other] == beside:
                exits[count], count = other, count + 1
            mark[other] = seen
    return count
