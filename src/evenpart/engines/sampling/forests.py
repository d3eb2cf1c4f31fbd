"""A spanning tree of each part, as parents and the sums of subtrees."""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Ints, Ints2D
from evenpart.engines.sampling.givens import Givens
from evenpart.engines.sampling.state import WORK, Chain
from evenpart.kernels.jit import inlined, kernel, subroutine, wide
from evenpart.kernels.randomness import below
from evenpart.kernels.trees import Places

# Places in `Scratch.facts`.
STAMP, LENGTH, JOINT, BEGIN, END, FLIPPED = range(6)


class Scratch(NamedTuple):
    """The spine is a path or a cycle through two trees. All else hangs from its vertices.

    It has LENGTH vertices, of which those before JOINT are in the first tree. A move gives those
    from BEGIN up to END to the first part, or if FLIPPED to the second, and the rest to the other.
    """

    spine: Places
    before: Ints2D  # [weight, place]: all that hangs from the spine before this place
    queue: Places
    mark: Ints  # by vertex: the STAMP of the last search that met it
    facts: Ints


def new_scratch(given: Givens) -> Scratch:
    q, n = given.weights.shape
    spine, queue = np.zeros((2, n + 1), np.uint32)
    before = np.zeros((q, n + 1), np.int64)
    return Scratch(spine, before, queue, np.zeros(n, np.int64), np.zeros(6, np.int64))


@kernel
def make_forest(given: Givens, chain: Chain, scratch: Scratch) -> None:
    """Make any forest. `sums` holds the weights, `parent` is all -1 and the scratch is new."""
    queue, end = scratch.queue, 0
    for root in range(len(chain.label)):
        if not scratch.mark[root]:
            head, queue[end], scratch.mark[root] = end, root, 1
            end += 1
            while head < end:
                vertex = wide(queue[head])
                for other in given.neighbours[given.start[vertex] : given.start[vertex + 1]]:
                    if chain.label[other] == chain.label[root] and not scratch.mark[other]:
                        queue[end], scratch.mark[other], chain.parent[other] = other, 1, vertex
                        end += 1
                head += 1
    for at in range(end - 1, -1, -1):
        if chain.parent[queue[at]] >= 0:
            for j in range(len(chain.sums)):
                chain.sums[j, chain.parent[queue[at]]] += chain.sums[j, queue[at]]


@subroutine
def mix_trees(given: Givens, chain: Chain, scratch: Scratch, tries: int) -> None:
    """Add random edges within parts, and each time drop a random edge of the cycle that closes."""
    parent, work = chain.parent, 2 * tries
    for _ in range(tries):
        edge = below(chain.random, len(given.edges))
        a, b = wide(given.edges[edge, 0]), wide(given.edges[edge, 1])
        if (chain.label[a] != chain.label[b]) | (parent[a] == b) | (parent[b] == a):
            continue
        from_a, from_b = _climb_to_meet(chain, scratch, a, b)
        work += 3 * (from_a + from_b) + 10
        # Edges go by their lower vertex. The last choice is the new edge itself.
        dropped = below(chain.random, from_a + from_b + 1)
        if dropped < from_a:
            _hang(chain, scratch.spine[:from_a], scratch.queue[:from_b], dropped, b)
        elif dropped < from_a + from_b:
            _hang(chain, scratch.queue[:from_b], scratch.spine[:from_a], dropped - from_a, a)
    chain.counters[WORK] += work


@inlined
def _climb_to_meet(chain: Chain, scratch: Scratch, a: int, b: int) -> tuple[int, int]:
    """Write the ways up into `spine` and `queue`, and give their lengths below where they meet.

    Both climb in turn, as most cycles are far shorter than the way to the root.
    """
    mark, stamp = scratch.mark, scratch.facts[STAMP] + 1
    height = 0
    while True:
        if a >= 0:
            if mark[a] >= stamp:
                lengths = height, mark[a] - stamp
                break
            scratch.spine[height], mark[a], a = a, stamp + height, wide(chain.parent[a])
        if b >= 0:
            if mark[b] >= stamp:
                lengths = mark[b] - stamp, height
                break
            scratch.queue[height], mark[b], b = b, stamp + height, wide(chain.parent[b])
        height += 1
    scratch.facts[STAMP] = stamp + height
    return lengths


@inlined
def _hang(chain: Chain, losing: Places, gaining: Places, dropped: int, onto: int) -> None:
    """Cut above `losing[dropped]`, and hang that subtree by `losing[0]` from `onto`."""
    sums = chain.sums
    for j in range(len(sums)):
        moved = sums[j, losing[dropped]]
        for vertex in losing[dropped + 1 :]:
            sums[j, vertex] -= moved
        for vertex in gaining:
            sums[j, vertex] += moved
        lower = 0
        for vertex in losing[: dropped + 1]:
            lower, sums[j, vertex] = sums[j, vertex], moved - lower
    for vertex in losing[: dropped + 1]:
        chain.parent[vertex], onto = onto, wide(vertex)


@subroutine
def make_root(chain: Chain, scratch: Scratch, vertex: int) -> None:
    length = 0
    while vertex >= 0:
        scratch.queue[length], vertex = vertex, wide(chain.parent[vertex])
        length += 1
    _hang(chain, scratch.queue[:length], scratch.queue[:0], length - 1, wide(-1))
    chain.counters[WORK] += 2 * length


@subroutine
def lay_spine(chain: Chain, scratch: Scratch, first: int, second: int) -> None:
    """From one vertex up to its root, and then from another up to its own."""
    length = 0
    for vertex in (first, second):
        scratch.facts[JOINT] = joint = length
        while vertex >= 0:
            scratch.spine[length] = vertex
            length += 1
            for j in range(len(chain.sums)):
                scratch.before[j, length] = scratch.before[j, joint] + chain.sums[j, vertex]
            vertex = wide(chain.parent[vertex])
    scratch.facts[LENGTH] = length
    chain.counters[WORK] += 4 * length


@inlined
def cut_spine(chain: Chain, scratch: Scratch) -> None:
    """Each of the spine's two arcs becomes a tree, with its root at its end."""
    spine, length = scratch.spine, scratch.facts[LENGTH]
    begin, end, previous = scratch.facts[BEGIN], scratch.facts[END], -1
    for turn in range(begin, begin + length):
        at = turn - length if turn >= length else turn
        vertex, previous = wide(spine[at]), -1 if turn == end else previous
        chain.parent[vertex] = -1
        if previous >= 0:
            chain.parent[previous] = vertex
        for j in range(len(chain.sums)):
            lower = chain.sums[j, previous] if previous >= 0 else 0
            chain.sums[j, vertex] = lower + scratch.before[j, at + 1] - scratch.before[j, at]
        previous = vertex
